/* The checks that can be made only once a run has begun and its instruments have answered, but before power. */
#include "common/clock.h"
#include "db/runs/history.h"
#include "station/admission/admission.h"
#include "station/engine/resume.h"
#include "station/replay/record_run.h"
#include "station/uplink/route.h"

static bool needs_golden_instruments(const Run *run)
{
    return run_fixture(run)->golden->len > 0 && g_str_equal(run_record(run)->head.purpose, "production");
}

/* Returns the last instrument that had this role, since a resumed run may have had two. */
static const InstrumentUsed *used_as(const Record *record, const char *role)
{
    for (guint i = record_count(record, PART_INSTRUMENTS); i-- > 0;) {
        const InstrumentUsed *used = &g_array_index(record->parts[PART_INSTRUMENTS], InstrumentUsed, i);
        if (g_str_equal(used->role, role))
            return used;
    }
    return NULL;
}

static char *name_of(const InstrumentUsed *used)
{
    return g_strdup_printf("%s%s%s", used->model ? used->model : "no model", used->serial ? " with serial " : "",
                           used->serial ? used->serial : "");
}

/* An instrument that is exchanged for another at the same address shows in no file. */
static bool compare_instruments(Run *run, G_GNUC_UNUSED GString *deviation, GError **error)
{
    g_autoptr(CalibrationStatus) status =
        calibration_status_read(run_config(run)->bench, run_fixture(run), store_path(run_store(run)), error);
    if (!status || !status->check.id)
        return status != NULL;
    g_autoptr(Database) database = database_open(store_path(run_store(run)), false, error);
    g_autoptr(Record) check = database ? history_run(database, status->check.id, error) : NULL;
    for (int rank = 1; check && role_with_golden_rank(rank); rank++) {
        const char *role = role_with_golden_rank(rank);
        const InstrumentUsed *then = used_as(check, role);
        const InstrumentUsed *now = used_as(run_record(run), role);
        g_autofree char *was = then ? name_of(then) : NULL;
        g_autofree char *is = now ? name_of(now) : NULL;
        if (was && is && !g_str_equal(was, is))
            return fail(error, ERROR_UNSAFE, "%s is %s, and at the golden check it was %s: test golden module %s again",
                        role, is, was, status->check.serial);
    }
    return check != NULL;
}

/* A plan in the chamber dries the module itself. */
static bool needs_rest(const Run *run)
{
    return run_config(run)->plan->powers && !resume_chamber_rules(run);
}

static bool check_has_rested(Run *run, G_GNUC_UNUSED GString *deviation, GError **error)
{
    gint64 ends_ms = 0;
    if (!store_earliest_power_on(run_store(run), &run_record(run)->head, &ends_ms, error))
        return false;
    g_autofree char *end = clock_format(ends_ms);
    return clock_wall_ms() >= ends_ms ||
           fail(error, ERROR_UNSAFE,
                "this module's run in a chamber ended before its recovery, so it may be wet: leave it off until %s",
                end);
}

static bool needs_route(const Run *run)
{
    return !run_is_resumed(run) &&
           route_is_checked(&run_config(run)->bench->uplink.route_check, &run_record(run)->head);
}

static bool ask_the_mes(Run *run, GString *deviation, GError **error)
{
    const RouteCheck *check = &run_config(run)->bench->uplink.route_check;
    g_autofree char *refusal = NULL;
    g_autoptr(GError) silence = NULL;
    if (route_ask(check, &run_record(run)->head, &refusal, &silence) && !refusal)
        return true;
    if (refusal) {
        /* Neither the module nor the station is at fault, so this is no fail and no error. */
        g_autofree char *reason =
            g_strconcat("the MES does not allow this unit here", *refusal ? ": " : "", refusal, NULL);
        run_stop(run, STOP_ABORT, reason);
        return fail(error, ERROR_CANCELLED, "%s", reason);
    }
    if (!wait_check(error))
        return false;
    if (check->no_answer == NO_ANSWER_REFUSE)
        return fail(error, ERROR_LINK, "not tested without the MES's consent (no_answer: refuse): %s",
                    silence->message);
    g_string_append_printf(deviation, "tested without the MES's consent (no_answer: test): %s", silence->message);
    run_notify(run, deviation->str);
    return true;
}

static const struct {
    bool (*applies)(const Run *run);
    RunCheck check;
} CHECKS[] = {
    {needs_golden_instruments, {CHECK_WHEN_IDENTIFIED, "database", "golden.instruments", .check = compare_instruments}},
    {needs_rest, {CHECK_WHEN_CONNECTED, "database", "unit.has_rested", .check = check_has_rested}},
    {needs_route, {CHECK_AS_STEP, "MES", "unit.route", "route check", ask_the_mes}},
};

bool run_execute_checked(Run *run, const RunHooks *hooks)
{
    for (size_t i = 0; i < G_N_ELEMENTS(CHECKS); i++)
        if (CHECKS[i].applies(run))
            run_add_check(run, &CHECKS[i].check);
    return run_execute_recorded(run, hooks);
}
