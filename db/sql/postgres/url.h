/* A postgresql:// URL, which may hold a password that no message must show. */
#pragma once

#include "common/error.h"

/* Loads libpq. Fails with ERROR_INPUT, without quoting the URL. */
bool url_check(const char *url, GError **error);
/* Its user, hosts, ports and database, and nothing else. */
char *url_shown(const char *url);
