/* A Modbus TCP connection or RTU line, shared by all the devices at its address. Thread-safe.
 *
 * A request in flight cannot be cancelled, so its timeout bounds how long a stop can take. */
#pragma once

#include "instruments/core/driver.h"

#include <stdint.h>

/* Returns the bus at this instrument's address, which lasts until all that joined it have left. It sends nothing. */
void *bus_join(const InstrumentConfig *config);
void bus_leave(void *connection);
/* Closes the port, so that another process can use it until the next request. */
void bus_hang_up(void *connection);

/* Reads into `words` or writes from them, on the device's bus. Each coil or discrete input is one word, 0 or 1. */
bool bus_transfer(const Instrument *device, const Register *where, bool write, uint16_t *words, GError **error);
