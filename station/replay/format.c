#include "station/replay/format.h"

#include "common/clock.h"
#include "station/engine/resume.h"

const char *const SIDE_CHECK_KEYS[] = {[SIDE_CHECK_CONFIRM] = "check.bench", [SIDE_CHECK_OVERLOAD] = "check.overload"};

#define EACH_BENCH_STATE_MEMBER(MEMBER)                                                                                \
    MEMBER("showing", optics.is_showing)                                                                               \
    MEMBER("pattern", optics.shown.kind)                                                                               \
    MEMBER("red", optics.shown.red)                                                                                    \
    MEMBER("green", optics.shown.green)                                                                                \
    MEMBER("blue", optics.shown.blue)                                                                                  \
    MEMBER("columns", optics.shown.columns)                                                                            \
    MEMBER("rows", optics.shown.rows)                                                                                  \
    MEMBER("first", optics.shown.first)                                                                                \
    MEMBER("second", optics.shown.second)                                                                              \
    MEMBER("frames", optics.shown.frames)                                                                              \
    MEMBER("aimed", optics.is_aimed)                                                                                   \
    MEMBER("turned", optics.is_turned)                                                                                 \
    MEMBER("cover_in_doubt", optics.is_cover_in_doubt)                                                                 \
    MEMBER("cover", optics.view.cover)                                                                                 \
    MEMBER("x_mm", optics.view.point.x_mm)                                                                             \
    MEMBER("y_mm", optics.view.point.y_mm)                                                                             \
    MEMBER("right_deg", optics.view.angles_deg[0])                                                                     \
    MEMBER("up_deg", optics.view.angles_deg[1])                                                                        \
    MEMBER("vlcd_v", supply_settings_v[RAIL_VLCD])                                                                     \
    MEMBER("vbl_v", supply_settings_v[RAIL_VBL])

static void write_member(GString *text, const char *key, double number)
{
    char digits[G_ASCII_DTOSTR_BUF_SIZE];
    if (number != 0)
        g_string_append(g_string_append(text, key), g_ascii_dtostr(digits, sizeof digits, number));
}

char *format_write_bench_state(const BenchState *state)
{
    GString *text = g_string_new(NULL);
#define WRITE(key, member) write_member(text, " " key "=", state->member);
    EACH_BENCH_STATE_MEMBER(WRITE)
    return g_string_free(text, FALSE);
}

/* The number is bounded, so that a damaged one still fits any member. */
static double read_member(const char *text, const char *key)
{
    const char *found = strstr(text, key);
    return found ? fmin(fmax(g_ascii_strtod(found + strlen(key), NULL), G_MININT), G_MAXINT) : 0;
}

BenchState format_read_bench_state(const char *text)
{
    BenchState state = {0};
#define READ(key, member) state.member = (__typeof__(state.member))read_member(text, " " key "=");
    EACH_BENCH_STATE_MEMBER(READ)
    return state;
}

static json_t *write_checkpoint(const Checkpoint *checkpoint)
{
    g_autofree char *log = g_base64_encode((guchar *)checkpoint->log->data, checkpoint->log->len * sizeof(LogSample));
    return json_pack("{si sf sI ss* sf ss}", "action", checkpoint->position.action, "done_s",
                     checkpoint->position.done_s, "rest_ms", (json_int_t)checkpoint->position.rest_ms, "log_name",
                     checkpoint->log_name, "log_interval_s", checkpoint->log_interval_s, "log", log);
}

static void read_checkpoint(const json_t *json, Checkpoint *checkpoint)
{
    checkpoint->position = (CheckpointPosition){(int)json_integer_value(json_object_get(json, "action")),
                                                json_number_value(json_object_get(json, "done_s")),
                                                .rest_ms = json_integer_value(json_object_get(json, "rest_ms"))};
    const char *log_name = json_text(json, "log_name");
    const char *log = json_text(json, "log");
    if (!log_name || !log)
        return;
    gsize size = 0;
    g_autofree guchar *samples = g_base64_decode(log, &size);
    checkpoint_open_log(checkpoint, log_name, json_number_value(json_object_get(json, "log_interval_s")));
    g_array_append_vals(checkpoint->log, samples, (guint)(size / sizeof(LogSample)));
}

static const char *const PART_KEYS[PART_COUNT] = {"instruments",  "deviations",     "steps",
                                                  "measurements", "power_sequence", "waveforms"};

char *format_write_start(const Run *run, const RunHooks *hooks)
{
    const FixtureLock *lock = session_lock(run_session(run));
    json_t *counts = json_object();
    for (RecordPart part = 0; part < PART_COUNT; part++)
        json_object_set_new(counts, PART_KEYS[part], json_integer(record_count(run_record(run), part)));
    json_t *checks = json_array();
    for (guint i = 0; i < run_checks(run)->len; i++) {
        const RunCheck *check = &g_array_index(run_checks(run), RunCheck, i);
        json_array_append_new(checks, json_pack("[isss?]", check->time, check->party, check->key, check->step_name));
    }
    g_autoptr(json_t) start =
        json_pack("{si sf sI sb sf sb so so so*}", "version", RECORDING_VERSION, "started_s", run_started_s(run),
                  "wall_ms", (json_int_t)clock_wall_ms(), "live", fixture_lock_is_live(lock), "earliest_on_s",
                  fixture_lock_earliest_on_s(lock), "operator_role", hooks->prefer_operator_role, "parts", counts,
                  "checks", checks, "resumed", run_is_resumed(run) ? write_checkpoint(resume_checkpoint(run)) : NULL);
    return json_dumps(start, JSON_COMPACT);
}

/* What the record held before its recording began, as after an earlier process, is taken as it stands. */
static Record *record_at_start(const json_t *counts, const Record *recorded, const Recipe *recipe)
{
    RecordHead head = recorded->head;
    head.revision = recipe->revision;
    head.recipe_sha256 = recipe_sha256(recipe);
    head.verdict = VERDICT_RUNNING;
    head.reason = NULL;
    head.finished_ms = 0;
    Record *record = record_new(&head);
    for (RecordPart part = 0; part < PART_COUNT; part++) {
        GArray *items = recorded->parts[part];
        json_int_t count = json_integer_value(json_object_get(counts, PART_KEYS[part]));
        for (guint i = 0; i < MIN(count, items->len); i++)
            record_add(record, part, items->data + (size_t)i * g_array_get_element_size(items));
    }
    return record;
}

static void read_checks(const json_t *checks, Run *run)
{
    for (size_t i = 0; i < json_array_size(checks); i++) {
        RunCheck check = {0};
        json_t *step_name = NULL;
        if (json_unpack(json_array_get(checks, i), "[isso]", &check.time, &check.party, &check.key, &step_name) != 0)
            continue;
        check.step_name = json_is_string(step_name) ? json_string_value(step_name) : "";
        run_add_check(run, &check);
    }
}

bool format_read_start(const json_t *start, const Record *recorded, Arena *arena, Run *run, RunHooks *hooks,
                       GError **error)
{
    const RunConfig *config = run_config(run);
    const json_t *resumed = json_object_get(start, "resumed");
    json_int_t action = json_integer_value(json_object_get(resumed, "action"));
    if (resumed && (g_strcmp0(recorded->head.recipe_sha256, recipe_sha256(config->recipe)) != 0 || action < 0 ||
                    action >= config->plan->actions->len))
        return fail(error, ERROR_INPUT,
                    "it was interrupted and resumed, so it can be replayed only under its own recipe");
    Checkpoint *checkpoint = checkpoint_new();
    if (resumed)
        read_checkpoint(resumed, checkpoint);
    FixtureLock *lock = fixture_lock_pretend(json_is_true(json_object_get(start, "live")),
                                             json_number_value(json_object_get(start, "earliest_on_s")));
    run_continue(run, NULL, arena_keep(arena, lock, (GDestroyNotify)fixture_lock_release),
                 record_at_start(json_object_get(start, "parts"), recorded, config->recipe), checkpoint,
                 json_number_value(json_object_get(start, "started_s")));
    read_checks(json_object_get(start, "checks"), run);
    hooks->prefer_operator_role = json_is_true(json_object_get(start, "operator_role"));
    return true;
}
