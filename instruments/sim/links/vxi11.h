/* A device as an LXI instrument with a loopback address of its own: a portmapper, a VXI-11 server for the device name
 * "inst0", and a raw socket on port 5025. */
#pragma once

#include "instruments/sim/protocols/device.h"

typedef struct Vxi11 Vxi11;

/* Serves the device at the next unused one of 127.0.0.2, 127.0.0.3 and so on. Returns NULL on failure.
 * Stores the core channel's server in `core`, and a VISA resource string, which the caller frees, in `address`. */
Vxi11 *vxi11_new(Device *device, Server **core, char **address, GError **error);
void vxi11_free(Vxi11 *vxi11);
