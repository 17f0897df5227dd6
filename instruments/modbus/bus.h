/* A Modbus TCP connection or RTU line, shared by all the devices at its address. Thread-safe.
 *
 * A request in flight cannot be cancelled, so its timeout bounds how long a stop can take. */
#pragma once

#include "instruments/core/driver.h"

#include <stdint.h>

typedef struct Bus Bus;

/* Returns the Bus at this instrument's address, which lasts until all that joined it have left. It sends nothing. */
void *bus_join(const InstrumentConfig *config);
void bus_leave(void *connection);
/* Closes the port, so that another process can use it until the next request. */
void bus_hang_up(void *connection);

typedef struct {
    int unit;
    double timeout_s;
    bool write;
    RegisterTable table;
    int address;
    int count;        /* at most REGISTER_MOST_WORDS */
    bool on_a_line;   /* the device itself speaks RTU, though perhaps behind a gateway */
    const char *role; /* the role under which the traffic is recorded, or NULL */
} BusRequest;

/* Reads into `words` or writes from them. Each coil or discrete input is one word, 0 or 1. */
bool bus_transfer(Bus *bus, const BusRequest *request, uint16_t *words, GError **error);
