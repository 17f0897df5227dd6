/* For the conformance suites of meters and generators: the production driver on its counterpart in lcmsim. */
#pragma once

#include "tests/support/sim.h"
#include "tests/unit/mock.h"
#include "tests/unit/written.h"

typedef struct {
    const char *profile;
    const Sim *sim;
    const Bench *bench;
} Counterpart;

/* Calls `check` for every installed profile of the role, each on a simulator of its own with these flags. */
void for_each_profile(const char *role, const char *flags, void (*check)(const Counterpart *));
Counterpart counterpart_start(const char *role, const char *profile, const char *flags);

/* The fixtures count from 0. The instrument has been greeted. */
Instrument *counterpart_driver(const Counterpart *counterpart, guint fixture, const char *role);
/* Sends a line to the control port, for that fixture. */
const char *counterpart_control(const Counterpart *counterpart, guint fixture, const char *line);
/* The `what` of the fixture's latest such event, or "". */
const char *counterpart_last(const Counterpart *counterpart, guint fixture, const char *event);

/* One fixture for each kind of fault that an instrument recovers from, struck at request `number`. */
enum { PASSING_FAULTS = 6 };
const char *fault_flags(const char *role, int number);
/* How many requests in a row to strike: a sample, or all of a task's in a long run. */
int fault_places(void);
