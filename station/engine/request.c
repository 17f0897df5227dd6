/* From a request to a run that is ready to begin. */
#include "common/clock.h"
#include "common/text.h"
#include "station/admission/calibration_check.h"
#include "station/engine/calibrated.h"
#include "station/engine/plan_fit.h"
#include "station/engine/turn.h"
#include "station/label/identify.h"
#include "station/replay/recorder.h"

#define LONGEST_FREE_TEXT 200
#define DEFAULT_PLAN "line"

static bool check_free_text(const char *what, const char *text, GError **error)
{
    return !text || (*text && strlen(text) <= LONGEST_FREE_TEXT && text_is_plain(text)) ||
           fail(error, ERROR_INPUT, "the %s must be one line of text, of 1 to %d bytes", what, LONGEST_FREE_TEXT);
}

static const char *choose_purpose(const char *given, const char *plan, GError **error)
{
    if (!given)
        return g_str_equal(plan, DEFAULT_PLAN) ? "production" : "audit";
    int index = text_index(PURPOSE_NAMES, given);
    if (index >= 0)
        return PURPOSE_NAMES[index];
    g_autofree char *shown = text_printable(given);
    g_autofree char *hint = text_suggest(shown, PURPOSE_NAMES);
    fail(error, ERROR_INPUT, "unknown purpose \"%s\"%s", shown, hint);
    return NULL;
}

static bool identify(Catalog *catalog, const Run *run, const RunRequest *request, Identified *identified,
                     GError **error)
{
    const char *ordered = request->work_order ? node_get_text(run->bench->work_orders, request->work_order) : NULL;
    if (!identify_unit(catalog, &(Cabling){run->fixture->name, run->fixture->recipes}, request->label,
                       request->suffix ? request->suffix : ordered, identified, error))
        return false;
    return !ordered || g_ascii_strcasecmp(ordered, identified->recipe->suffix) == 0 ||
           fail(error, ERROR_INPUT, "work order %s is for %s, not %s", request->work_order, ordered,
                identified->recipe->suffix);
}

static bool prepare(Run *run, Catalog *catalog, const RunRequest *request, GError **error)
{
    const char *plan = request->plan ? request->plan : DEFAULT_PLAN;
    const char *purpose = NULL;
    Identified identified;
    if (!check_free_text("operator", request->operator_name, error) ||
        !check_free_text("work order", request->work_order, error) ||
        ((request->override_engineer || request->override_reason) &&
         !fitness_check_approval(request->override_engineer, request->override_reason, error)) ||
        !(purpose = choose_purpose(request->purpose, plan, error)) ||
        !(run->fixture = bench_find_fixture(run->bench, request->fixture, error)) ||
        !identify(catalog, run, request, &identified, error) ||
        !(run->plan = recipe_find_plan(identified.recipe, plan, error)) ||
        !(run->roles = plan_check_fixture(identified.recipe, run->plan, run->fixture, error)))
        return false;
    run->recipe = identified.recipe;
    run->warning = *identified.warning ? g_strdup(identified.warning) : NULL;
    run->started_s = clock_now_s();
    g_autofree char *id = g_uuid_string_random();
    run->record = record_new(&(RecordHead){
        .id = id,
        .station = run->bench->station,
        .fixture = run->fixture->name,
        .simulated = run->bench->simulated,
        .operator_name = request->operator_name,
        .work_order = request->work_order,
        .purpose = purpose,
        .unit = identified.unit,
        .plan = plan,
        .revision = run->recipe->revision,
        .recipe_sha256 = recipe_sha256(run->recipe),
        .started_ms = clock_wall_ms(),
    });
    run->override_engineer = g_strdup(request->override_engineer);
    run->override_reason = g_strdup(request->override_reason);
    run->skips_calibration_checks = request->skips_calibration_checks;
    return golden_prepare(run, error);
}

Run *run_new(Catalog *catalog, const Bench *bench, const RunRequest *request, GError **error)
{
    g_autoptr(Run) run = g_new0(Run, 1);
    run->catalog = catalog;
    run->bench = bench;
    run->recorder = recorder_new();
    run->trouble = g_string_new(NULL);
    run->checkpoint = checkpoint_new();
    g_mutex_init(&run->stop.lock);
    run->stop.steps = cancel_new();
    run->stop.cleanups = cancel_new();
    RunRequest adapted = *request;
    golden_adapt_request(bench, &adapted);
    return prepare(run, catalog, &adapted, error) ? g_steal_pointer(&run) : NULL;
}

void run_free(Run *run)
{
    turn_end(run);
    g_clear_pointer(&run->record, record_free);
    g_clear_pointer(&run->roles, g_ptr_array_unref);
    g_string_free(run->trouble, TRUE);
    recorder_free(run->recorder);
    checkpoint_free(run->checkpoint);
    g_free(run->warning);
    g_free(run->override_engineer);
    g_free(run->override_reason);
    g_free(run->stop.reason);
    cancel_free(run->stop.steps);
    cancel_free(run->stop.cleanups);
    g_mutex_clear(&run->stop.lock);
    g_free(run);
}

const Fixture *run_fixture(const Run *run)
{
    return run->fixture;
}

const Record *run_record(const Run *run)
{
    return run->record;
}
