/* The line's handler, where it wants to know which unit is under test. */
#pragma once

#include "instruments/core/instrument.h"

bool handler_load(Instrument *handler, const char *serial, const char *suffix, GError **error);
