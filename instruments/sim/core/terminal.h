/* A pseudo-terminal that stands for a serial port with a device on it. */
#pragma once

#include <glib.h>
#include <stdbool.h>

typedef struct {
    int device; /* the simulator's end */
    int port;   /* the station's end, held open so that the line outlasts each of its users */
    char path[64];
    const char *line; /* the device's settings, as "38400 7E2 RTS/CTS" */
} Terminal;

bool terminal_open(Terminal *terminal, const char *line, GError **error);
void terminal_close(const Terminal *terminal);
/* Returns whether the port has the device's rate, stop bits and handshake. A pseudo-terminal has no parity. */
bool terminal_is_set_right(const Terminal *terminal);
