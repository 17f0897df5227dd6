#include "tests/unit/optical_rig.h"
#include "tests/support/long_run.h"

Counterpart counterpart_start(const char *role, const char *profile, const char *flags)
{
    const Sim *sim = sim_start("--panel ZMA3 --noise 0 --speed 1000000 --use %s=%s %s", role, profile, flags);
    return (Counterpart){profile, sim, load_bench(open_catalog(NULL), read_file(sim->bench))};
}

void for_each_profile(const char *role, const char *flags, void (*check)(const Counterpart *))
{
    g_autoptr(GPtrArray) profiles = catalog_profiles(open_catalog(NULL), NULL);
    cr_assert_not_null(profiles);
    int count = 0;
    for (guint i = 0; i < profiles->len; i++) {
        const Profile *profile = profiles->pdata[i];
        if (profile->type != role_type_find(role)->instrument)
            continue;
        Counterpart counterpart = counterpart_start(role, profile->name, flags);
        check(&counterpart);
        count++;
    }
    cr_expect_geq(count, 4);
}

Instrument *counterpart_driver(const Counterpart *counterpart, guint fixture, const char *role)
{
    const Role *found = fixture_role(counterpart->bench->fixtures->pdata[fixture], role);
    Instrument *instrument = keep(instrument_new(&found->config), (GDestroyNotify)instrument_free);
    /* A role with a fault has a short timeout, which a busy machine may overrun; or the fault itself may strike here.
     */
    gint64 since_us = g_get_monotonic_time();
    for (;;) {
        g_autoptr(GError) error = NULL;
        if (instrument_initialize(instrument, &error))
            return instrument;
        be_patient(since_us, error->message);
    }
}

const char *counterpart_control(const Counterpart *counterpart, guint fixture, const char *line)
{
    return sim_control(counterpart->sim, text("%c/%s", 'A' + fixture, line));
}

const char *counterpart_last(const Counterpart *counterpart, guint fixture, const char *event)
{
    const json_t *events = sim_events(counterpart->sim, event);
    for (size_t i = json_array_size(events); i-- > 0;)
        if (*string_at(json_array_get(events, i), "fixture") == (char)('A' + fixture))
            return string_at(json_array_get(events, i), "what");
    return "";
}

const char *fault_flags(const char *role, int number)
{
    static const char *const KINDS[PASSING_FAULTS] = {"timeout", "late", "drop", "garbage", "overrange", "reboot"};
    const char *flags = text("--fixtures %d", PASSING_FAULTS);
    for (int i = 0; i < PASSING_FAULTS; i++)
        flags = text("%s --fault %c/%s:%s@%d", flags, 'A' + i, role, KINDS[i], number);
    return flags;
}

int fault_places(void)
{
    return is_long_run() ? 12 : 1;
}
