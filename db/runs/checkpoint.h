/* Where a run in a chamber stands, and the log of its present soak. Unlike the record it is rewritten as the run goes.
 *
 * The run's thread changes it, under its lock and with a new version; the store copies it. */
#pragma once

#include "db/record/record.h"
#include "db/sql/database.h"

#define CHECKPOINT_NONE (-1)

typedef enum { LOG_AIR, LOG_HUMIDITY, LOG_FRONT, LOG_VBL_CURRENT, LOG_CHANNELS } LogChannel;

typedef struct {
    float values[LOG_CHANNELS]; /* NAN: not read */
} LogSample;

typedef struct {
    int action;    /* the step to go on with, among the plan's actions; or CHECKPOINT_NONE */
    double done_s; /* what that step has counted */
    gint64 heard_ms;
    gint64 longest_gap_ms;
    gint64 rest_ms; /* how long the module must stay off if the run ends here */
} Mark;

typedef struct {
    GMutex lock;
    guint version; /* 0: there is nothing to save */
    bool is_withdrawn;
    Mark mark;
    char *log_name; /* NULL outside a soak */
    double log_interval_s;
    GArray *log; /* of LogSample */
} Checkpoint;

Checkpoint *checkpoint_new(void);
void checkpoint_free(Checkpoint *checkpoint);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Checkpoint, checkpoint_free)

/* Sets `heard_ms` to now. */
void checkpoint_mark(Checkpoint *checkpoint, Mark mark);
/* From any thread: the run is ending, and must not be taken up again if it is killed meanwhile. */
void checkpoint_withdraw(Checkpoint *checkpoint);
bool checkpoint_is_withdrawn(Checkpoint *checkpoint);

void checkpoint_open_log(Checkpoint *checkpoint, const char *name, double interval_s);
/* Adds the sample until the log has `count`. It is saved with the next mark. */
void checkpoint_fill_log(Checkpoint *checkpoint, LogSample sample, guint count);
/* The same with samples that say "not watched". */
void checkpoint_skip_log(Checkpoint *checkpoint, double seconds);
/* Moves the log, if there is one, into the record as waveforms. */
void checkpoint_close_log(Checkpoint *checkpoint, Record *record);

/* For the store. */

/* From any thread. NULL if its version is still `saved`. */
Checkpoint *checkpoint_copy_if_newer(Checkpoint *checkpoint, guint saved);
bool checkpoint_write(Database *database, gint64 run, const Checkpoint *checkpoint, GError **error);
/* `heard_ms` is also no earlier than the end of the run's last step. */
Checkpoint *checkpoint_read(Database *database, gint64 run, GError **error);
