/* A run from the inside: what its steps, and the parts of the engine, can use. */
#pragma once

#include "common/lease.h"
#include "common/wait.h"
#include "instruments/core/meter.h"
#include "station/engine/ahead.h"
#include "station/engine/run.h"
#include "station/fixture/chamber_control.h"
#include "station/fixture/power.h"
#include "station/steps/step.h"

/* Why a run was stopped from outside. The first reason stands. */
typedef struct {
    GMutex lock;
    Cancel *steps;
    Cancel *cleanups;
    Verdict verdict;
    char *reason;
    bool is_hazard;
} Stop;

typedef enum { COVER_NONE, COVER_CAP, COVER_LEFT_GLASS, COVER_RIGHT_GLASS } Cover;

/* Where the meter looks, from where, and through what. */
typedef struct {
    Point point;
    double angles_deg[2]; /* from the normal: right, and up */
    Cover cover;
} View;

#define VIEW_CENTRE ((View){.point = POINT_CENTRE})

/* See turn.h. */
typedef struct {
    Lease *lease; /* NULL in a replay too */
    bool is_held;
    bool is_arriving;
    bool has_met_meter;
    double began_s;
    double waited_s; /* for all of the run's turns so far */
    char *doubt;     /* about the meter, as an earlier turn ended */
} Turn;

typedef struct Recorder Recorder;
typedef struct Player Player;

struct Run {
    Catalog *catalog;
    const Bench *bench;
    const Fixture *fixture;
    const Recipe *recipe;
    const Plan *plan;
    GPtrArray *roles; /* that the plan uses on this fixture */
    char *warning;    /* about the label, or NULL */
    Record *record;
    Store *store;
    RunHooks hooks;
    Recorder *recorder;
    Player *player; /* NULL unless this is a replay */
    Rig *rig;
    Power power;
    Stop stop;
    Turn turn;
    Atmosphere *atmosphere; /* NULL unless the plan uses the chamber */
    Checkpoint *checkpoint;
    gint64 rest_ms; /* for its next mark */
    double started_s;
    int actions_begun;
    bool halted;      /* only clean-ups run from here on */
    GString *trouble; /* the station's errors so far */
    bool is_showing;
    Pattern shown;
    bool is_aimed;
    bool is_turned;
    bool is_cover_in_doubt;
    View view; /* each part as far as the three above say */
    Ahead ahead;
    bool holds_ambient;         /* to the datasheet's conditions */
    bool were_conditions_unmet; /* since nobody knows when, so that no failure can be trusted */
    Light raw_light;            /* the last reading, and the last of white, before their correction */
    Light raw_white;
    char *override_engineer; /* these three as in the request */
    char *override_reason;
    bool skips_calibration_checks;
    bool is_golden_check;
};

/* judge.c */

/* Judges a value and records it. One out of limits counts only if the bench then proves sound. */
bool run_measure(Run *run, const Limit *limit, double value, const char *text, GError **error);
/* The same after the caller's own run_confirm_bench(); with NAN, a measurement that could not be taken. */
void run_record_confirmed(Run *run, const Limit *limit, double value, const char *text);
/* Fails unless the run goes on, and the module has all along been given what it should. */
bool run_confirm_bench(Run *run, GError **error);
/* Where the run holds the ambient to the datasheet's, fails if it is not. */
bool run_confirm_ambient(Run *run, GError **error);
void run_deviate(Run *run, const char *format, ...) G_GNUC_PRINTF(2, 3);
/* Whether the bench waives all that the step measures, so that it is not run. */
bool step_is_waived(const Step *step, const Fixture *fixture);
void run_conclude(Run *run);

/* optics.c */

/* Returns once the panel has settled. */
bool run_show(Run *run, const Pattern *pattern, GError **error);
/* Moves, or has the operator move, whatever is not yet as the view says. */
bool run_look(Run *run, const View *view, GError **error);
/* The motors' part of a view on the normal. It changes nothing in the run, so another thread may call it. */
bool run_drive(const Run *run, bool turns, const Point *point, GError **error);
/* That part of a view alone, which starts no motor. */
bool run_cover(Run *run, Cover cover, GError **error);
bool run_read_view(Run *run, const Pattern *pattern, const View *view, Light *light, GError **error);
/* Sets `*fault` to what the status pin or the current has against the backlight, or to NULL. */
bool run_read_backlight(Run *run, double *amperes, const char **fault, GError **error);
/* On the normal, through nothing.
 * A dark screen on white ends the run: as the module's failure if something other than the meter agrees. */
bool run_read_light(Run *run, const Pattern *pattern, const Point *point, Light *light, GError **error);
/* The same, unless the reading has been taken for this step already, or is one that it may reuse. */
bool run_take_light(Run *run, const Step *step, const Sight *sight, Light *light, GError **error);

/* execute.c */

void run_steps(Run *run, const GPtrArray *steps);
/* One of the engine's own steps, such as connecting. It runs even if the run has halted. */
void run_chore(Run *run, const char *name, bool (*chore)(Run *run, GError **error));

/* run.c */

/* An Alarm, for the guard. */
void run_alarm(void *run, const char *reason, bool is_hazard);
bool run_ask(Run *run, const Prompt *prompt, double *answer, GError **error);
/* Greets the role and puts it on the record, unless that is done. */
bool run_greet(Run *run, const char *role, GError **error);
bool run_power_on(Run *run, GError **error);
bool run_power_off(Run *run, GError **error);
