/* Recorded traffic as lines for a person. */
#pragma once

#include "station/replay/recording.h"

#include <stdio.h>

/* Gives the request in quotes, or the words "to connect", for the caller to free. */
char *transcript_describe_request(CallKind kind, Span request);

/* Prints all, or with a `party` only what passed between the station and that role. Long replies are cut unless
 * `is_whole`. */
bool transcript_print(FILE *out, const Recording *recording, const char *party, bool is_whole, GError **error);
