#include "station/replay/replay.h"

#include "common/text.h"
#include "db/runs/history.h"
#include "station/label/lot_mark.h"
#include "station/replay/format.h"
#include "station/replay/snapshot.h"
#include "station/steps/table.h"

static GPtrArray *find_runs(Database *database, const char *which, GError **error)
{
    g_autoptr(GError) cause = NULL;
    Record *record = history_run(database, which, &cause);
    g_autofree char *serial = lot_mark_serial(which);
    if (error_is(cause, ERROR_NOT_FOUND))
        return history_unit(database, serial, error);
    if (!record) {
        g_propagate_error(error, g_steal_pointer(&cause));
        return NULL;
    }
    GPtrArray *runs = g_ptr_array_new_with_free_func((GDestroyNotify)record_free);
    g_ptr_array_add(runs, record);
    return runs;
}

bool replay_find(Database *database, const char *which, Record **record, GPtrArray **recordings, GError **error)
{
    g_autoptr(GPtrArray) runs = find_runs(database, which, error);
    if (!runs)
        return false;
    for (guint i = runs->len; i-- > 0;) {
        g_autoptr(GPtrArray) found = traffic_load(database, ((Record *)runs->pdata[i])->head.id, error);
        if (!found)
            return false;
        if (found->len == 0)
            continue;
        *record = g_ptr_array_steal_index(runs, i);
        *recordings = g_steal_pointer(&found);
        return true;
    }
    g_autofree char *shown = text_printable(which);
    if (runs->len == 0)
        return fail(error, ERROR_INPUT, "no run has the id or the serial \"%s\"", shown);
    return fail(error, ERROR_INPUT, "no traffic is kept of %s: %s", shown,
                ((Record *)runs->pdata[runs->len - 1])->head.verdict == VERDICT_PASS
                    ? "a pass has it only with \"traffic: {passes: true}\" in the bench file"
                    : "it was imported, killed in its first seconds, or has made room for newer runs");
}

/* Keeps the player in step with the run, and deals with what the run asks for and the recording lacks. */
typedef struct {
    RunObserver observer;
    Run *run;
    Player *player;
    const char *recorded_reason;
    bool was_on; /* when the present step began */
} Observer;

static void begin_try(RunObserver *observer, G_GNUC_UNUSED const Step *step, const char *name, int number)
{
    Observer *self = (Observer *)observer;
    Session *session = run_session(self->run);
    const char *recorded_state = player_begin_step(self->player, name, number);
    if (number == 1)
        self->was_on = session_is_on(session);
    /* With the recorded step's idea of the bench, this one makes the same requests if it wants the same. */
    if (recorded_state) {
        const BenchState state = format_read_bench_state(recorded_state);
        session_assume_bench_state(session, &state);
    }
}

static bool end_try(RunObserver *observer, GError **error)
{
    const char *missed = player_missed(((Observer *)observer)->player);
    if (missed)
        g_clear_error(error);
    return !missed || fail(error, ERROR_NOT_FOUND, "not recorded: it %s", missed);
}

static bool allow_retry(RunObserver *observer, const Step *step, int number)
{
    Player *player = ((Observer *)observer)->player;
    if (!player_has_step(player, step->name, number))
        player_miss(player, "would be tried again, and the recorded run made no try %d", number);
    return !player_missed(player);
}

/* The run goes on after a missed step only if that was a measurement, which the later steps can do without. */
static bool end_step(RunObserver *observer, const Step *step, const char *name)
{
    const Observer *self = (Observer *)observer;
    Session *session = run_session(self->run);
    if (!player_missed(self->player))
        return true;
    run_add_error(self->run, "%s was not recorded", name);
    player_answer_as_before(self->player);
    if (!session_reconnect(session) || !step || step->outputs->len == 0 || session_is_on(session) != self->was_on)
        session_halt(session);
    return false;
}

/* Under other limits a run makes other side checks than were recorded. For a confirmation, the recorded run's next one
 * then stands in. Any other check is left out. */
static bool side_check(RunObserver *observer, SideCheck which, RunTask check, GError **error)
{
    const Observer *self = (Observer *)observer;
    Player *player = self->player;
    const char *key = SIDE_CHECK_KEYS[which];
    bool is_confirmation = which == SIDE_CHECK_CONFIRM;
    bool is_settled = is_confirmation && player_is_off_course(player) && player_side_check_passed(player, key);
    if (!is_settled && player_begin_side_check(player, key)) {
        bool passed = check(self->run, error);
        player_end_side_check(player);
        return passed;
    }
    if (is_confirmation && !player_side_check_passed(player, key))
        player_miss(player, "needs the bench confirmed sound, which the recorded run did not do from there on");
    return !player_missed(player) || fail(error, ERROR_CANCELLED, "not recorded");
}

static void repeat_stop(void *self, StopKind kind, const char *reason)
{
    run_stop(((Observer *)self)->run, kind, reason);
}

static void finish(void *data)
{
    const Observer *self = data;
    player_finish(self->player, self->recorded_reason);
}

static bool play(Replay *replay, LoadedRecording *recording, Catalog *catalog, const Bench *bench, Arena *arena,
                 GError **error)
{
    const RecordHead *head = &replay->recorded->head;
    const RunRequest request = {head->unit.serial,   head->unit.suffix, head->plan,   head->fixture,
                                head->operator_name, head->work_order,  head->purpose};
    g_autoptr(Run) run =
        catalog_recipe(catalog, head->unit.suffix, error) ? run_new(catalog, bench, &request, error) : NULL;
    Observer self = {
        {begin_try, end_try, allow_retry, end_step, side_check, NULL}, run, .recorded_reason = head->reason};
    RunHooks hooks = {&self, .finishing = finish};
    if (!run || !format_read_start(recording->start, replay->recorded, arena, run, &hooks, error))
        return false;
    bool is_changed = g_strcmp0(run_record(run)->head.recipe_sha256, head->recipe_sha256) != 0;
    g_autoptr(Player) player = self.player = player_new(&(PlayerConfig){recording, is_changed, repeat_stop, &self});
    run_observe(run, &self.observer);
    timeline_swap(&player_tap(player)->timeline);
    run_execute(run, &hooks);
    timeline_swap(NULL);
    replay->replayed = run_take_record(run);
    replay->remarks = g_array_ref((GArray *)player_remarks(player));
    return true;
}

static bool set_up_and_play(Replay *replay, const Recording *stored, const char *recipes, GError **error)
{
    g_autoptr(Arena) arena = arena_new();
    g_autoptr(GString) snapshot = traffic_unpack(stored->packed_setup);
    if (!snapshot)
        return fail(error, ERROR_STORAGE, "its stored bench is damaged");
    g_autoptr(LoadedRecording) recording = recording_load(stored, error);
    g_autoptr(Catalog) catalog =
        recording && recording_upgrade(recording, error) ? catalog_open(recipes, steps_compile_plan, error) : NULL;
    g_autoptr(Bench) bench = catalog ? snapshot_restore(arena, snapshot->str, catalog,
                                                        recipes ? replay->recorded->head.unit.suffix : NULL, error)
                                     : NULL;
    return bench && play(replay, recording, catalog, bench, arena, error);
}

Replay *replay_run(Database *database, const char *which, const char *recipes, GError **error)
{
    g_autoptr(Replay) replay = g_new0(Replay, 1);
    g_autoptr(GPtrArray) recordings = NULL;
    if (!replay_find(database, which, &replay->recorded, &recordings, error) ||
        !history_load_samples(database, replay->recorded, NULL, error))
        return NULL;
    if ((replay->recorded->head.verdict != VERDICT_RUNNING || fail(error, ERROR_INPUT, "it is not finished")) &&
        set_up_and_play(replay, recordings->pdata[recordings->len - 1], recipes, error))
        return g_steal_pointer(&replay);
    g_prefix_error(error, "cannot replay run %s: ", replay->recorded->head.id);
    return NULL;
}

void replay_free(Replay *replay)
{
    g_clear_pointer(&replay->recorded, record_free);
    g_clear_pointer(&replay->replayed, record_free);
    g_clear_pointer(&replay->remarks, g_array_unref);
    g_free(replay);
}
