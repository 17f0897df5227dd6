/* Reading and writing a Modbus instrument's registers, as its profile or a recipe describes them. */
#pragma once

#include "instruments/core/instrument.h"

#include <stdint.h>

/* Returns NULL if the profile has no such register. */
const Register *registers_find(const Instrument *instrument, const char *name);

/* `words` has `where->count` entries. Each coil or discrete input is one word, 0 or 1. */
bool registers_read(Instrument *instrument, const Register *where, uint16_t *words, GError **error);
bool registers_write(Instrument *instrument, const Register *where, uint16_t *words, GError **error);

/* Reads one word or two as a scaled number. Fails with ERROR_READING outside the register's valid range. */
bool registers_read_number(Instrument *instrument, const Register *where, double *value, GError **error);
/* Does the same for words that have already been read. */
bool registers_decode(const Instrument *instrument, const Register *where, const uint16_t *words, double *value,
                      GError **error);
/* Returns one word or two as an unscaled whole number, in the register's word order. */
uint32_t registers_join(const Register *where, const uint16_t *words);
/* Scales a number and writes it. What does not fit the register is cut off, so the caller must read it back. */
bool registers_write_number(Instrument *instrument, const Register *where, double value, GError **error);
