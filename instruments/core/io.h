/* A module of digital inputs and outputs. In a mask or a set of levels, bit n stands for channel n. */
#pragma once

#include "instruments/core/instrument.h"

#include <stdint.h>

int io_input_count(const Profile *profile);
int io_output_count(const Profile *profile);

bool io_read_inputs(Instrument *io, uint32_t *levels, GError **error);
bool io_read_outputs(Instrument *io, uint32_t *levels, GError **error);
/* Sets the outputs in `mask`, leaves the others alone, and reads them back. */
bool io_write_outputs(Instrument *io, uint32_t mask, uint32_t levels, GError **error);
/* Clears the watchdog's alarm. After its watchdog has tripped, the module ignores writes until this is done. */
bool io_clear_watchdog(Instrument *io, GError **error);
