/* How far a run in a climate chamber has come, and the log of its present soak, so that another process can resume it.
 * Unlike the record, it is overwritten as the run goes on.
 *
 * The run's thread changes it under its lock and raises `version`. The store's thread copies and saves it. */
#pragma once

#include "db/record/record.h"
#include "db/sql/database.h"

#define CHECKPOINT_NONE (-1)

typedef enum { LOG_AIR, LOG_HUMIDITY, LOG_FRONT, LOG_VBL_CURRENT, LOG_CHANNELS } LogChannel;

typedef struct {
    float values[LOG_CHANNELS]; /* NAN: not read */
} LogSample;

typedef struct {
    int action;            /* the step to go on with, among the plan's actions; or CHECKPOINT_NONE */
    double done_s;         /* how much of that step's duration is done */
    gint64 heard_ms;       /* the wall time at which this position was set */
    gint64 longest_gap_ms; /* the longest interruption after which the run may still be resumed */
    gint64 rest_ms;        /* how long the module must stay off if the run ends here */
} CheckpointPosition;

typedef struct {
    GMutex lock;
    guint version; /* 0: there is nothing to save */
    bool is_resume_forbidden;
    CheckpointPosition position;
    char *log_name; /* NULL outside a soak */
    double log_interval_s;
    GArray *log; /* of LogSample */
} Checkpoint;

Checkpoint *checkpoint_new(void);
void checkpoint_free(Checkpoint *checkpoint);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Checkpoint, checkpoint_free)

/* Sets the position to resume from, with the present time as its `heard_ms`. */
void checkpoint_set_position(Checkpoint *checkpoint, CheckpointPosition position);
/* Notes that the run is ending, and must not be resumed if its process is killed meanwhile. Any thread may call it. */
void checkpoint_forbid_resume(Checkpoint *checkpoint);
bool checkpoint_is_resume_forbidden(Checkpoint *checkpoint);

/* Starts an empty log with a sample every `interval_s`. Its waveforms will be named after `name`. */
void checkpoint_open_log(Checkpoint *checkpoint, const char *name, double interval_s);
/* Repeats the sample until the log has `count` samples. They are saved after the next checkpoint_set_position(). */
void checkpoint_fill_log(Checkpoint *checkpoint, LogSample sample, guint count);
/* Adds missing samples for a time in which nothing was read. */
void checkpoint_skip_log(Checkpoint *checkpoint, double seconds);
/* Moves the log, if there is one, into the record as waveforms. */
void checkpoint_close_log(Checkpoint *checkpoint, Record *record);

/* The rest is for the store. */

/* Returns a copy, or NULL if its version is still `saved`. Any thread may call it. */
Checkpoint *checkpoint_copy_if_newer(Checkpoint *checkpoint, guint saved);
bool checkpoint_write(Database *database, gint64 run, const Checkpoint *checkpoint, GError **error);
/* Returns the run's stored checkpoint, whose `heard_ms` is raised to the end of the run's last step if that is later.
 */
Checkpoint *checkpoint_read(Database *database, gint64 run, GError **error);
