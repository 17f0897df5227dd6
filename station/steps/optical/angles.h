/* Turns the meter away from the normal, until a figure is no longer good enough. */
#pragma once

#include "station/engine/step_run.h"

typedef enum { TOWARDS_RIGHT, TOWARDS_LEFT, TOWARDS_UP, TOWARDS_DOWN } Towards;
extern const char *const TOWARDS_NAMES[];

typedef struct {
    guint count;
    double *degrees; /* rising from 0 */
    double widest;
} Angles;

bool angles_read(Compiler *compiler, const Node *list, Angles *angles, GError **error);
/* Declares "prefix.degrees" for each. Gives the position of the first in the step's outputs, or -1. */
int angles_declare(Compiler *compiler, Step *step, const Angles *angles, const char *prefix, const char *unit,
                   GError **error);
/* Refuses a minimum beyond `reach_deg`, the widest angle that is read, since no module could meet it. */
bool angles_check_limit(const Step *step, const Limit *limit, double reach_deg, GError **error);
bool angles_check_fixture(const Angles *angles, Towards towards, const Fixture *fixture, GError **error);

typedef struct {
    const Angles *angles;
    Towards towards;
    View view; /* on the normal */
    /* `raw` is the figure without the meter's correction. */
    bool (*read)(Run *run, const View *view, double *figure, double *raw, GError **error);
    Range good;                /* either its min or its max is NAN */
    const Limit *const *curve; /* one for each angle */
} Sweep;

/* Records the figure at each angle, and gives the angle at which it first leaves the good range. That is found by
 * bisection, and then interpolated. Where it never does, that is the widest angle. */
bool angles_sweep(Run *run, const Sweep *sweep, double *degrees, GError **error);
