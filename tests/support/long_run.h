/* The exhaustive tests and soaks, which `./run test --long` asks for with LCM_LONG=1. */
#pragma once

#include <stdbool.h>

bool is_long_run(void);
/* Skips the test unless this is a long run. */
void require_long_run(void);
