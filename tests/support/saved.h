/* Writes files in the encodings that other people's editors use. */
#pragma once

#include "tests/support/scratch.h"

/* Like write_scratch(), but converts the UTF-8 `contents` to an encoding that iconv knows. */
const char *write_scratch_as(const char *name, const char *contents, const char *encoding);
