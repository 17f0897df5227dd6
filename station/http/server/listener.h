/* The address that the service listens on. Without accounts it keeps to this machine, since a POST switches on 500 W.
 */
#pragma once

#include "common/error.h"

#include <netinet/in.h>

typedef union {
    struct sockaddr any;
    struct sockaddr_in v4;
    struct sockaddr_in6 v6;
} ListenAddress;

/* Reads "127.0.0.1:8470", "localhost:0" or "[::1]:8470"; with accounts, also any other numeric address. */
bool listener_parse(const char *text, bool has_accounts, ListenAddress *address, GError **error);
bool listener_is_loopback(const ListenAddress *address);
/* Returns the socket, or -1. Sets `*authority` to the address with the real port, for the caller to free. */
int listener_open(const ListenAddress *address, char **authority, GError **error);

/* Whether a Host header, which may be NULL, is "localhost" or a loopback address. No name is looked up. */
bool host_is_loopback(const char *host);
