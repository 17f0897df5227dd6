/* How a fixture worker reports: its status, its events, its lamps, and the hooks through which its run drives them. */
#include "common/clock.h"
#include "db/record/record_json.h"
#include "station/service/fixture_worker_private.h"

#include <poll.h>
#include <sys/eventfd.h>

#define TIME_LEFT_PERIOD_S 0.5

static json_t *describe_run(const RecordHead *head)
{
    return json_pack("{ss ss ss ss so si ss ss?}", "id", head->id, "serial", head->unit.serial, "suffix",
                     head->unit.suffix, "plan", head->plan, "unit", unit_to_json(&head->unit), "attempt", head->attempt,
                     "purpose", head->purpose, "work_order", head->work_order);
}

json_t *worker_describe_unfinished(const RecordHead *head, const char *obstacle)
{
    g_autofree char *reason = obstacle ? g_utf8_make_valid(obstacle, -1) : NULL;
    json_t *json = describe_run(head);
    json_object_update_new(json, json_pack("{ss?}", "reason", reason));
    return json;
}

static json_t *describe_time_left(const Progress *progress)
{
    if (progress->planned_s == 0)
        return json_pack("{sn sn sn}", "planned_ms", "left_ms", "note");
    /* A step with a note says by itself what is left; between those, the clock does. */
    double left_s = progress->left_s - (*progress->note ? 0 : clock_now_s() - progress->reported_s);
    return json_pack("{sI sI ss?}", "planned_ms", (json_int_t)llround(progress->planned_s * 1e3), "left_ms",
                     (json_int_t)llround(fmax(left_s, 0) * 1e3), "note", *progress->note ? progress->note : NULL);
}

static json_t *describe_progress(const FixtureWorker *worker)
{
    const Progress *progress = &worker->progress;
    const Area *area = &run_panel(worker->run)->active_area;
    json_t *json = describe_run(&run_record(worker->run)->head);
    json_object_update_new(json,
                           json_pack("{ss? si si sI sI s{sf sf}}", "step", progress->step, "step_number",
                                     progress->number, "step_total", progress->total, "step_start_ms",
                                     (json_int_t)llround((progress->step_began_s - progress->run_began_s) * 1e3),
                                     "elapsed_ms", (json_int_t)llround((clock_now_s() - progress->run_began_s) * 1e3),
                                     "screen", "width_mm", area->width_mm, "height_mm", area->height_mm));
    json_object_update_new(json, describe_time_left(progress));
    return json;
}

/* A run that is still starting is not on disk yet, and may never be. */
static bool is_testing(const FixtureWorker *worker)
{
    return worker->state == WORKER_RUNNING || worker->state == WORKER_FINISHING;
}

json_t *worker_describe_prompt(const FixtureWorker *worker)
{
    return worker->prompt ? prompt_to_json(worker->prompt, worker->prompt_id) : json_null();
}

json_t *worker_describe(const FixtureWorker *worker)
{
    json_t *suffixes = json_array();
    for (guint i = 0; i < worker->fixture->recipes->len; i++)
        json_array_append_new(suffixes, json_string(((const Recipe *)worker->fixture->recipes->pdata[i])->suffix));
    const char *state = is_testing(worker) ? "running" : worker->lockout ? "locked_out" : "idle";
    return json_pack("{ss ss sb so so? so so? ss? ss? so?}", "name", worker->fixture->name, "state", state, "live",
                     is_testing(worker) || worker->lockout || !worker->is_known || !worker->fixture_lock ||
                         fixture_lock_is_live(worker->fixture_lock),
                     "suffixes", suffixes, "run", is_testing(worker) ? describe_progress(worker) : NULL, "prompt",
                     worker_describe_prompt(worker), "last_run", json_deep_copy(worker->last_run), "lockout",
                     worker->lockout, "tower_trouble", worker->tower_trouble, "unfinished",
                     json_deep_copy(worker->unfinished));
}

static unsigned lit_lamps(const FixtureWorker *worker)
{
    static const unsigned BY_VERDICT[] = {[VERDICT_PASS] = 1U << LAMP_PASS,
                                          [VERDICT_FAIL] = 1U << LAMP_FAIL,
                                          [VERDICT_ERROR] = 1U << LAMP_ERROR,
                                          [VERDICT_ABORTED] = 1U << LAMP_ERROR};
    if (is_testing(worker))
        return 1U << LAMP_RUNNING | (worker->prompt ? 1U << LAMP_PROMPT : 0);
    /* No verdict either: a conveyor must not move a module that may be live. */
    if (worker->lockout || !worker->is_known || worker->unfinished)
        return 1U << LAMP_ERROR;
    return 1U << LAMP_READY | BY_VERDICT[worker->last_verdict];
}

void worker_publish_state(FixtureWorker *worker)
{
    if (worker->tower)
        tower_show(worker->tower, lit_lamps(worker));
    events_publish(worker->config->events, "fixture", worker_describe(worker));
}

/* Takes over `json`, and returns it with the fixture and the run that it is about. */
static json_t *about(const FixtureWorker *worker, const Record *record, json_t *json)
{
    json_t *event = json_pack("{ss ss}", "fixture", worker->fixture->name, "run", record->head.id);
    json_object_update_new(event, json);
    return event;
}

void worker_publish_start(FixtureWorker *worker)
{
    const Record *record = run_record(worker->run);
    json_array_clear(worker->readings);
    events_publish(worker->config->events, "start", about(worker, record, record_head_to_json(&record->head)));
    worker_publish_state(worker);
}

static void worker_publish_prompt(FixtureWorker *worker)
{
    events_publish(worker->config->events, "prompt",
                   about(worker, run_record(worker->run), json_pack("{so}", "prompt", worker_describe_prompt(worker))));
    worker_publish_state(worker);
}

void worker_publish_verdict(FixtureWorker *worker, const Record *record)
{
    const RecordHead *head = &record->head;
    json_t *deviations = json_array();
    for (guint i = 0; i < record_count(record, PART_DEVIATIONS); i++)
        json_array_append_new(deviations, json_string(record_deviation(record, i)));
    json_decref(worker->last_run);
    /* A golden or an audited module is not the conveyor's to send on. */
    bool is_judged = head->verdict == VERDICT_PASS || head->verdict == VERDICT_FAIL;
    worker->last_verdict = is_judged && !g_str_equal(head->purpose, "production") ? VERDICT_RUNNING : head->verdict;
    worker->last_run = describe_run(head);
    json_object_update_new(worker->last_run, json_pack("{ss ss? so}", "verdict", VERDICT_NAMES[head->verdict], "reason",
                                                       head->reason, "deviations", deviations));
    events_publish(worker->config->events, "verdict", about(worker, record, record_head_to_json(head)));
}

static void on_step(void *data, const char *name, int number, int total)
{
    FixtureWorker *worker = data;
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&worker->lock);
    worker->progress.step = name;
    worker->progress.number = number;
    worker->progress.total = total;
    worker->progress.step_began_s = clock_now_s();
    *worker->progress.note = '\0';
    worker_publish_state(worker);
}

static void on_time_left(void *data, double planned_s, double left_s, const char *note)
{
    FixtureWorker *worker = data;
    Progress *progress = &worker->progress;
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&worker->lock);
    if (*progress->note && clock_now_s() - progress->reported_s < TIME_LEFT_PERIOD_S)
        return;
    progress->planned_s = planned_s;
    progress->left_s = left_s;
    progress->reported_s = clock_now_s();
    g_strlcpy(progress->note, note, sizeof progress->note);
    worker_publish_state(worker);
}

static void on_step_ended(void *data, const Record *record, guint first_measurement)
{
    FixtureWorker *worker = data;
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&worker->lock);
    for (guint i = first_measurement; i < record_count(record, PART_MEASUREMENTS); i++) {
        json_t *reading = about(worker, record, measurement_to_json(record_measurement(record, i)));
        json_array_append(worker->readings, reading);
        events_publish(worker->config->events, "reading", reading);
    }
    events_publish(worker->config->events, "step",
                   about(worker, record, step_to_json(record_step(record, record_count(record, PART_STEPS) - 1))));
}

static void on_notice(void *worker, const char *text)
{
    worker_log(worker, "%s", text);
}

static void on_finishing(void *data)
{
    FixtureWorker *worker = data;
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&worker->lock);
    worker->state = WORKER_FINISHING;
    g_cond_broadcast(&worker->changed);
}

static bool on_prompt(void *data, const Prompt *prompt, double *answer, GError **error)
{
    FixtureWorker *worker = data;
    g_mutex_lock(&worker->lock);
    worker->prompt = prompt;
    worker->prompt_id = g_uuid_string_random();
    worker_publish_prompt(worker);
    g_mutex_unlock(&worker->lock);

    bool answered = wait_descriptor(worker->answered, POLLIN, INFINITY, error) == WAIT_READY;

    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&worker->lock);
    eventfd_read(worker->answered, &(eventfd_t){0});
    worker->prompt = NULL;
    g_clear_pointer(&worker->prompt_id, g_free);
    worker_publish_prompt(worker);
    *answer = worker->answer;
    return answered;
}

RunHooks worker_hooks(FixtureWorker *worker)
{
    return (RunHooks){
        worker,      on_step, on_step_ended, on_notice, on_finishing, on_prompt, worker->config->prefer_operator_role,
        on_time_left};
}
