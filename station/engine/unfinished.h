/* A run in a chamber whose process has ended. Its module is taken to be on the fixture still, so nothing else may run
 * there until the run is resumed or given up. The caller holds the fixture's lock. */
#pragma once

#include "station/engine/run.h"

typedef struct {
    const Bench *bench;
    const Fixture *fixture;
    Store *store;
    FixtureLock *lock;
    Record *record; /* NULL: the fixture has none */
    Checkpoint *checkpoint;
} Unfinished;

/* Fills in `record` and `checkpoint`. A run that was already ending when its process did is closed here, as aborted. */
bool unfinished_find(Unfinished *unfinished, GError **error);
void unfinished_clear(Unfinished *unfinished);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Unfinished, unfinished_clear)

/* Whether a new run asks for the same plan on the same unit. */
bool unfinished_is_meant(const Unfinished *unfinished, const Run *run);

/* Returns it as a run that is ready to execute. If the recipe has changed, too much time has passed or the bench is
 * not ready, this fails and the run stays as it is. */
Run *unfinished_resume(Unfinished *unfinished, Catalog *catalog, GError **error);
/* For a run that must wait: switches off what is on, and sets the chamber to room conditions. */
bool unfinished_make_safe(const Unfinished *unfinished, GError **error);
/* Closes the run as aborted, keeping the log of its soak. */
bool unfinished_give_up(Unfinished *unfinished, const char *reason, GError **error);
