/* The real lcmstation, run against a simulated bench, and what to expect of its records. */
#pragma once

#include "tests/support/long_run.h"
#include "tests/support/sim.h"

#define FLM2_LABEL "750H3A1234567"
/* ZMA3 has the shortest way up. */
#define ZMA3_LABEL "550H3A1234567"
#define SCA1_LABEL "720H3A1234567"

enum { PASS, FAIL, BAD_INPUT, STATION_ERROR, ABORTED };

typedef struct {
    int status;
    const char *err;
    json_t *record; /* NULL if none was printed */
} Tested;

const char *label_of(const char *suffix);

/* `lcmstation run --json` into this test's runs.db, with its recipes folder if it has one. `input` as in
 * process_start(). */
Process *station_start(const Sim *sim, const char *label, const char *flags, const char *input);
Tested station_wait(Process *process);
Tested station_run(const Sim *sim, const char *label, const char *flags);
/* The unit's stored runs. */
json_t *station_trace(const char *label);

/* Puts a file in this test's recipes folder that extends the suffix with `yaml`. */
const char *extend_recipe(const char *suffix, const char *yaml);
/* The same, with one plan named "test". Each of `steps` is a line of it. */
#define write_plan(suffix, ...) write_plan_lines(suffix, (const char *[]){__VA_ARGS__, NULL})
const char *write_plan_lines(const char *suffix, const char *const *steps);
#define POWER_ON "{step: power, state: on}"

void edit_bench(const Sim *sim, const char *old, const char *replacement);
/* Gives the bench one shift a day, which began 12 hours ago, so that no change of shift falls into the test. */
void keep_shift_change_away(const Sim *sim);
/* Takes out a role that stands on one line. */
void drop_role(const Sim *sim, const char *role);

/* NULL where the list has no item of that name; otherwise the last. */
json_t *find_named(const json_t *list, const char *name);
json_t *measurement(const json_t *record, const char *name);
double value_of(const json_t *record, const char *name);
/* The measurements that failed, as "contrast gamma". */
const char *failed_names(const json_t *record);
/* As "connect:pass power on:pass ...". */
const char *step_summary(const json_t *record);

/* The exit code, the verdict that goes with it, and a part of the reason, which may be NULL. */
void expect_verdict(Tested tested, int status, const char *reason);
void expect_outcome(const json_t *record, const char *name, const char *outcome);
/* Within 0.1 %. */
void expect_value(const json_t *record, const char *name, double value);
/* Exit code 2, this in the one message, no record, and nothing switched on. */
void expect_refused(const Sim *sim, Tested tested, const char *message);
bool bench_is_off(const Sim *sim);
/* And the referee is content. */
void expect_safely_off(const Sim *sim);
