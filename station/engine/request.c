/* Makes a run from a request, and gives access to its parts. */
#include "common/clock.h"
#include "common/text.h"
#include "station/engine/plan_fit.h"
#include "station/engine/run_private.h"
#include "station/label/identify.h"

#define LONGEST_FREE_TEXT 200

static bool check_free_text(const char *what, const char *text, GError **error)
{
    return !text || (*text && strlen(text) <= LONGEST_FREE_TEXT && text_is_plain(text)) ||
           fail(error, ERROR_INPUT, "the %s must be one line of text, of 1 to %d bytes", what, LONGEST_FREE_TEXT);
}

/* Gives the purpose in its proper spelling, and leaves NULL as it is. */
static bool read_purpose(const char *given, const char **purpose, GError **error)
{
    int index = given ? text_index(PURPOSE_NAMES, given) : -1;
    *purpose = index >= 0 ? PURPOSE_NAMES[index] : NULL;
    if (!given || *purpose)
        return true;
    g_autofree char *shown = text_printable(given);
    g_autofree char *hint = text_suggest(shown, PURPOSE_NAMES);
    return fail(error, ERROR_INPUT, "unknown purpose \"%s\"%s", shown, hint);
}

static bool identify(const RunConfig *config, const RunRequest *request, Identified *identified, GError **error)
{
    const char *ordered = request->work_order ? node_get_text(config->bench->work_orders, request->work_order) : NULL;
    if (!identify_unit(config->catalog, &(Cabling){config->fixture->name, config->fixture->recipes}, request->label,
                       request->suffix ? request->suffix : ordered, identified, error))
        return false;
    return !ordered || g_ascii_strcasecmp(ordered, identified->recipe->suffix) == 0 ||
           fail(error, ERROR_INPUT, "work order %s is for %s, not %s", request->work_order, ordered,
                identified->recipe->suffix);
}

static bool prepare(Run *run, const RunRequest *request, GError **error)
{
    RunConfig *config = &run->config;
    const char *purpose = NULL;
    Identified identified;
    if (!check_free_text("operator", request->operator_name, error) ||
        !check_free_text("work order", request->work_order, error) ||
        !read_purpose(request->purpose, &purpose, error) ||
        !(config->fixture = bench_find_fixture(config->bench, request->fixture, error)) ||
        !identify(config, request, &identified, error))
        return false;
    config->recipe = identified.recipe;
    const char *plan = request->plan ? request->plan : recipe_default_plan(config->recipe);
    if (!(config->plan = recipe_find_plan(config->recipe, plan, error)) ||
        !(config->roles = plan_check_fixture(config->recipe, config->plan, config->fixture, error)))
        return false;
    if (!purpose)
        purpose = recipe_is_production_plan(config->recipe, plan) ? "production" : "audit";
    run->warning = *identified.warning ? g_strdup(identified.warning) : NULL;
    run->started_s = clock_now_s();
    g_autofree char *id = g_uuid_string_random();
    run->record = record_new(&(RecordHead){
        .id = id,
        .station = config->bench->station,
        .fixture = config->fixture->name,
        .simulated = config->bench->simulated,
        .operator_name = request->operator_name,
        .work_order = request->work_order,
        .purpose = purpose,
        .unit = identified.unit,
        .plan = plan,
        .revision = config->recipe->revision,
        .recipe_sha256 = recipe_sha256(config->recipe),
        .started_ms = clock_wall_ms(),
    });
    run->session = session_new(&(SessionConfig){config->bench, config->fixture, config->recipe, config->roles,
                                                config->plan->highest_v, run->stop.steps, run_session_listener(run)});
    return golden_check_plan(run, error);
}

Run *run_new(Catalog *catalog, const Bench *bench, const RunRequest *request, GError **error)
{
    g_autoptr(Run) run = g_new0(Run, 1);
    run->config = (RunConfig){catalog, .bench = bench};
    run->checks = g_array_new(FALSE, FALSE, sizeof(RunCheck));
    run->errors = g_string_new(NULL);
    run->checkpoint = checkpoint_new();
    g_mutex_init(&run->stop.lock);
    run->stop.steps = cancel_new();
    run->stop.cleanups = cancel_new();
    run_observe(run, NULL);
    RunRequest adapted = *request;
    golden_adapt_request(bench, &adapted);
    return prepare(run, &adapted, error) ? g_steal_pointer(&run) : NULL;
}

void run_free(Run *run)
{
    g_clear_pointer(&run->session, session_free);
    g_clear_pointer(&run->record, record_free);
    g_clear_pointer(&run->config.roles, g_ptr_array_unref);
    g_string_free(run->errors, TRUE);
    g_array_unref(run->checks);
    checkpoint_free(run->checkpoint);
    g_free(run->warning);
    g_free(run->stop.reason);
    cancel_free(run->stop.steps);
    cancel_free(run->stop.cleanups);
    g_mutex_clear(&run->stop.lock);
    g_free(run);
}

const Fixture *run_fixture(const Run *run)
{
    return run->config.fixture;
}

const Record *run_record(const Run *run)
{
    return run->record;
}

const RunConfig *run_config(const Run *run)
{
    return &run->config;
}

Session *run_session(const Run *run)
{
    return run->session;
}

const Panel *run_panel(const Run *run)
{
    return &run->config.recipe->panel;
}

Instrument *run_instrument(const Run *run, const char *role)
{
    return session_instrument(run->session, role);
}

double run_speed(const Run *run)
{
    return run->config.bench->speed;
}

Store *run_store(const Run *run)
{
    return run->store;
}

double run_started_s(const Run *run)
{
    return run->started_s;
}

bool run_is_stopped(const Run *run)
{
    return cancel_fired(run->stop.steps);
}

bool run_is_resumed(const Run *run)
{
    return run->checkpoint->position.action != CHECKPOINT_NONE;
}

void run_add_check(Run *run, const RunCheck *check)
{
    g_array_append_vals(run->checks, check, 1);
}

const GArray *run_checks(const Run *run)
{
    return run->checks;
}

Record *run_take_record(Run *run)
{
    return g_steal_pointer(&run->record);
}
