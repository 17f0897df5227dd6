/* What a slot tells of itself: its status, its events and its lamps. */
#include "common/clock.h"
#include "db/record/record_json.h"
#include "station/service/slot_private.h"

static json_t *describe_run(const RecordHead *head)
{
    return json_pack("{ss ss ss ss so si ss ss?}", "id", head->id, "serial", head->unit.serial, "suffix",
                     head->unit.suffix, "plan", head->plan, "unit", unit_to_json(&head->unit), "attempt", head->attempt,
                     "purpose", head->purpose, "work_order", head->work_order);
}

json_t *slot_describe_unfinished(const RecordHead *head, const char *obstacle)
{
    g_autofree char *reason = obstacle ? g_utf8_make_valid(obstacle, -1) : NULL;
    json_t *json = describe_run(head);
    json_object_update_new(json, json_pack("{ss?}", "reason", reason));
    return json;
}

static json_t *describe_outlook(const Progress *progress)
{
    if (progress->planned_s == 0)
        return json_pack("{sn sn sn}", "planned_ms", "left_ms", "note");
    /* A step with a note says by itself what is left; between those, the clock does. */
    double left_s = progress->left_s - (*progress->note ? 0 : clock_now_s() - progress->outlook_s);
    return json_pack("{sI sI ss?}", "planned_ms", (json_int_t)llround(progress->planned_s * 1e3), "left_ms",
                     (json_int_t)llround(fmax(left_s, 0) * 1e3), "note", *progress->note ? progress->note : NULL);
}

static json_t *describe_progress(const Slot *slot)
{
    const Progress *progress = &slot->progress;
    const Area *area = &run_panel(slot->run)->active_area;
    json_t *json = describe_run(&run_record(slot->run)->head);
    json_object_update_new(json,
                           json_pack("{ss? si si sI sI s{sf sf}}", "step", progress->step, "step_number",
                                     progress->number, "step_total", progress->total, "step_start_ms",
                                     (json_int_t)llround((progress->step_began_s - progress->run_began_s) * 1e3),
                                     "elapsed_ms", (json_int_t)llround((clock_now_s() - progress->run_began_s) * 1e3),
                                     "screen", "width_mm", area->width_mm, "height_mm", area->height_mm));
    json_object_update_new(json, describe_outlook(progress));
    return json;
}

/* One that is still starting is not on disk yet, and may never be. */
static bool is_testing(const Slot *slot)
{
    return slot->state == SLOT_RUNNING || slot->state == SLOT_FINISHING;
}

json_t *slot_describe_prompt(const Slot *slot)
{
    return slot->prompt ? prompt_to_json(slot->prompt, slot->prompt_id) : json_null();
}

json_t *slot_describe(const Slot *slot)
{
    json_t *suffixes = json_array();
    for (guint i = 0; i < slot->fixture->recipes->len; i++)
        json_array_append_new(suffixes, json_string(((const Recipe *)slot->fixture->recipes->pdata[i])->suffix));
    const char *state = is_testing(slot) ? "running" : slot->lockout ? "locked_out" : "idle";
    return json_pack("{ss ss sb so so? so so? ss? ss? so?}", "name", slot->fixture->name, "state", state, "live",
                     is_testing(slot) || slot->lockout || !slot->is_known || !slot->claim ||
                         fixture_lock_is_live(slot->claim),
                     "suffixes", suffixes, "run", is_testing(slot) ? describe_progress(slot) : NULL, "prompt",
                     slot_describe_prompt(slot), "last_run", json_deep_copy(slot->last_run), "lockout", slot->lockout,
                     "tower_trouble", slot->tower_trouble, "unfinished", json_deep_copy(slot->unfinished));
}

static unsigned lit_lamps(const Slot *slot)
{
    static const unsigned BY_VERDICT[] = {[VERDICT_PASS] = 1U << LAMP_PASS,
                                          [VERDICT_FAIL] = 1U << LAMP_FAIL,
                                          [VERDICT_ERROR] = 1U << LAMP_ERROR,
                                          [VERDICT_ABORTED] = 1U << LAMP_ERROR};
    if (is_testing(slot))
        return 1U << LAMP_RUNNING | (slot->prompt ? 1U << LAMP_PROMPT : 0);
    /* No verdict either: a conveyor must not move a module that may be live. */
    if (slot->lockout || !slot->is_known || slot->unfinished)
        return 1U << LAMP_ERROR;
    return 1U << LAMP_READY | BY_VERDICT[slot->last_verdict];
}

void slot_tell_state(Slot *slot)
{
    if (slot->tower)
        tower_show(slot->tower, lit_lamps(slot));
    events_publish(slot->events, "fixture", slot_describe(slot));
}

/* Takes over `json`, and returns it with the fixture and the run that it is about. */
static json_t *about(const Slot *slot, const RecordHead *head, json_t *json)
{
    json_t *event = json_pack("{ss ss}", "fixture", slot->fixture->name, "run", head->id);
    json_object_update_new(event, json);
    return event;
}

static json_t *about_the_run(const Slot *slot, json_t *json)
{
    return about(slot, &run_record(slot->run)->head, json);
}

void slot_tell_start(Slot *slot)
{
    json_array_clear(slot->readings);
    events_publish(slot->events, "start", about_the_run(slot, record_head_to_json(&run_record(slot->run)->head)));
    slot_tell_state(slot);
}

void slot_tell_step(Slot *slot, const Record *record, guint first_measurement)
{
    for (guint i = first_measurement; i < record_count(record, PART_MEASUREMENTS); i++) {
        json_t *reading = about_the_run(slot, measurement_to_json(record_measurement(record, i)));
        json_array_append(slot->readings, reading);
        events_publish(slot->events, "reading", reading);
    }
    events_publish(slot->events, "step",
                   about_the_run(slot, step_to_json(record_step(record, record_count(record, PART_STEPS) - 1))));
}

void slot_tell_prompt(Slot *slot)
{
    events_publish(slot->events, "prompt",
                   about_the_run(slot, json_pack("{so}", "prompt", slot_describe_prompt(slot))));
    slot_tell_state(slot);
}

void slot_tell_verdict(Slot *slot, const Record *record)
{
    const RecordHead *head = &record->head;
    json_t *deviations = json_array();
    for (guint i = 0; i < record_count(record, PART_DEVIATIONS); i++)
        json_array_append_new(deviations, json_string(record_deviation(record, i)));
    json_decref(slot->last_run);
    /* A golden or an audited module is not the conveyor's to send on. */
    bool is_judged = head->verdict == VERDICT_PASS || head->verdict == VERDICT_FAIL;
    slot->last_verdict = is_judged && !g_str_equal(head->purpose, "production") ? VERDICT_RUNNING : head->verdict;
    slot->last_run = describe_run(head);
    json_object_update_new(slot->last_run, json_pack("{ss ss? so}", "verdict", VERDICT_NAMES[head->verdict], "reason",
                                                     head->reason, "deviations", deviations));
    events_publish(slot->events, "verdict", about(slot, head, record_head_to_json(head)));
}
