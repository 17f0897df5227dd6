/* What the drivers in this folder share: a link on which each command is answered. Thread-safe.
 *
 * After anything unexpected it hangs up. The next request connects anew and lets the driver get back in step, since
 * behind a serial device server a late reply outlives its connection. */
#pragma once

#include "instruments/core/instrument_private.h"

typedef struct {
    /* On each new connection: asks something, and discards all that comes before the answer. */
    bool (*synchronise)(Instrument *instrument, GError **error);
    /* Optional: the rest of instrument_greet(). */
    bool (*greet)(Instrument *instrument, GError **error);
} Dialect;

extern const Dialect CR_DIALECT, CA410_DIALECT, ASTRO_DIALECT, QUANTUM_DIALECT;

Dialogue *dialogue_new(Protocol protocol);
void dialogue_free(Dialogue *dialogue);
void dialogue_hang_up(Dialogue *dialogue);
bool dialogue_greet(Instrument *instrument, GError **error);

/* Runs `talk` alone on a link that is in step. If it fails, hangs up and names the instrument in the error. */
typedef bool (*Talk)(Instrument *instrument, void *data, GError **error);
bool dialogue_run(Instrument *instrument, Talk talk, void *data, GError **error);

/* The rest is for use within a Talk or a Dialect. */

/* `name` is the command as messages show it. Its whole reply is due within the timeout and `takes_s`. */
bool dialogue_send(const Instrument *instrument, const char *bytes, const char *name, double takes_s, GError **error);
/* Holds the next command back. */
void dialogue_pause(const Instrument *instrument, double seconds);

/* The length of the first reply in `bytes`, or 0 while it is incomplete. */
typedef size_t (*Framing)(const char *bytes, size_t count);
/* The caller frees each. A line comes without its terminator, and is never empty. */
GString *dialogue_receive(const Instrument *instrument, Framing framing, GError **error);
char *dialogue_receive_line(const Instrument *instrument, GError **error);

/* Fails if more than line ends and blanks has come after the reply. */
bool dialogue_check_no_more(const Instrument *instrument, GError **error);
/* Says that `reply` does not belong to the last command, and is false. */
bool dialogue_refuse(const Instrument *instrument, const char *reply, GError **error);

/* Whether dialogue_recognise() has succeeded before. */
bool dialogue_has_met(const Instrument *instrument);
/* The first time, holds `title` against the profile and takes the identity from it. Later, `mark` must be the same. */
bool dialogue_recognise(Instrument *instrument, const char *title, const char *mark, GError **error);
