/* Talking SCPI to an instrument: by the names in its profile, or in a recipe's own words. */
#pragma once

#include "instruments/core/instrument.h"

/* These look a command up in the profile by its `name`. Where the profile leaves it out, scpi_find() returns NULL,
 * those that send do nothing and succeed, and those that get must not be called. The caller frees what is returned. */

const Command *scpi_find(const Instrument *instrument, const char *name);
/* Returns the instrument's timeout plus the time that this command takes. */
double scpi_timeout_s(const Instrument *instrument, const Command *command);
/* Each makes a setting and reads it back. A different value is an ERROR_INSTRUMENT. */
bool scpi_set(Instrument *instrument, const char *name, const char *value, GError **error);
bool scpi_set_number(Instrument *instrument, const char *name, double value, double tolerance, GError **error);
/* Sets it to the profile's word for `meaning`. The profile must have both the command and the word. */
bool scpi_set_word(Instrument *instrument, const char *name, const char *meaning, GError **error);
/* Sends the command without reading anything back. `value` may be NULL. */
bool scpi_do(Instrument *instrument, const char *name, const char *value, GError **error);
char *scpi_get(Instrument *instrument, const char *name, GError **error);
bool scpi_get_number(Instrument *instrument, const char *name, double *value, GError **error);
/* Reads `count` numbers between commas. With any other count, the message is "it is not " and `expected`. */
bool scpi_get_numbers(Instrument *instrument, const char *name, double *values, guint count, const char *expected,
                      GError **error);
bool scpi_get_switch(Instrument *instrument, const char *name, bool *on, GError **error);
bool scpi_output_is_on(Instrument *instrument, bool *on, GError **error);
/* Reads a status word, and sets bit n of `*bits` if the word has the mask of `meanings[n]`. */
bool scpi_get_bits(Instrument *instrument, const char *name, const char *const *meanings, unsigned *bits,
                   GError **error);

/* These take the text of a command, in which only {channel} is filled in. */

/* Sends a command, and fails if the instrument reports an error. The settings that it may change are forgotten. */
bool scpi_command(Instrument *instrument, const char *command, GError **error);
/* Each returns the reply, as a line or as a data block. A `timeout_s` of 0 means the instrument's own. */
char *scpi_query(Instrument *instrument, const char *query, double timeout_s, GError **error);
GBytes *scpi_query_block(Instrument *instrument, const char *query, double timeout_s, GError **error);

/* Fails with the first error that the instrument holds, and empties its queue. */
bool scpi_check_errors(Instrument *instrument, GError **error);
/* For a reply that makes no sense: hangs up, puts the instrument and the query before the error, and returns false. */
bool scpi_reject_reply(Instrument *instrument, const char *query, GError **error);
/* Appends `text` as a quoted SCPI string, with blanks in place of control characters. */
void scpi_append_quoted(GString *command, const char *text);
