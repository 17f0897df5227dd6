/* The line's handler, which moves the modules and may need to know which one is under test. */
#pragma once

#include "instruments/core/instrument.h"

/* Sends it the unit's serial and suffix, and reads them back. */
bool handler_load(Instrument *handler, const char *serial, const char *suffix, GError **error);
