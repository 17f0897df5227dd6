/* Helpers for the steps that take a module to its margins. For them, a picture is correct if the meter reads at one
 * point what it read there under typical conditions. */
#pragma once

#include "instruments/core/scope.h"
#include "station/engine/step_run.h"
#include "station/metrology/transient.h"

typedef struct {
    const Node *written;
    double luminance_percent;
    double color;
    Point point;
} PictureRule;

/* The keys under a step's `picture`. */
extern const Field PICTURE_FIELDS[];

enum { PICTURE_WHITE, PICTURE_GRAY, PICTURE_COLOR, PICTURE_HALVES, PICTURE_COUNT };

typedef struct {
    const PictureRule *rule;
    Light lights[PICTURE_COUNT];
} Picture;

/* For `compile`: fills in the rule from its `written` keys, and adds the roles that it needs. */
bool picture_read_rule(const Compiler *compiler, Step *step, PictureRule *rule, GError **error);
bool picture_check_fixture(const PictureRule *rule, const Fixture *fixture, GError **error);

/* Reads the picture under typical conditions. Fails if it is not fit to compare others with. */
bool picture_take_typical(Run *run, const PictureRule *rule, Picture *typical, GError **error);
/* Sets `*fault` to what is wrong with the picture now, if anything, and then confirms the bench. */
bool picture_compare(Run *run, const Picture *typical, bool is_turned, char **fault, GError **error);
/* Back under typical conditions, before a fault is put down to the strain: fails unless the picture is right again. */
bool picture_confirm_typical(Run *run, const Picture *typical, GError **error);

/* Takes one reading. A screen that is too dark for the meter reads as 0. */
bool margin_read_light(Run *run, const Pattern *pattern, const Point *point, Light *light, GError **error);
/* Declares a yes-or-no measurement, for a step that has several. */
const Limit *margin_declare(Compiler *compiler, Step *step, const char *name, GError **error);
/* Records it as passed, or with `fault` as failed. */
bool margin_record(Run *run, const Limit *limit, const char *fault, GError **error);
/* Records it as waived, if the bench waives it. */
bool margin_skip_if_waived(Run *run, const Limit *limit);
/* Passes on how a step ended. One that broke off may have left the module under strain, so that ends the run. */
bool margin_finish(bool done, GError **error);

/* The scope's trace of a signal that goes up to `highest`. Its input is 0 where the fixture has no such probe. */
ScopeTrace margin_trace(const Fixture *fixture, Probed signal, double highest);
#define TRANSIENT_OF(capture)                                                                                          \
    (&(Transient){(capture)->samples, (capture)->count, (capture)->start_s, (capture)->interval_s})
void margin_keep_waveform(Run *run, const char *name, const char *unit, const Capture *capture);
