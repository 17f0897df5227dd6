/* Talking SCPI to an instrument: by the names in its profile, or in a recipe's own words. */
#pragma once

#include "instruments/core/instrument.h"

/* For instrument_greet(). */
bool scpi_identify(Instrument *instrument, GError **error);
bool scpi_set_up(Instrument *instrument, GError **error);

/* By a command's `name`. What sets does nothing, and succeeds, where the profile leaves the command out. */

const Command *scpi_find(const Instrument *instrument, const char *name);
double scpi_timeout_s(const Instrument *instrument, const Command *command);
/* Sets it and reads it back. */
bool scpi_set(Instrument *instrument, const char *name, const char *value, GError **error);
bool scpi_set_number(Instrument *instrument, const char *name, double value, double tolerance, GError **error);
/* Sends it and no more. `value` may be NULL. */
bool scpi_do(Instrument *instrument, const char *name, const char *value, GError **error);
char *scpi_get(Instrument *instrument, const char *name, GError **error);
bool scpi_get_number(Instrument *instrument, const char *name, double *value, GError **error);
bool scpi_get_switch(Instrument *instrument, const char *name, bool *on, GError **error);
/* A status word, as one bit for each of `meanings` that is set. */
bool scpi_get_bits(Instrument *instrument, const char *name, const char *const *meanings, unsigned *bits,
                   GError **error);

/* In full, but for {channel}. */

/* Sends it, then fails if the instrument reports an error. The settings that it may change are no longer checked. */
bool scpi_command(Instrument *instrument, const char *command, GError **error);
/* A `timeout_s` of 0 is the instrument's own. */
char *scpi_query(Instrument *instrument, const char *query, double timeout_s, GError **error);
GBytes *scpi_query_block(Instrument *instrument, const char *query, double timeout_s, GError **error);

/* Fails with the first error that the instrument holds, and empties its queue. */
bool scpi_check_errors(Instrument *instrument, GError **error);
/* Names the instrument and the query in an error about its reply, and is false. */
bool scpi_reject_reply(Instrument *instrument, const char *query, GError **error);
/* As a SCPI string, in quotes. */
void scpi_append_quoted(GString *command, const char *text);
