#include "db/runs/checkpoint.h"

#include "common/clock.h"

static const struct {
    const char *name;
    const char *unit;
} CHANNELS[LOG_CHANNELS] = {{"air", "degC"}, {"humidity", "%RH"}, {"front", "degC"}, {"vbl_current", "A"}};

Checkpoint *checkpoint_new(void)
{
    Checkpoint *checkpoint = g_new(Checkpoint, 1);
    *checkpoint = (Checkpoint){.position.action = CHECKPOINT_NONE, .log = g_array_new(FALSE, FALSE, sizeof(LogSample))};
    g_mutex_init(&checkpoint->lock);
    return checkpoint;
}

void checkpoint_free(Checkpoint *checkpoint)
{
    g_array_unref(checkpoint->log);
    g_free(checkpoint->log_name);
    g_mutex_clear(&checkpoint->lock);
    g_free(checkpoint);
}

void checkpoint_set_position(Checkpoint *checkpoint, CheckpointPosition position)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&checkpoint->lock);
    checkpoint->position = position;
    checkpoint->position.heard_ms = clock_wall_ms();
    checkpoint->version++;
}

void checkpoint_forbid_resume(Checkpoint *checkpoint)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&checkpoint->lock);
    checkpoint->is_resume_forbidden = true;
    checkpoint->version += checkpoint->version > 0;
}

bool checkpoint_is_resume_forbidden(Checkpoint *checkpoint)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&checkpoint->lock);
    return checkpoint->is_resume_forbidden;
}

void checkpoint_open_log(Checkpoint *checkpoint, const char *name, double interval_s)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&checkpoint->lock);
    g_free(checkpoint->log_name);
    checkpoint->log_name = g_strdup(name);
    checkpoint->log_interval_s = interval_s;
    g_array_set_size(checkpoint->log, 0);
}

void checkpoint_fill_log(Checkpoint *checkpoint, LogSample sample, guint count)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&checkpoint->lock);
    while (checkpoint->log->len < count)
        g_array_append_val(checkpoint->log, sample);
}

void checkpoint_skip_log(Checkpoint *checkpoint, double seconds)
{
    if (!checkpoint->log_name)
        return;
    double missed = CLAMP(ceil(seconds / checkpoint->log_interval_s), 1, WAVEFORM_MOST_SAMPLES);
    checkpoint_fill_log(checkpoint, (LogSample){{NAN, NAN, NAN, NAN}}, checkpoint->log->len + (guint)missed);
}

void checkpoint_close_log(Checkpoint *checkpoint, Record *record)
{
    const GArray *log = checkpoint->log;
    if (!checkpoint->log_name)
        return;
    g_autofree float *samples = g_new(float, log->len);
    for (int channel = 0; channel < LOG_CHANNELS; channel++) {
        bool was_read = false;
        for (guint i = 0; i < log->len; i++) {
            samples[i] = g_array_index(log, LogSample, i).values[channel];
            was_read |= !isnan(samples[i]);
        }
        g_autofree char *name = g_strjoin(".", checkpoint->log_name, CHANNELS[channel].name, NULL);
        if (was_read)
            record_add_waveform(
                record, (Waveform){name, CHANNELS[channel].unit, 0, checkpoint->log_interval_s, samples, log->len});
    }
    checkpoint_open_log(checkpoint, NULL, 0);
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&checkpoint->lock);
    checkpoint->version++;
}

Checkpoint *checkpoint_copy_if_newer(Checkpoint *checkpoint, guint saved)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&checkpoint->lock);
    if (checkpoint->version == saved)
        return NULL;
    Checkpoint *copy = checkpoint_new();
    copy->version = checkpoint->version;
    copy->is_resume_forbidden = checkpoint->is_resume_forbidden;
    copy->position = checkpoint->position;
    checkpoint_open_log(copy, checkpoint->log_name, checkpoint->log_interval_s);
    g_array_append_vals(copy->log, checkpoint->log->data, checkpoint->log->len);
    return copy;
}

bool checkpoint_write(Database *database, gint64 run, const Checkpoint *checkpoint, GError **error)
{
    const CheckpointPosition *position = &checkpoint->position;
    const GArray *log = checkpoint->log;
    return database_run(
        database, "INSERT OR REPLACE INTO checkpoints VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
        SQL_VALUES(sql_integer(run), sql_integer(checkpoint->is_resume_forbidden ? CHECKPOINT_NONE : position->action),
                   sql_real(position->done_s), sql_integer(position->heard_ms), sql_integer(position->longest_gap_ms),
                   sql_integer(position->rest_ms), sql_text(checkpoint->log_name), sql_real(checkpoint->log_interval_s),
                   {log->len ? SQL_BLOB : SQL_NULL, (gint64)(log->len * sizeof(LogSample)), .bytes = log->data}),
        error);
}

static void read_row(const Row *row, void *data)
{
    Checkpoint *checkpoint = data;
    const void *log = column_blob(row, 7);
    checkpoint->version = 1;
    checkpoint->position = (CheckpointPosition){column_int(row, 0), column_real(row, 1), column_integer(row, 2),
                                                column_integer(row, 3), column_integer(row, 4)};
    checkpoint_open_log(checkpoint, column_text(row, 5), column_real(row, 6));
    g_array_append_vals(checkpoint->log, log, (guint)((size_t)column_size(row, 7) / sizeof(LogSample)));
}

Checkpoint *checkpoint_read(Database *database, gint64 run, GError **error)
{
    g_autoptr(Checkpoint) checkpoint = checkpoint_new();
    bool read = database_each(
        database,
        "SELECT action, done_s, max(heard_ms, started_ms + coalesce((SELECT max(start_ms + duration_ms) FROM steps "
        "WHERE run = number), 0)), longest_gap_ms, rest_ms, log_name, log_interval_s, log "
        "FROM checkpoints JOIN runs ON number = checkpoints.run WHERE number = ?",
        SQL_VALUES(sql_integer(run)), read_row, checkpoint, error);
    return read ? g_steal_pointer(&checkpoint) : NULL;
}
