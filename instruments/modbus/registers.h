/* Reading and writing a Modbus instrument's registers, as its profile or a recipe describes them. */
#pragma once

#include "instruments/core/instrument.h"

#include <stdint.h>

/* For instrument_greet(). */
bool registers_identify(Instrument *instrument, GError **error);

const Register *registers_find(const Instrument *instrument, const char *name);

/* `words` holds `where->count`; a bit is a word of 0 or 1. */
bool registers_read(Instrument *instrument, const Register *where, uint16_t *words, GError **error);
bool registers_write(Instrument *instrument, const Register *where, uint16_t *words, GError **error);

/* One word or two as a number, scaled. Fails with ERROR_READING outside the register's valid range. */
bool registers_read_number(Instrument *instrument, const Register *where, double *value, GError **error);
/* The same for words already read; and those as one whole number, unscaled. */
bool registers_decode(const Instrument *instrument, const Register *where, const uint16_t *words, double *value,
                      GError **error);
uint32_t registers_join(const Register *where, const uint16_t *words);
/* The reverse. Read it back: what does not fit the words is cut off. */
bool registers_write_number(Instrument *instrument, const Register *where, double value, GError **error);
