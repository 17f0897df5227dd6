/* A Modbus TCP connection or RTU line, shared by all the devices at its address. Thread-safe.
 *
 * A request in flight cannot be cancelled, so its timeout bounds how long a stop can take. */
#pragma once

#include "instruments/core/instrument_private.h"

#include <stdint.h>

Bus *bus_join(const Address *address);
void bus_leave(Bus *bus);
/* Frees the port for another process, until the next request. */
void bus_hang_up(Bus *bus);

typedef struct {
    int unit;
    double timeout_s;
    bool write;
    RegisterTable table;
    int address;
    int count;        /* at most REGISTER_MOST_WORDS */
    bool on_a_line;   /* the device itself speaks RTU, though perhaps behind a gateway */
    const char *role; /* under which it is recorded; or NULL */
} BusRequest;

/* Reads into `words` or writes from them; a bit is a word of 0 or 1. */
bool bus_transfer(Bus *bus, const BusRequest *request, uint16_t *words, GError **error);
