#include "station/replay/replay.h"

#include "common/text.h"
#include "db/runs/history.h"
#include "station/engine/recording.h"
#include "station/label/lot_mark.h"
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

typedef struct {
    Run *run;
    const char *reason;
} Stage;

static void stop(void *stage, StopKind kind, const char *reason)
{
    recording_repeat_stop(((Stage *)stage)->run, kind, reason);
}

static void finish(void *data)
{
    const Stage *stage = data;
    player_finish(stage->run->player, stage->reason);
}

static bool play(Replay *replay, Tape *tape, Catalog *catalog, const Bench *bench, Arena *arena, GError **error)
{
    const RecordHead *head = &replay->recorded->head;
    const Recipe *recipe = catalog_recipe(catalog, head->unit.suffix, error);
    if (!recipe)
        return false;
    Stage stage = {NULL, head->reason};
    g_autoptr(Player) player = player_new(&(PlayerConfig){
        tape, g_strcmp0(recipe_sha256(recipe), head->recipe_sha256) != 0, recording_wall_ms(tape), stop, &stage});
    const RunRequest request = {
        head->unit.serial,   head->unit.suffix, head->plan,    head->fixture,
        head->operator_name, head->work_order,  head->purpose, .skips_calibration_checks = true};
    timeline_swap(&player_tap(player)->timeline);
    g_autoptr(Run) run = stage.run = run_new(catalog, bench, &request, error);
    timeline_swap(NULL);
    if (!run || !recording_restore(run, tape, replay->recorded, arena, error))
        return false;
    run->player = player;
    run_execute(run, &(RunHooks){&stage, .finishing = finish, .prefer_operator_role = run->hooks.prefer_operator_role});
    replay->replayed = g_steal_pointer(&run->record);
    replay->remarks = g_array_ref((GArray *)player_remarks(player));
    return true;
}

static bool set_up_and_play(Replay *replay, const Recording *recording, const char *recipes, GError **error)
{
    g_autoptr(Arena) arena = arena_new();
    g_autoptr(GString) snapshot = traffic_unpack(recording->packed_setup);
    if (!snapshot)
        return fail(error, ERROR_STORAGE, "its stored bench is damaged");
    g_autoptr(Tape) tape = tape_load(recording, error);
    g_autoptr(Catalog) catalog = tape ? catalog_open(recipes, steps_compile_plan, error) : NULL;
    g_autoptr(Bench) bench = catalog ? snapshot_restore(arena, snapshot->str, catalog,
                                                        recipes ? replay->recorded->head.unit.suffix : NULL, error)
                                     : NULL;
    return bench && play(replay, tape, catalog, bench, arena, error);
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
