/* A kind of step. To add one, write a file like wait.c and list it in step.c. */
#pragma once

#include "station/bench/bench.h"
#include "station/engine/plan.h"
#include "station/recipe/screen.h"

typedef struct Run Run;

typedef struct {
    Arena *arena;
    const Recipe *recipe;
    Plan *plan;
    GHashTable *measured; /* by the steps so far: name -> Limit */
    int cleanup_depth;
    size_t size;
} Compiler;

/* What the meter is to see: on the normal, through nothing. */
struct Sight {
    Pattern pattern;
    Point point;
};

struct StepKind {
    const char *name;
    const Field *fields; /* its own keys, read into `settings_size` zeroed bytes */
    size_t settings_size;
    bool needs_power;
    bool never_repeated;
    bool keeps_light; /* it changes nothing but the picture and the probe's place, and lets no time go by on purpose */
    bool ignores_probe; /* and the meter, and involves no person: the probe may travel meanwhile */
    /* When the recipe is loaded: checks the settings, and declares what the step measures and needs. */
    bool (*compile)(Compiler *compiler, Step *step, GError **error);
    /* Optional. Before a run, once its roles are known to be there: can this fixture do it? */
    bool (*admit)(const Step *step, const Recipe *recipe, const Fixture *fixture, GError **error);
    /* One try. False is a station error; a value out of limits is not. */
    bool (*run)(Run *run, const Step *step, GError **error);
};

extern const StepKind STEP_AMBIENT, STEP_COMMAND, STEP_COMPUTE, STEP_GRAY, STEP_INSPECT, STEP_LIGHT, STEP_PATTERN,
    STEP_POWER, STEP_PROMPT, STEP_QUERY, STEP_RAIL, STEP_READ_REGISTER, STEP_STATUS_PIN, STEP_SUPPLY, STEP_WAIT,
    STEP_WARM_UP, STEP_WRITE_REGISTER;
extern const StepKind STEP_DARK, STEP_PREHEAT, STEP_RESPONSE, STEP_STEREO, STEP_STEREO_VIEWING, STEP_VIEWING;

extern const StepKind STEP_DIMMING, STEP_DIP, STEP_INRUSH, STEP_RAIL_MARGINS, STEP_VARIATIONS;

extern const StepKind STEP_RECOVER, STEP_SOAK;

/* NULL past the last. */
const StepKind *step_kind_at(size_t index);
const StepKind *step_kind_find(const Node *name, GError **error);

/* For `compile`. Each declares a measurement, and gives its limit or NULL with the error. */

/* With the limits that the recipe gives that name, if any. */
const Limit *step_measures(Compiler *compiler, Step *step, const char *name, const char *unit, GError **error);
/* Under the step's `name`, with the LIMIT_KEYS on the step itself, or else the recipe's. `unit` may be NULL. */
const Limit *step_measures_own(Compiler *compiler, Step *step, const char *unit, GError **error);
/* Under the step's `name`: a yes (1) or a no (0), of which one passes. */
const Limit *step_checks(Compiler *compiler, Step *step, bool expected, GError **error);

void step_needs(Step *step, const char *role);

/* The pattern or point that the step's key of that name names. Without the key: white, and the centre. */
bool step_read_pattern(const Compiler *compiler, Step *step, Pattern *pattern, GError **error);
bool step_read_point(const Compiler *compiler, Step *step, Point *point, GError **error);

/* For `admit`. */
bool step_admit_pattern(const Pattern *pattern, const Fixture *fixture, GError **error);
bool step_admit_point(const Point *point, const Fixture *fixture, GError **error);
bool step_admit_protocol(const char *role, Protocol protocol, const Fixture *fixture, GError **error);
