#include "station/engine/unfinished.h"

#include "common/clock.h"
#include "station/engine/resume.h"
#include "station/engine/run_private.h"

#include <sys/stat.h>

void unfinished_clear(Unfinished *unfinished)
{
    g_clear_pointer(&unfinished->record, record_free);
    g_clear_pointer(&unfinished->checkpoint, checkpoint_free);
}

bool unfinished_find(Unfinished *unfinished, GError **error)
{
    const RunLocation where = {unfinished->bench->station, unfinished->fixture->name,
                               fixture_lock_name(unfinished->lock)};
    for (;;) {
        unfinished_clear(unfinished);
        if (!store_find_unfinished(unfinished->store, &where, fixture_lock_is_abandoned, unfinished->lock,
                                   &unfinished->record, &unfinished->checkpoint, error))
            return false;
        if (!unfinished->record || unfinished->checkpoint->position.action != CHECKPOINT_NONE)
            return true;
        g_autoptr(GError) danger = NULL;
        if (!unfinished_make_safe(unfinished, &danger))
            record_add_deviation(unfinished->record, danger->message);
        if (!unfinished_give_up(unfinished, STORE_ORPHAN_REASON, error))
            return false;
    }
}

bool unfinished_is_meant(const Unfinished *unfinished, const Run *run)
{
    const RecordHead *old = &unfinished->record->head;
    const RecordHead *asked = &run->record->head;
    return g_str_equal(old->unit.serial, asked->unit.serial) && g_str_equal(old->unit.suffix, asked->unit.suffix) &&
           g_strcmp0(old->plan, asked->plan) == 0;
}

/* The lock does not outlast a power cut, so the instruments are asked too. */
static bool switch_off_if_on(const Unfinished *unfinished, GError **error)
{
    g_autoptr(Rig) rig = rig_new(unfinished->fixture);
    bool is_on = fixture_lock_is_live(unfinished->lock);
    if (!is_on)
        power_is_found_on(rig, &is_on, NULL);
    return !is_on || power_down_any(rig, unfinished->lock, error);
}

bool unfinished_make_safe(const Unfinished *unfinished, GError **error)
{
    bool is_off = switch_off_if_on(unfinished, error);
    return fixture_park_chamber(unfinished->fixture, NULL, is_off ? error : NULL) && is_off;
}

bool unfinished_give_up(Unfinished *unfinished, const char *reason, GError **error)
{
    Record *record = unfinished->record;
    if (!store_resume(unfinished->store, record, unfinished->checkpoint, fixture_lock_name(unfinished->lock), error))
        return false;
    resume_wind_up(unfinished->checkpoint, record);
    record_conclude(record, VERDICT_ABORTED, reason, MAX(clock_wall_ms(), unfinished->checkpoint->position.heard_ms));
    return store_finish(unfinished->store, record, error);
}

static bool check_fixture_was_left_alone(const Unfinished *unfinished, GError **error)
{
    g_autofree char *last = fixture_lock_last_database(unfinished->lock);
    struct stat theirs;
    struct stat ours;
    return !last || stat(last, &theirs) != 0 || stat(store_path(unfinished->store), &ours) != 0 ||
           (theirs.st_dev == ours.st_dev && theirs.st_ino == ours.st_ino) ||
           fail(error, ERROR_BUSY, "the fixture has since been used with %s, and may hold another module", last);
}

static bool check_is_the_same_test(const Unfinished *unfinished, const Run *run, GError **error)
{
    const RecordHead *head = &unfinished->record->head;
    const CheckpointPosition *mark = &unfinished->checkpoint->position;
    if (g_strcmp0(head->recipe_sha256, recipe_sha256(run->config.recipe)) != 0 ||
        (guint)mark->action >= run->config.plan->actions->len)
        return fail(error, ERROR_BUSY, "the recipe of %s has changed since it began", head->unit.suffix);
    if (head->simulated != run->config.bench->simulated)
        return fail(error, ERROR_BUSY, "it began on a %s bench", head->simulated ? "simulated" : "real");
    if (clock_wall_ms() - mark->heard_ms > mark->longest_gap_ms)
        return fail(error, ERROR_BUSY, "the gap is longer than the %g h that the recipe allows",
                    (double)mark->longest_gap_ms / 3.6e6);
    return check_fixture_was_left_alone(unfinished, error);
}

/* After a power cut the computer may be up before the rest, and weeks of work must not end for that. */
static bool check_bench_is_back(const Run *run, GError **error)
{
    g_autoptr(Rig) rig = rig_new(run->config.fixture);
    for (guint i = 0; i < run->config.roles->len; i++)
        if (!rig_connect(rig, run->config.roles->pdata[i], error))
            return false;
    return (!rig_instrument(rig, "chamber") || chamber_check_faults(rig_instrument(rig, "chamber"), error)) &&
           (!run->config.plan->powers || guard_check_inputs(rig, error));
}

static void record_gap(Run *run, gint64 now_ms)
{
    Record *record = run->record;
    gint64 heard_ms = run->checkpoint->position.heard_ms;
    g_autofree char *gap = resume_note_gap(run, heard_ms, now_ms, "the station was not running");
    record_add_step(record, (StepTry){"gap", 1, heard_ms - record->head.started_ms, now_ms - heard_ms, OUTCOME_SKIPPED,
                                      .message = gap});
    checkpoint_skip_log(run->checkpoint, (double)(now_ms - heard_ms) / 1e3);
    g_free(run->warning);
    run->warning = g_strdup_printf("resuming run %s after a %s", record->head.id, gap);
}

Run *unfinished_resume(Unfinished *unfinished, Catalog *catalog, GError **error)
{
    const RecordHead *head = &unfinished->record->head;
    const RunRequest request = {head->unit.serial, head->unit.suffix, head->plan, .fixture = unfinished->fixture->name};
    g_autoptr(Run) run = run_new(catalog, unfinished->bench, &request, error);
    if (!run || !check_is_the_same_test(unfinished, run, error) || !switch_off_if_on(unfinished, error) ||
        !check_bench_is_back(run, error) ||
        !store_resume(unfinished->store, unfinished->record, unfinished->checkpoint,
                      fixture_lock_name(unfinished->lock), error))
        return NULL;
    gint64 now_ms = MAX(clock_wall_ms(), unfinished->checkpoint->position.heard_ms);
    double started_s = clock_now_s() - (double)(now_ms - head->started_ms) / 1e3;
    run_continue(run, unfinished->store, unfinished->lock, g_steal_pointer(&unfinished->record),
                 g_steal_pointer(&unfinished->checkpoint), started_s);
    record_gap(run, now_ms);
    return g_steal_pointer(&run);
}
