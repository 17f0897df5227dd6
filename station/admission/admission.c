#define ADMISSION_MAY_BEGIN_RUNS
#include "station/admission/admission.h"

#include "common/clock.h"
#include "common/text.h"
#include "db/runs/tally.h"
#include "station/engine/plan_fit.h"

/* Notes that an approval lifts a rule for this run. `action` is for the audit log, or NULL if it is there already. */
static void waive(Admission *admission, const char *action, const char *engineer, const char *deviation)
{
    const AuditEntry entry = {.actor = engineer, .action = action, .detail = deviation};
    g_array_append_val(admission->waivers, entry);
}

static const RecordHead *head_of(const Admission *admission)
{
    return &run_record(admission->run)->head;
}

static bool check_unit_is_free(Admission *admission, GString *refusal, G_GNUC_UNUSED GError **error)
{
    const char *serial = head_of(admission)->unit.serial;
    if (admission->tested_on && admission->origin == FROM_SCANNER)
        g_string_printf(refusal, "%s is already being tested on fixture %s", serial, admission->tested_on);
    else if (admission->tested_on)
        g_string_printf(refusal, "fixture %s is testing %s", admission->tested_on, serial);
    return true;
}

static bool check_double_scan(Admission *admission, GString *refusal, G_GNUC_UNUSED GError **error)
{
    if (admission->since_same_scan_s < DOUBLE_SCAN_S)
        g_string_printf(refusal, "%s was scanned a moment ago; to test it again, wait three seconds",
                        head_of(admission)->unit.serial);
    return true;
}

static bool read_calibration(Admission *admission, GError **error)
{
    if (!admission->calibration)
        admission->calibration =
            calibration_status_read(admission->bench, admission->fixture, admission->database, error);
    return admission->calibration != NULL;
}

/* Whether the run uses the role or, without a run, whether the default plan of any of the fixture's recipes does. */
static bool uses_role(const Admission *admission, const char *role)
{
    if (admission->run)
        return text_list_has(run_config(admission->run)->roles, role);
    for (guint i = 0; i < admission->fixture->recipes->len; i++) {
        const Recipe *recipe = admission->fixture->recipes->pdata[i];
        const Plan *plan = recipe_find_plan(recipe, recipe_default_plan(recipe), NULL);
        g_autoptr(GPtrArray) roles = plan ? plan_check_fixture(recipe, plan, admission->fixture, NULL) : NULL;
        if (roles && text_list_has(roles, role))
            return true;
    }
    return false;
}

static bool check_due_dates(Admission *admission, GString *refusal, GError **error)
{
    const Approval *approval = &admission->approvals[APPROVAL_CALIBRATION];
    if (!read_calibration(admission, error))
        return false;
    for (guint i = 0; i < admission->calibration->instruments->len; i++) {
        InstrumentDue *instrument = admission->calibration->instruments->pdata[i];
        if (instrument->due.state != DUE_OVERDUE || !uses_role(admission, instrument->role->config.role))
            continue;
        if (approval->engineer && !calibration_check_engineer(admission->database, approval->engineer, error))
            return false;
        if (approval->engineer) {
            instrument->override.engineer = approval->engineer;
            instrument->override.reason = approval->reason;
        }
        g_autofree char *due = calibration_describe_due(instrument->role, instrument->due);
        if (instrument->override.engineer)
            waive(admission, approval->engineer ? CALIBRATION_OVERRIDE_ACTION : NULL, instrument->override.engineer,
                  calibration_describe_override(admission->calibration, instrument));
        else
            g_string_append_printf(refusal, "%s%s", refusal->len ? "; " : "", due);
    }
    if (refusal->len)
        g_string_append(refusal, ". Calibrate, or have an engineer override that at the operator's page or with "
                                 "--override-calibration");
    return true;
}

static bool check_golden(Admission *admission, GString *refusal, GError **error)
{
    if (!read_calibration(admission, error))
        return false;
    if (!admission->run || g_str_equal(head_of(admission)->purpose, "production"))
        calibration_explain_golden(admission->calibration, refusal);
    return true;
}

static bool check_retest_limit(Admission *admission, GString *refusal, GError **error)
{
    const RecordHead *head = head_of(admission);
    const Approval *approval = &admission->approvals[APPROVAL_RETEST];
    g_autoptr(GError) cause = NULL;
    g_autoptr(Database) database = database_open(admission->database, false, &cause);
    if (!database)
        return fail(error, ERROR_STORAGE, "%s", cause->message);
    if (!tally_failed_attempts(database, head->unit.serial, head->simulated, &admission->failed_attempts, error))
        return false;
    gint64 failures = admission->failed_attempts;
    if (!operation_needs_engineer(&admission->bench->operation, failures))
        return true;
    if (approval->engineer)
        waive(admission, "run.approve", approval->engineer,
              arena_printf(admission->arena, "retest after %" G_GINT64_FORMAT " failed attempt%s, approved by %s: %s",
                           failures, failures > 1 ? "s" : "", approval->engineer, approval->reason));
    else
        g_string_printf(refusal, "%s has failed %" G_GINT64_FORMAT " time%s: another test needs an engineer, %s",
                        head->unit.serial, failures, failures > 1 ? "s" : "",
                        admission->origin == FROM_SCANNER ? "at the operator's page" : "and a reason of one line");
    return true;
}

static bool check_fixture_is_free(Admission *admission, G_GNUC_UNUSED GString *refusal, GError **error)
{
    const GError *cause = admission->fixture_error;
    return !cause || fail(error, cause->code, "%s", cause->message);
}

#define FROM_SERVICE (FROM_REST | FROM_SCANNER)
#define FROM_ANY_START (FROM_COMMAND_LINE | FROM_SERVICE)

/* A check refuses by writing its reason to `refusal`. It returns false only with an error of its own. It changes
 * nothing outside the admission. */
static const struct {
    bool (*check)(Admission *admission, GString *refusal, GError **error);
    unsigned origins;
    RefusalReason reason;
} CHECKS[] = {
    {check_unit_is_free, FROM_SERVICE, {.is_repeat = true}},
    {check_double_scan, FROM_SCANNER, {.is_repeat = true}},
    {check_due_dates, FROM_ANY_START | FROM_READY_LAMP, {"calibration-overdue", .lifted_by = APPROVAL_CALIBRATION}},
    {check_golden, FROM_ANY_START | FROM_READY_LAMP, {.code = "golden-check-needed"}},
    {check_retest_limit, FROM_SERVICE | FROM_SCAN_PREVIEW, {"retest-needs-engineer", .lifted_by = APPROVAL_RETEST}},
    {check_fixture_is_free, FROM_SERVICE, {0}},
};

static void clear_results(Admission *admission)
{
    admission->refusal = NULL;
    g_clear_pointer(&admission->waivers, g_array_unref);
    g_clear_pointer(&admission->calibration, calibration_status_free);
    g_clear_pointer(&admission->arena, arena_free);
}

void admission_clear(Admission *admission)
{
    clear_results(admission);
    g_clear_pointer(&admission->run, run_free);
    g_clear_pointer(&admission->tested_on, g_free);
    g_clear_error(&admission->fixture_error);
}

bool admission_create_run(Admission *admission, Catalog *catalog, const Bench *bench, const RunRequest *request,
                          GError **error)
{
    admission->run = run_new(catalog, bench, request, error);
    admission->bench = bench;
    admission->fixture = admission->run ? run_fixture(admission->run) : NULL;
    return admission->run != NULL;
}

bool admission_check(Admission *admission, GError **error)
{
    clear_results(admission);
    admission->arena = arena_new();
    admission->waivers = g_array_new(FALSE, FALSE, sizeof(AuditEntry));
    g_autoptr(GString) refusal = g_string_new(NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(CHECKS); i++) {
        if (CHECKS[i].origins & admission->origin && !CHECKS[i].check(admission, refusal, error))
            return false;
        if (refusal->len) {
            admission->refusal = &CHECKS[i].reason;
            return fail(error, ERROR_INPUT, "%s", refusal->str);
        }
    }
    return true;
}

bool admission_begin_run(Admission *admission, Store *store, FixtureLock *lock, GError **error)
{
    g_assert(admission->origin & FROM_ANY_START);
    if (!admission_check(admission, error))
        return false;
    for (guint i = 0; i < admission->waivers->len; i++) {
        const AuditEntry *waiver = &g_array_index(admission->waivers, AuditEntry, i);
        run_deviate(admission->run, "%s", waiver->detail);
        if (!waiver->action || admission->origin != FROM_COMMAND_LINE)
            continue;
        const AuditEntry entry = {clock_wall_ms(), waiver->actor,          "command line",
                                  waiver->action,  head_of(admission)->id, waiver->detail};
        g_autoptr(Database) database = database_open(admission->database, false, error);
        if (!database || !audit_add(database, &entry, error))
            return false;
    }
    return run_begin(admission->run, store, lock, error);
}
