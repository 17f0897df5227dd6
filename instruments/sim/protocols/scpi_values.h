/* Reads the arguments of SCPI commands and writes their replies. A function that fails has queued a SCPI error. */
#pragma once

#include "instruments/sim/protocols/scpi.h"

void scpi_reply_integer(ScpiCall *call, int value);
/* Replies in exponential notation (NR3) with seven digits, unless the dialect has a fixed number of decimals. */
void scpi_reply_real(ScpiCall *call, double value);

bool scpi_expect_arguments(ScpiCall *call, unsigned least, unsigned most);
/* Each reads the argument at `index`. Numbers may be MIN or MAX. */
bool scpi_read_real(ScpiCall *call, unsigned index, Range range, double *value);
bool scpi_read_integer(ScpiCall *call, unsigned index, Range range, int *value);
/* Stores in `value` the index of the argument in `words`, which ends in NULL. */
bool scpi_read_word(ScpiCall *call, unsigned index, const char *const *words, int *value);
/* Returns the arguments from `first` on without their quotes, or NULL if one has none. The caller frees them. */
GStrv scpi_read_strings(ScpiCall *call, unsigned first);

/* Each serves both forms of a setting: it answers the query, or stores the new value and returns true. */
bool scpi_real_setting(ScpiCall *call, Range range, double *value);
bool scpi_integer_setting(ScpiCall *call, Range range, int *value);
bool scpi_word_setting(ScpiCall *call, const char *const *words, int *value);
bool scpi_switch_setting(ScpiCall *call, bool *value);

/* These handlers serve a setting whose offset in the call's state is the row's `tag`. A number must be in the row's
 * `range`. A word must be in its `text`, such as "POSitive|NEGative", and is stored as an int that counts from 0. */
void scpi_serve_real(ScpiCall *call);
void scpi_serve_integer(ScpiCall *call);
void scpi_serve_word(ScpiCall *call);
void scpi_serve_switch(ScpiCall *call);
/* Serves a setting of which only one value, the row's `text`, is simulated. It refuses any other. */
void scpi_serve_fixed(ScpiCall *call);
/* Replies with the row's `text`. */
void scpi_serve_text(ScpiCall *call);
