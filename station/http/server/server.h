/* The HTTP server: admits requests, routes them to their resources, and turns errors into problem documents. */
#pragma once

#include "station/http/server/request.h"

typedef struct Server Server;

typedef struct {
    const Route *const *routes; /* the tables of routes, followed by NULL */
    const char *data;           /* the folder of the pages and the OpenAPI fragments */
    int listener;               /* a listening socket, which the server takes over */
    const char *certificate;    /* these two are PEM text, or NULL without TLS */
    const char *key;
} ServerConfig;

/* The service, and what `config` points to, must outlive the server. */
Server *server_start(const ServiceParts *service, const ServerConfig *config, GError **error);
void server_stop(Server *server);
