#include "station/engine/resume.h"

#include "common/clock.h"
#include "common/timeline.h"
#include "station/engine/run_private.h"

Checkpoint *resume_checkpoint(const Run *run)
{
    return run->checkpoint;
}

void resume_close_log(Run *run)
{
    checkpoint_close_log(run->checkpoint, run->record);
}

bool resume_check_store(const Run *run, GError **error)
{
    return store_check(run->store, error);
}

const ChamberRules *resume_chamber_rules(const Run *run)
{
    for (guint i = 0; i < run->config.plan->actions->len; i++) {
        const Step *step = run->config.plan->actions->pdata[i];
        if (step->kind->can_resume && !step_is_waived(step, run->config.fixture))
            return step->chamber;
    }
    return NULL;
}

static int position_of(const Run *run, const Step *step)
{
    guint index = 0;
    g_ptr_array_find(run->config.plan->actions, step, &index);
    return (int)index;
}

void resume_mark(Run *run, const Step *step, double done_s)
{
    /* An error is not on disk until the verdict is, and a resumed run would have forgotten it. */
    if (run->errors->len > 0)
        checkpoint_forbid_resume(run->checkpoint);
    gint64 longest_gap_ms = llround(step->chamber->longest_gap_s * 1e3);
    CheckpointPosition position = {position_of(run, step), done_s, .longest_gap_ms = longest_gap_ms, run->rest_ms};
    checkpoint_set_position(run->checkpoint, position);
}

bool resume_is_at(const Run *run, const Step *step)
{
    return run->checkpoint->position.action == position_of(run, step);
}

void resume_require_rest(Run *run, double seconds)
{
    run->rest_ms = (gint64)ceil(seconds * 1e3 / run->config.bench->speed);
}

bool resume_is_lost(const Run *run)
{
    g_autoptr(GPtrArray) measurements = record_last_tries(run->record);
    bool is_lost = run->errors->len > 0;
    for (guint i = 0; i < measurements->len; i++)
        is_lost |= ((const Measurement *)measurements->pdata[i])->outcome == OUTCOME_FAIL;
    return is_lost;
}

static bool holds(const GPtrArray *steps, const Step *wanted)
{
    for (guint i = 0; steps && i < steps->len; i++) {
        const Step *step = steps->pdata[i];
        if (step == wanted || holds(step->setup, wanted) || holds(step->steps, wanted))
            return true;
    }
    return false;
}

/* The groups around `first` keep their set-up, since the bench has lost it, and their clean-up. */
static GPtrArray *steps_from(Arena *arena, const GPtrArray *steps, const Step *first)
{
    GPtrArray *left = arena_array(arena);
    for (guint i = 0; i < steps->len; i++) {
        Step *step = steps->pdata[i];
        if (holds(step->steps, first)) {
            step = arena_keep(arena, g_memdup2(step, sizeof *step), g_free);
            step->steps = steps_from(arena, step->steps, first);
            step->when = NULL;
            g_ptr_array_add(left, step);
        } else if (left->len > 0 || step == first || holds(step->setup, first)) {
            g_ptr_array_add(left, step);
        }
    }
    return left;
}

const GPtrArray *resume_steps_left(const Run *run, Arena *arena)
{
    const Plan *plan = run->config.plan;
    int action = run->checkpoint->position.action;
    return action == CHECKPOINT_NONE ? plan->steps : steps_from(arena, plan->steps, plan->actions->pdata[action]);
}

void resume_report_time_left(const Run *run, const Step *step, double done_s, const char *note)
{
    double whole_s = 0;
    for (guint i = 0; i < run->config.plan->actions->len; i++) {
        if (run->config.plan->actions->pdata[i] == step)
            done_s = whole_s + fmin(done_s, step->duration_s);
        whole_s += ((const Step *)run->config.plan->actions->pdata[i])->duration_s;
    }
    if (run->hooks.time_left)
        OFF_TIMELINE(run->hooks.time_left(run->hooks.data, whole_s / run->config.bench->speed,
                                          (whole_s - done_s) / run->config.bench->speed, note));
}

char *resume_note_gap(Run *run, gint64 from_ms, gint64 to_ms, const char *cause)
{
    g_autofree char *from = clock_format(from_ms);
    g_autofree char *to = clock_format(to_ms);
    char *text = g_strdup_printf("gap of %.1f s, from %s to %s, not counted: %s", (double)(to_ms - from_ms) / 1e3, from,
                                 to, cause);
    record_add_deviation(run->record, text);
    return text;
}

void resume_wind_up(Checkpoint *checkpoint, Record *record)
{
    if (checkpoint->log_name) {
        g_autofree char *text =
            g_strdup_printf("%s was cut short after %.1f h", checkpoint->log_name, checkpoint->position.done_s / 3600);
        record_add_deviation(record, text);
    }
    if (checkpoint->position.rest_ms > 0)
        record_add_deviation(record, "the module was not brought back to room conditions, and may be wet");
    checkpoint_close_log(checkpoint, record);
}
