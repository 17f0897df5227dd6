/* Questions that change nothing in an instrument, for finding out whether it is well. */
#pragma once

#include "instruments/core/instrument.h"

/* Before instrument_greet(), which would discard them: empties its error queue, and sets `*held` to what it says of the
 * oldest, or to NULL. False if it has no queue, or does not answer. */
bool instrument_take_errors(Instrument *instrument, char **held, GError **error);

/* A driver of its own offers no single exchange. */
bool instrument_can_ping(const Profile *profile);
/* After instrument_greet(): the shortest exchange that its protocol has. */
bool instrument_ping(Instrument *instrument, GError **error);
/* False for one whose profile names nothing that could be asked. */
bool instrument_can_be_asked(const Profile *profile);
