/* What the station reaches a device by: a TCP or UDP port, a pseudo-terminal, or a VXI-11 device name.
 * Modbus devices may share one, as on an RS-485 bus or behind a gateway. */
#pragma once

#include "instruments/sim/protocols/device.h"

typedef struct Link Link;

/* A link as the --link flag chooses it. */
typedef struct {
    LinkKind kind;
    GQuark bus; /* the devices that name the same one share a link; 0 for none */
} LinkChoice;

/* Parses KIND or KIND:BUS into `choice`. Fails if the model's protocol cannot run on that kind of link. */
bool link_choose(const DeviceModel *model, const char *text, LinkChoice *choice, GError **error);
/* Returns the kinds of link, separated by commas. The caller frees the text. */
char *link_list(void);

/* Serves the device on the link in `links` that has its bus, or else on a new link, which is added to `links`. */
bool link_attach(GPtrArray *links, Device *device, LinkChoice choice, GError **error);
void link_free(Link *link);
