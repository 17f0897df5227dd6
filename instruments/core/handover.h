/* An instrument that several runs use in turn, each through an Instrument of its own. */
#pragma once

#include "instruments/core/instrument.h"

/* Frees its port for another client. The next request connects again. */
void instrument_hang_up(Instrument *instrument);
/* Greets it again, whatever the others have left it set to. It must be the one that was first greeted. */
bool instrument_take_over(Instrument *instrument, GError **error);
