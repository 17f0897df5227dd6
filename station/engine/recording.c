#include "station/engine/recording.h"

#include "common/clock.h"

#define CONFIRMATION "confirming the bench"

static json_t *describe_checkpoint(const Run *run)
{
    const Checkpoint *checkpoint = run->checkpoint;
    if (checkpoint->mark.action == CHECKPOINT_NONE)
        return NULL;
    g_autofree char *log = g_base64_encode((guchar *)checkpoint->log->data, checkpoint->log->len * sizeof(LogSample));
    return json_pack("{si sf sI sb ss* sf ss}", "action", checkpoint->mark.action, "done_s", checkpoint->mark.done_s,
                     "rest_ms", (json_int_t)checkpoint->mark.rest_ms, "halted", run->halted, "log_name",
                     checkpoint->log_name, "log_interval_s", checkpoint->log_interval_s, "log", log);
}

Keeper *recording_begin(Run *run)
{
    if (run->player) {
        timeline_swap(&player_tap(run->player)->timeline);
        return NULL;
    }
    const FixtureLock *claim = run->power.claim;
    json_t *counts = json_array();
    for (RecordPart part = 0; part < PART_COUNT; part++)
        json_array_append_new(counts, json_integer(record_count(run->record, part)));
    g_autoptr(json_t) start = json_pack(
        "{sf sI sb sf sb so so*}", "started_s", run->started_s, "wall_ms", (json_int_t)clock_wall_ms(), "live",
        fixture_lock_is_live(claim), "earliest_on_s", fixture_lock_earliest_on_s(claim), "operator_role",
        run->hooks.prefer_operator_role, "parts", counts, "resumed", describe_checkpoint(run));
    g_autofree char *text = json_dumps(start, JSON_COMPACT);
    timeline_swap(&recorder_tap(run->recorder)->timeline);
    recorder_note(run->recorder, (Entry){ENTRY_START, .reply = span_of(text)});
    return keeper_start(&(KeeperConfig){run->recorder, run->store, run->record->head.id, run->catalog, run->bench});
}

void recording_end(Run *run, Keeper *keeper, bool is_stored)
{
    g_autoptr(GError) error = NULL;
    timeline_swap(NULL);
    if (keeper && !is_stored)
        keeper_abandon(keeper);
    else if (keeper && !keeper_finish(keeper, run->record->head.verdict, &error) && run->hooks.notice) {
        g_prefix_error(&error, "the record is stored, but not its traffic: ");
        run->hooks.notice(run->hooks.data, error->message);
    }
}

static json_t *read_start(const Tape *tape)
{
    return json_loads(tape_event(tape, 0)->entry.reply.bytes, 0, NULL);
}

gint64 recording_wall_ms(const Tape *tape)
{
    g_autoptr(json_t) start = read_start(tape);
    return json_integer_value(json_object_get(start, "wall_ms"));
}

static bool restore_checkpoint(Run *run, const json_t *resumed, const Record *recorded, GError **error)
{
    Checkpoint *checkpoint = run->checkpoint;
    json_int_t action = json_integer_value(json_object_get(resumed, "action"));
    if (g_strcmp0(recorded->head.recipe_sha256, recipe_sha256(run->recipe)) != 0 || action < 0 ||
        action >= run->plan->actions->len)
        return fail(error, ERROR_INPUT,
                    "it was interrupted and resumed, so it can be replayed only under its own recipe");
    run->rest_ms = json_integer_value(json_object_get(resumed, "rest_ms"));
    run->halted = json_is_true(json_object_get(resumed, "halted"));
    checkpoint->mark =
        (Mark){(int)action, json_number_value(json_object_get(resumed, "done_s")), .rest_ms = run->rest_ms};
    const char *log_name = json_text(resumed, "log_name");
    const char *log = json_text(resumed, "log");
    if (log_name && log) {
        gsize size = 0;
        g_autofree guchar *samples = g_base64_decode(log, &size);
        checkpoint_open_log(checkpoint, log_name, json_number_value(json_object_get(resumed, "log_interval_s")));
        g_array_append_vals(checkpoint->log, samples, (guint)(size / sizeof(LogSample)));
    }
    return true;
}

/* What the record held before its recording began, as after an earlier process, is taken as it stands. */
static void restore_parts(Run *run, const json_t *counts, const Record *recorded)
{
    for (RecordPart part = 0; part < PART_COUNT; part++) {
        GArray *items = recorded->parts[part];
        json_int_t count = json_integer_value(json_array_get(counts, part));
        for (guint i = 0; i < MIN(count, items->len); i++)
            record_add(run->record, part, items->data + (size_t)i * g_array_get_element_size(items));
    }
}

bool recording_restore(Run *run, const Tape *tape, const Record *recorded, Arena *arena, GError **error)
{
    g_autoptr(json_t) start = read_start(tape);
    RecordHead head = recorded->head;
    head.revision = run->recipe->revision;
    head.recipe_sha256 = recipe_sha256(run->recipe);
    head.verdict = VERDICT_RUNNING;
    head.reason = NULL;
    head.finished_ms = 0;
    record_free(run->record);
    run->record = record_new(&head);
    restore_parts(run, json_object_get(start, "parts"), recorded);
    run->started_s = json_number_value(json_object_get(start, "started_s"));
    run->hooks.prefer_operator_role = json_is_true(json_object_get(start, "operator_role"));
    run->power.claim = arena_keep(arena,
                                  fixture_lock_pretend(json_is_true(json_object_get(start, "live")),
                                                       json_number_value(json_object_get(start, "earliest_on_s"))),
                                  (GDestroyNotify)fixture_lock_release);
    const json_t *resumed = json_object_get(start, "resumed");
    return !resumed || restore_checkpoint(run, resumed, recorded, error);
}

/* What the engine remembers of the bench, so as not to ask for it again. A replay that comes to a step by another way
 * takes it over, and then asks as the recorded step did if it wants the same. */
#define SCENE(INTEGER, REAL)                                                                                           \
    INTEGER(run->is_showing)                                                                                           \
    INTEGER(run->shown.kind)                                                                                           \
    INTEGER(run->shown.red)                                                                                            \
    INTEGER(run->shown.green)                                                                                          \
    INTEGER(run->shown.blue)                                                                                           \
    INTEGER(run->shown.columns)                                                                                        \
    INTEGER(run->shown.rows)                                                                                           \
    INTEGER(run->shown.first)                                                                                          \
    INTEGER(run->shown.second)                                                                                         \
    INTEGER(run->shown.frames)                                                                                         \
    INTEGER(run->is_aimed)                                                                                             \
    INTEGER(run->is_turned)                                                                                            \
    INTEGER(run->is_cover_in_doubt)                                                                                    \
    INTEGER(run->view.cover)                                                                                           \
    REAL(run->view.point.x_mm)                                                                                         \
    REAL(run->view.point.y_mm)                                                                                         \
    REAL(run->view.angles_deg[0])                                                                                      \
    REAL(run->view.angles_deg[1])                                                                                      \
    REAL(run->power.rails[RAIL_VLCD].setting_v)                                                                        \
    REAL(run->power.rails[RAIL_VBL].setting_v)

/* Most are zero, and printing those as reals would be half of a quick step's work. */
static void append_number(GString *scene, double number)
{
    char digits[G_ASCII_DTOSTR_BUF_SIZE];
    g_string_append_c(g_string_append(scene, number == 0 ? "0" : g_ascii_dtostr(digits, sizeof digits, number)), ' ');
}

static char *describe_scene(const Run *run)
{
    GString *scene = g_string_new(NULL);
#define PUT(member) append_number(scene, member);
    SCENE(PUT, PUT)
    return g_string_free(scene, FALSE);
}

static void take_scene_over(Run *run, const char *scene)
{
    char *rest = (char *)scene;
#define TAKE_INTEGER(member) member = (__typeof__(member))g_ascii_strtoll(rest, &rest, 10);
#define TAKE_REAL(member) member = g_ascii_strtod(rest, &rest);
    SCENE(TAKE_INTEGER, TAKE_REAL)
}

void recording_begin_try(Run *run, const Step *step, const char *name, int number)
{
    if (run->player) {
        const char *scene = player_begin_step(run->player, name, number);
        if (scene)
            take_scene_over(run, scene);
        return;
    }
    StepNature nature = !step ? NATURE_CHORE : step->outputs->len > 0 ? NATURE_MEASURES : NATURE_PREPARES;
    g_autofree char *scene = describe_scene(run);
    recorder_note(run->recorder, (Entry){ENTRY_STEP, .detail = (int)nature, .code = number, .request = span_of(name),
                                         .reply = span_of(scene)});
}

bool recording_was_missed(Run *run, GError **error)
{
    const char *missed = run->player ? player_missed(run->player) : NULL;
    if (missed) {
        g_clear_error(error);
        fail(error, ERROR_NOT_FOUND, "not recorded: it %s", missed);
    }
    return missed != NULL;
}

static bool reconnect(Run *run)
{
    player_mend(run->player);
    for (guint i = 0; i < run->fixture->roles->len; i++) {
        const InstrumentConfig *config = &((const Role *)run->fixture->roles->pdata[i])->config;
        Instrument *instrument = rig_instrument(run->rig, config->role);
        if (!instrument || config->profile->protocol == PROTOCOL_MODBUS)
            continue;
        instrument_forget_settings(instrument);
        if (!instrument_greet(instrument, NULL))
            return false;
    }
    return true;
}

bool recording_go_past(Run *run, const Step *step, const char *name, bool was_on)
{
    if (!run->player || !player_missed(run->player))
        return false;
    g_string_append_printf(run->trouble, "%s%s was not recorded", run->trouble->len ? "; " : "", name);
    run->halted |= !reconnect(run) || !step || step->outputs->len == 0 || run->power.is_on != was_on;
    return true;
}

bool recording_allows_try(Run *run, const Step *step, int number)
{
    if (run->player && player_missed(run->player))
        return false;
    if (!run->player || player_has_step(run->player, step->name, number))
        return true;
    player_miss(run->player, "would be tried again, and the recorded run made no try %d", number);
    return false;
}

static bool record_aside(Run *run, const char *name, Check check, GError **error)
{
    recorder_note(run->recorder, (Entry){ENTRY_ASIDE, .request = span_of(name)});
    bool is_well = check(run, error);
    recorder_note(run->recorder, (Entry){ENTRY_ASIDE_END, .result = is_well ? WAIT_READY : WAIT_INTERRUPTED,
                                         .request = span_of(name)});
    return is_well;
}

static bool replay_aside(Run *run, Check check, GError **error)
{
    bool is_well = check(run, error);
    player_end_aside(run->player);
    return is_well;
}

bool recording_confirm(Run *run, Check confirm, GError **error)
{
    Player *player = run->player;
    if (!player)
        return record_aside(run, CONFIRMATION, confirm, error);
    if (!(player_is_off_course(player) && player_vouches(player, CONFIRMATION)) &&
        player_begin_aside(player, CONFIRMATION))
        return replay_aside(run, confirm, error);
    if (!player_vouches(player, CONFIRMATION))
        player_miss(player, "needs the bench confirmed sound, which the recorded run did not do from there on");
    return !player_missed(player) || fail(error, ERROR_CANCELLED, "not recorded");
}

void recording_look_into(Run *run, const char *name, Check look)
{
    if (!run->player)
        record_aside(run, name, look, NULL);
    else if (player_begin_aside(run->player, name))
        replay_aside(run, look, NULL);
}

void recording_note_stop(Run *run, StopKind kind, const char *reason)
{
    recorder_note(run->recorder, (Entry){ENTRY_STOP, .detail = (int)kind, .request = span_of(reason)});
}

void recording_repeat_stop(Run *run, StopKind kind, const char *reason)
{
    if (kind == STOP_CLEANUPS)
        run_cut_cleanups(run);
    else if (kind == STOP_ABORT)
        run_abort(run, reason);
    else
        run_alarm(run, reason, kind == STOP_HAZARD);
}
