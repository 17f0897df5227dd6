/* Pure functions that tell what a SCPI command's header means, whichever of its many spellings is used. */
#pragma once

#include <stdbool.h>

/* Returns the first three letters of each keyword, in capitals, without the optional keywords and with any "?".
 * So ":source:volt:lev 12" gives "VOL", and "OUTP:PROTection:DELay? (@1)" gives "OUT:PRO:DEL?". The caller frees it. */
char *header_short_form(const char *command);

bool header_is_query(const char *command);
/* Whether both commands belong to the same subsystem, that is, have the same first keyword. */
bool header_shares_root(const char *a, const char *b);
/* Returns the part of `command` that follows the header. */
const char *header_parameters(const char *command);
