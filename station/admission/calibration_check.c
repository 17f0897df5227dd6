#include "station/admission/calibration_check.h"

#include "common/clock.h"
#include "common/text.h"

#define LONGEST_APPROVAL_TEXT 200
#define OVERRIDE_ACTION "calibration.override"

const char *const GOLDEN_STATE_NAMES[] = {"none", "agreed", "missing", "drifted", NULL};

static gint64 shift_of(const Bench *bench, gint64 wall_ms)
{
    g_autoptr(GDateTime) time = g_date_time_new_from_unix_local(wall_ms / 1000);
    return operation_shift_start_ms(&bench->operation, time);
}

static bool read_golden(Fitness *fitness, const Bench *bench, Database *database, gint64 shift_ms, GError **error)
{
    const Fixture *fixture = fitness->fixture;
    for (guint i = 0; i < fixture->golden->len; i++) {
        const GoldenModule *module = fixture->golden->pdata[i];
        const RecordHead like = {.station = bench->station,
                                 .fixture = fixture->name,
                                 .simulated = bench->simulated,
                                 .unit = {module->serial, .suffix = module->recipe->suffix}};
        if (!golden_find_later(database, fitness->arena, &like, &fitness->check, error))
            return false;
    }
    const GoldenCheck *check = &fitness->check;
    /* The same shift, not a later one: a check made while the clock was ahead must not stand for months. */
    bool has_agreed = check->id && check->agrees && shift_of(bench, check->finished_ms) == shift_ms;
    fitness->is_void = has_agreed && g_strcmp0(check->setup, fixture_golden(fixture, check->serial)->setup) != 0;
    fitness->golden = fixture->golden->len == 0         ? GOLDEN_NONE
                      : check->id && !check->agrees     ? GOLDEN_DRIFTED
                      : has_agreed && !fitness->is_void ? GOLDEN_AGREED
                                                        : GOLDEN_MISSING;
    return true;
}

Fitness *fitness_read(const Bench *bench, const Fixture *fixture, const char *database, GError **error)
{
    g_autoptr(Fitness) fitness = g_new(Fitness, 1);
    *fitness = (Fitness){arena_new(), .fixture = fixture};
    fitness->dated = arena_array(fitness->arena);
    gint64 now_ms = clock_wall_ms();
    gint64 shift_ms = shift_of(bench, now_ms);
    g_autoptr(Database) opened = NULL;
    for (guint i = 0; i < fixture->roles->len; i++) {
        const Role *role = fixture->roles->pdata[i];
        Dated *dated = arena_alloc(fitness->arena, sizeof(Dated));
        *dated = (Dated){role, calibration_due(bench, role, now_ms),
                         (Override){bench->station, fixture->name, role->config.role,
                                    .calibration_due = role->config.calibration_due, shift_ms}};
        if (dated->due.state != DUE_UNTRACKED)
            g_ptr_array_add(fitness->dated, dated);
        if (dated->due.state == DUE_OVERDUE && !((opened || (opened = database_open(database, false, error))) &&
                                                 overrides_find(opened, fitness->arena, &dated->override, error)))
            return NULL;
    }
    if (fixture->golden->len > 0 && !opened && !(opened = database_open(database, false, error)))
        return NULL;
    return read_golden(fitness, bench, opened, shift_ms, error) ? g_steal_pointer(&fitness) : NULL;
}

void fitness_free(Fitness *fitness)
{
    arena_free(fitness->arena);
    g_free(fitness);
}

/* Why production is blocked, and what to do; NULL if the golden check does not block it. */
const char *fitness_golden_obstacle(const Fitness *fitness)
{
    const Fixture *fixture = fitness->fixture;
    g_autoptr(GString) serials = g_string_new(NULL);
    for (guint i = 0; i < fixture->golden->len; i++)
        g_string_append_printf(serials, "%s%s", i ? " or " : "",
                               ((const GoldenModule *)fixture->golden->pdata[i])->serial);
    if (fitness->golden == GOLDEN_DRIFTED)
        return arena_printf(fitness->arena,
                            "fixture %s has drifted: its last golden check disagreed. Have an engineer see to the "
                            "bench, then test golden module %s again",
                            fixture->name, serials->str);
    if (fitness->is_void)
        return arena_printf(fitness->arena,
                            "an instrument, a matrix or the reference values of fixture %s have changed since its "
                            "golden check: test golden module %s again",
                            fixture->name, serials->str);
    return fitness->golden != GOLDEN_MISSING
               ? NULL
               : arena_printf(fitness->arena,
                              "fixture %s has had no golden check this shift: test golden module %s first",
                              fixture->name, serials->str);
}

static bool is_one_line(const char *text)
{
    return text && text[strspn(text, " ")] && strlen(text) <= LONGEST_APPROVAL_TEXT && text_is_plain(text);
}

bool fitness_check_approval(const char *engineer, const char *reason, GError **error)
{
    return (is_one_line(engineer) && is_one_line(reason)) ||
           fail(error, ERROR_INPUT,
                "an override needs an engineer's name and a reason, each one line of up to %d bytes",
                LONGEST_APPROVAL_TEXT);
}

static const char *describe_override(const Fitness *fitness, const Dated *dated)
{
    const Override *override = &dated->override;
    return arena_printf(fitness->arena, "the calibration of %s was due on %s, overridden by %s: %s", override->role,
                        override->calibration_due, override->engineer, override->reason);
}

bool fitness_override(Fitness *fitness, const char *database, const AuditEntry *by, const char *engineer,
                      const char *reason, GError **error)
{
    g_autoptr(Database) opened = database_open(database, false, error);
    if (!opened)
        return false;
    bool is_needed = false;
    bool done = database_begin_write(opened, error);
    for (guint i = 0; done && i < fitness->dated->len; i++) {
        Dated *dated = fitness->dated->pdata[i];
        if (dated->due.state != DUE_OVERDUE)
            continue;
        is_needed = true;
        dated->override.engineer = engineer;
        dated->override.reason = reason;
        const AuditEntry entry = {clock_wall_ms(),
                                  by->actor,
                                  by->origin,
                                  OVERRIDE_ACTION,
                                  fitness->fixture->name,
                                  describe_override(fitness, dated)};
        done = overrides_add(opened, &dated->override, error) && audit_add(opened, &entry, error);
    }
    return database_end_transaction(opened, done, error) &&
           (is_needed || fail(error, ERROR_BUSY, "fixture %s has no overdue instrument", fitness->fixture->name));
}

typedef struct {
    const char *name;
    bool has_accounts;
    bool is_engineer;
} Search;

static void look_for_engineer(const Account *account, G_GNUC_UNUSED const char *session_hash,
                              G_GNUC_UNUSED gint64 expires_ms, void *data)
{
    Search *search = data;
    search->has_accounts = true;
    search->is_engineer |= account->role == ROLE_ENGINEER && g_ascii_strcasecmp(account->name, search->name) == 0;
}

/* The request's own override, for this run alone. Whoever can write the database needs no password. */
static bool override_once(const Run *run, const OneOverride *once, const Fitness *fitness, Dated *dated,
                          const char *database, GError **error)
{
    Search search = {.name = once->engineer};
    g_autoptr(Database) opened = database_open(database, false, error);
    if (!opened || !accounts_each(opened, look_for_engineer, &search, error))
        return false;
    if (search.has_accounts && !search.is_engineer)
        return fail(error, ERROR_INPUT, "%s is not an engineer among this station's accounts", search.name);
    dated->override.engineer = once->engineer;
    dated->override.reason = once->reason;
    return audit_add(opened,
                     &(AuditEntry){clock_wall_ms(), once->engineer, "command line", OVERRIDE_ACTION,
                                   run_record(run)->head.id, describe_override(fitness, dated)},
                     error);
}

static bool is_overdue_in(const Run *run, const Dated *dated)
{
    return dated->due.state == DUE_OVERDUE &&
           g_ptr_array_find_with_equal_func(run_config(run)->roles, dated->role->config.role, g_str_equal, NULL);
}

static const char *find_overdue(const Run *run, const OneOverride *once, const Fitness *fitness)
{
    g_autoptr(GString) overdue = g_string_new(NULL);
    for (guint i = 0; i < fitness->dated->len; i++) {
        const Dated *dated = fitness->dated->pdata[i];
        g_autofree char *text = calibration_describe_due(dated->role, dated->due);
        if (is_overdue_in(run, dated) && !dated->override.engineer && !once->engineer)
            g_string_append_printf(overdue, "%s%s", overdue->len ? "; " : "", text);
    }
    return overdue->len == 0 ? NULL
                             : arena_printf(fitness->arena,
                                            "%s. Calibrate, or have an engineer override that at the operator's page "
                                            "or with --override-calibration",
                                            overdue->str);
}

bool fitness_admit(Run *run, const OneOverride *once, const char *database, Hindrance *hindrance, GError **error)
{
    *hindrance = HINDRANCE_NONE;
    g_autoptr(Fitness) fitness = fitness_read(run_config(run)->bench, run_fixture(run), database, error);
    if (!fitness)
        return false;
    const char *overdue = find_overdue(run, once, fitness);
    const char *unchecked =
        g_str_equal(run_record(run)->head.purpose, "production") ? fitness_golden_obstacle(fitness) : NULL;
    if (overdue || unchecked) {
        *hindrance = overdue ? HINDRANCE_OVERDUE : HINDRANCE_GOLDEN;
        return fail(error, ERROR_INPUT, "%s", overdue ? overdue : unchecked);
    }
    for (guint i = 0; i < fitness->dated->len; i++) {
        Dated *dated = fitness->dated->pdata[i];
        if (!is_overdue_in(run, dated))
            continue;
        if (once->engineer && !override_once(run, once, fitness, dated, database, error))
            return false;
        run_deviate(run, "%s", describe_override(fitness, dated));
    }
    return true;
}
