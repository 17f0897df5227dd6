#include "station/doctor/checks.h"
#include "station/label/scanner_line.h"

static bool uses_address(const Fixture *fixture, const Address *address)
{
    for (guint i = 0; i < fixture->roles->len; i++)
        if (address_same(&((const Role *)fixture->roles->pdata[i])->config.address, address))
            return true;
    return false;
}

/* Even a query would disturb a fixture in use: it empties an error queue, takes a shared line, and feeds a dead host's
 * watchdog. */
static FixtureLock *lock_if_idle(const Fixture *fixture, json_t *findings)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(FixtureLock) lock = fixture_lock_take(fixture, &error);
    if (!lock)
        finding_add(findings, "claim", LEVEL_UNKNOWN,
                    error_is(error, ERROR_BUSY) ? "Let the run end, or stop the service, and ask again."
                                                : "Name a folder that you can write to as LCMSTATION_LOCK_DIR.",
                    "not asked: %s", error->message);
    else if (fixture_lock_is_live(lock))
        finding_add(findings, "claim", LEVEL_PROBLEM, "Do not unplug the module. Run \"lcmstation off\" first.",
                    "not asked: fixture %s was left live, or is locked out", fixture->name);
    return lock && !fixture_lock_is_live(lock) ? g_steal_pointer(&lock) : NULL;
}

static void lock_neighbour(Examination *examination, const Fixture *other, GPtrArray *locks)
{
    g_autoptr(json_t) obstacle = json_array();
    FixtureLock *lock = NULL;
    for (Examined *examined = examination->roles; examined->role; examined++) {
        if (examined->is_skipped || !uses_address(other, &examined->role->config.address))
            continue;
        if (!lock && json_array_size(obstacle) == 0 && (lock = lock_if_idle(other, obstacle)))
            g_ptr_array_add(locks, lock);
        examined->is_skipped = !lock;
        json_array_extend(examined->findings, obstacle);
    }
}

static void examine_scanner(Examination *examination)
{
    const Address *address = &examination->fixture->scanner;
    g_autoptr(GError) error = NULL;
    g_autoptr(ScannerLine) line = scanner_line_open(address, &error);
    if (line)
        finding_add(examination->findings, "scanner", LEVEL_OK, NULL, "the scanner's line at %s opens", address->text);
    else
        finding_add(examination->findings, "scanner", LEVEL_WARNING,
                    "Plug it in, or correct its address. Labels can be scanned on the operator's page meanwhile.",
                    "the scanner at %s: %s", address->text, error->message);
}

Examination *doctor_examine(const Bench *bench, const Fixture *fixture, const DoctorOptions *options)
{
    Examination *examination = examination_new(bench, fixture);
    g_autoptr(FixtureLock) lock = lock_if_idle(fixture, examination->findings);
    g_autoptr(GPtrArray) neighbours = g_ptr_array_new_with_free_func((GDestroyNotify)fixture_lock_release);
    for (Examined *examined = examination->roles; examined->role; examined++)
        examined->is_skipped = !lock;
    for (guint i = 0; i < bench->fixtures->len; i++)
        if (bench->fixtures->pdata[i] != fixture)
            lock_neighbour(examination, bench->fixtures->pdata[i], neighbours);

    examine_instruments(examination);
    examine_calibration(examination);
    examine_design(examination);
    if (lock && fixture->scanner.text)
        examine_scanner(examination);
    g_autoptr(Rig) rig = rig_new(fixture);
    bool is_off = examine_state(examination, rig);
    examine_plans(examination, rig);
    if (options->proves_watchdog && is_off)
        examine_watchdog(examination, rig, lock, options);
    else if (options->proves_watchdog)
        finding_add(examination->findings, "watchdog", LEVEL_UNKNOWN, "See to the other findings first.",
                    "the watchdog was not tried: the supplies, the video and the io must all confirm off");
    return examination;
}
