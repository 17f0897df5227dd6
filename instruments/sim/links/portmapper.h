/* An instrument's portmapper (RFC 1833, version 2), on port 111 of its own loopback address. It knows one program, and
 * also answers what is broadcast on loopback. */
#pragma once

#include <glib.h>

typedef struct Portmapper Portmapper;

/* Starts a portmapper that gives `port` for `program`. `host` is in host byte order. Returns NULL on failure. */
Portmapper *portmapper_new(guint32 host, guint32 program, int port, GError **error);
void portmapper_free(Portmapper *portmapper);
