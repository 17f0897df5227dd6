/* What differs between a stored run and its replay. */
#pragma once

#include "station/replay/replay.h"

/* Gives what `replay --json` prints. Its members "same" and "complete" sum it up. */
json_t *comparison_to_json(const Replay *replay);
/* Appends that comparison as text for a terminal. */
void comparison_append_table(GString *out, const Replay *replay, const json_t *comparison);
