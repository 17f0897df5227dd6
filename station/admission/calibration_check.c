#include "station/admission/calibration_check.h"

#include "common/clock.h"
#include "common/text.h"

#define LONGEST_APPROVAL_TEXT 200

const char *const GOLDEN_STATE_NAMES[] = {"none", "agreed", "missing", "drifted", NULL};

static gint64 shift_of(const Bench *bench, gint64 wall_ms)
{
    g_autoptr(GDateTime) time = g_date_time_new_from_unix_local(wall_ms / 1000);
    return operation_shift_start_ms(&bench->operation, time);
}

static bool read_golden(CalibrationStatus *status, const Bench *bench, Database *database, gint64 shift_ms,
                        GError **error)
{
    const Fixture *fixture = status->fixture;
    for (guint i = 0; i < fixture->golden->len; i++) {
        const GoldenModule *module = fixture->golden->pdata[i];
        const RecordHead like = {.station = bench->station,
                                 .fixture = fixture->name,
                                 .simulated = bench->simulated,
                                 .unit = {module->serial, .suffix = module->recipe->suffix}};
        if (!golden_find_later(database, status->arena, &like, &status->check, error))
            return false;
    }
    const GoldenCheck *check = &status->check;
    /* The same shift, not a later one: a check made while the clock was ahead must not stand for months. */
    bool has_agreed = check->id && check->agrees && shift_of(bench, check->finished_ms) == shift_ms;
    status->is_void = has_agreed && g_strcmp0(check->setup, fixture_golden(fixture, check->serial)->setup) != 0;
    status->golden = fixture->golden->len == 0        ? GOLDEN_NONE
                     : check->id && !check->agrees    ? GOLDEN_DRIFTED
                     : has_agreed && !status->is_void ? GOLDEN_AGREED
                                                      : GOLDEN_MISSING;
    return true;
}

CalibrationStatus *calibration_status_read(const Bench *bench, const Fixture *fixture, const char *database,
                                           GError **error)
{
    g_autoptr(CalibrationStatus) status = g_new(CalibrationStatus, 1);
    *status = (CalibrationStatus){arena_new(), .fixture = fixture};
    status->instruments = arena_array(status->arena);
    gint64 now_ms = clock_wall_ms();
    gint64 shift_ms = shift_of(bench, now_ms);
    g_autoptr(Database) opened = NULL;
    for (guint i = 0; i < fixture->roles->len; i++) {
        const Role *role = fixture->roles->pdata[i];
        InstrumentDue *instrument = arena_alloc(status->arena, sizeof(InstrumentDue));
        *instrument = (InstrumentDue){role, calibration_due(bench, role, now_ms),
                                      (Override){bench->station, fixture->name, role->config.role,
                                                 .calibration_due = role->config.calibration_due, shift_ms}};
        if (instrument->due.state != DUE_UNTRACKED)
            g_ptr_array_add(status->instruments, instrument);
        if (instrument->due.state == DUE_OVERDUE &&
            !((opened || (opened = database_open(database, false, error))) &&
              overrides_find(opened, status->arena, &instrument->override, error)))
            return NULL;
    }
    if (fixture->golden->len > 0 && !opened && !(opened = database_open(database, false, error)))
        return NULL;
    return read_golden(status, bench, opened, shift_ms, error) ? g_steal_pointer(&status) : NULL;
}

void calibration_status_free(CalibrationStatus *status)
{
    arena_free(status->arena);
    g_free(status);
}

void calibration_explain_golden(const CalibrationStatus *status, GString *text)
{
    const Fixture *fixture = status->fixture;
    g_autoptr(GString) serials = g_string_new(NULL);
    for (guint i = 0; i < fixture->golden->len; i++)
        g_string_append_printf(serials, "%s%s", i ? " or " : "",
                               ((const GoldenModule *)fixture->golden->pdata[i])->serial);
    if (status->golden == GOLDEN_DRIFTED)
        g_string_printf(text,
                        "fixture %s has drifted: its last golden check disagreed. Have an engineer see to the "
                        "bench, then test golden module %s again",
                        fixture->name, serials->str);
    else if (status->is_void)
        g_string_printf(text,
                        "an instrument, a matrix or the reference values of fixture %s have changed since its "
                        "golden check: test golden module %s again",
                        fixture->name, serials->str);
    else if (status->golden == GOLDEN_MISSING)
        g_string_printf(text, "fixture %s has had no golden check this shift: test golden module %s first",
                        fixture->name, serials->str);
}

static bool is_one_line(const char *text)
{
    return text && text[strspn(text, " ")] && strlen(text) <= LONGEST_APPROVAL_TEXT && text_is_plain(text);
}

bool approval_check_text(const char *engineer, const char *reason, GError **error)
{
    return (is_one_line(engineer) && is_one_line(reason)) ||
           fail(error, ERROR_INPUT,
                "an override needs an engineer's name and a reason, each one line of up to %d bytes",
                LONGEST_APPROVAL_TEXT);
}

const char *calibration_describe_override(const CalibrationStatus *status, const InstrumentDue *instrument)
{
    const Override *override = &instrument->override;
    return arena_printf(status->arena, "the calibration of %s was due on %s, overridden by %s: %s", override->role,
                        override->calibration_due, override->engineer, override->reason);
}

bool calibration_override_for_shift(CalibrationStatus *status, const char *database, const AuditEntry *by,
                                    const char *engineer, const char *reason, GError **error)
{
    g_autoptr(Database) opened = database_open(database, false, error);
    if (!opened)
        return false;
    AuditEntry entry = {clock_wall_ms(), by->actor, by->origin, CALIBRATION_OVERRIDE_ACTION,
                        .subject = status->fixture->name};
    bool is_needed = false;
    bool done = database_begin_write(opened, error);
    for (guint i = 0; done && i < status->instruments->len; i++) {
        InstrumentDue *instrument = status->instruments->pdata[i];
        if (instrument->due.state != DUE_OVERDUE)
            continue;
        is_needed = true;
        instrument->override.engineer = engineer;
        instrument->override.reason = reason;
        entry.detail = calibration_describe_override(status, instrument);
        done = overrides_add(opened, &instrument->override, error) && audit_add(opened, &entry, error);
    }
    return database_end_transaction(opened, done, error) &&
           (is_needed || fail(error, ERROR_BUSY, "fixture %s has no overdue instrument", status->fixture->name));
}

typedef struct {
    const char *name;
    bool has_accounts;
    bool is_engineer;
} Search;

static void match_engineer(const Account *account, G_GNUC_UNUSED const char *session_hash,
                           G_GNUC_UNUSED gint64 expires_ms, void *data)
{
    Search *search = data;
    search->has_accounts = true;
    search->is_engineer |= account->role == ROLE_ENGINEER && g_ascii_strcasecmp(account->name, search->name) == 0;
}

bool calibration_check_engineer(const char *database, const char *name, GError **error)
{
    Search search = {.name = name};
    g_autoptr(Database) opened = database_open(database, false, error);
    return opened && accounts_each(opened, match_engineer, &search, error) &&
           (!search.has_accounts || search.is_engineer ||
            fail(error, ERROR_INPUT, "%s is not an engineer among this station's accounts", name));
}
