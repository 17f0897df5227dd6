/* A quantity that moves at a steady rate from one value to another, on the loop's clock. */
#pragma once

#include <stdbool.h>

typedef struct {
    double from, to;
    double start_s, end_s;
} Ramp;

double ramp_value(const Ramp *ramp);
double ramp_value_at(const Ramp *ramp, double at_s);
bool ramp_moving(const Ramp *ramp);
/* Starts a move from the present value that reaches `to` after `duration_s`. */
void ramp_head_for(Ramp *ramp, double to, double duration_s);
/* Returns the time at which it passes `value`: its start if it began beyond that, and its end if it stops short. */
double ramp_crossing_s(const Ramp *ramp, double value);
