/* How the liquid crystal moves between two gray levels. */
#pragma once

#include "instruments/sim/model/specimen.h"

/* The step response of a second-order system. */
typedef struct {
    double damping;
    double tau_s; /* the inverse of its natural frequency */
} Transition;

/* Returns the transition between two levels, each rounded to the nearest of the datasheets' nine. */
Transition response_transition(const Specimen *specimen, int from_level, int to_level);
/* Returns how far the transition has come after `since_s`: 0 at its start, 1 at its end, and more in an overshoot. */
double transition_progress(Transition transition, double since_s);

/* Scales the transitions so that their mean moving-picture response time is this. */
void response_fit_mprt(Specimen *specimen, double mean_ms);
/* Gives the slowest transition this moving-picture response time. */
void response_fit_slowest_mprt(Specimen *specimen, double slowest_ms);
/* Returns whether any set of transitions can have both the specimen's mean and its slowest response time. */
bool response_possible(const Specimen *specimen);
