/* Computes what one test of a module would read, under the measurement names of the `line` plan. */
#pragma once

#include "instruments/sim/model/specimen.h"

#include <jansson.h>

typedef struct {
    double light_gain; /* of the meter, and of how the operator seats the module */
    double ambient_c;
    GRand *random;
} TestConditions;

/* Returns a new object of readings by name. Each is a number, or the operator's defect code. */
json_t *readings_take(const Specimen *specimen, const TestConditions *conditions);
/* Returns new JSON for the gaps of a correct power sequence, each with its least and most milliseconds. */
json_t *readings_gaps(const Panel *panel, GRand *random);
