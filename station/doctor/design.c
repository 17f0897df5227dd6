/* Warns of benches that test correctly, but could harm a module when something fails, such as the host. */
#include "instruments/core/supply.h"
#include "station/doctor/checks.h"
#include "station/fixture/rail.h"

#define AFTER_A_CRASH "After a crash, do not unplug the module until \"lcmstation off\" has confirmed off."

static bool goes_off_by_itself(const Role *supply)
{
    return supply_has_watchdog(supply->config.profile) && !supply->shares_mainframe;
}

static void check_dead_host(const Examination *examination, Examined *vlcd, Examined *vbl, Examined *io)
{
    const Wiring *wiring = &examination->fixture->wiring;
    if (!goes_off_by_itself(vlcd->role))
        finding_add(vlcd->findings, "watchdog", LEVEL_WARNING, AFTER_A_CRASH, "%s, VLCD stays on",
                    supply_has_watchdog(vlcd->role->config.profile)
                        ? "another fixture feeds its watchdog: if this one's run is killed"
                        : "it has no watchdog: if the host dies");
    if (!wiring_output(wiring, "vbl_permit") && !goes_off_by_itself(vbl->role))
        finding_add(vbl->findings, "watchdog", LEVEL_WARNING,
                    "Wire the io's \"vbl_permit\" to its inhibit input, or to a contactor.",
                    "it has no watchdog of its own and no vbl_permit: if the host dies, VBL stays on%s",
                    supply_has_watchdog(vlcd->role->config.profile) ? " after VLCD, against the power sequence" : "");
    if (!wiring_output(wiring, "video_gate") && supply_has_watchdog(vlcd->role->config.profile))
        finding_add(io->findings, "watchdog", LEVEL_WARNING, "Lead the link through a relay on \"video_gate\".",
                    "it has no video_gate: if the host dies, the signal stays on after VLCD, against the power "
                    "sequence");
}

/* The watchdog drops the backlight and the gate at once, so the relay alone keeps the gap between them. */
static void check_gate(const Fixture *fixture, Examined *io)
{
    double gap_s = 0;
    for (guint i = 0; i < fixture->recipes->len; i++)
        gap_s = fmax(gap_s, ((const Recipe *)fixture->recipes->pdata[i])->panel.gaps_s[GAP_BACKLIGHT_TO_VIDEO_OFF].min);
    if (wiring_output(&fixture->wiring, "video_gate") && fixture->wiring.gate_delay_s < gap_s)
        finding_add(io->findings, "watchdog", LEVEL_WARNING,
                    "Use an off-delay relay, and give its true delay as \"gate_delay\": behind a slower one than that "
                    "says, VLCD may go off before the signal.",
                    "its gate_delay is %g ms: if the host dies, the signal does not outlast the backlight by %g ms",
                    fixture->wiring.gate_delay_s * 1e3, gap_s * 1e3);
}

static bool has_inhibit(const Profile *profile)
{
    const Command *command = profile_command(profile, "trips");
    if (command)
        return node_get(command->bits, "inhibit") != NULL;
    const Register *where = profile_register(profile, "trips");
    return node_get(where->bits, "inhibit") || node_get(where->codes, "inhibit");
}

static void check_sense(const Examination *examination, Examined *vbl)
{
    if (wiring_output(&examination->fixture->wiring, "vbl_permit") && !has_inhibit(vbl->role->config.profile) &&
        !node_get(vbl->role->place, "lead_resistance"))
        finding_add(vbl->findings, "sense", LEVEL_WARNING,
                    "If vbl_permit works a contactor, sense locally and give \"lead_resistance\".",
                    "it senses remotely and has no known inhibit input: sense leads behind an open contactor drive "
                    "its voltage up");
}

static void check_rise(const Examination *examination, Examined *supply, RailId rail)
{
    const GPtrArray *recipes = examination->fixture->recipes;
    g_autofree char *wrong = NULL;
    for (guint i = 0; !wrong && i < recipes->len; i++)
        wrong = rail_describe_wrong_rise(&((const Recipe *)recipes->pdata[i])->panel.rails[rail], supply->role, false);
    if (wrong)
        finding_add(supply->findings, "rise", LEVEL_WARNING,
                    "Measure it under load, and give it as \"rise\". While it is unknown or outside the datasheet's, "
                    "every record has this deviation.",
                    "%s", wrong);
}

static void check_bus(const Examination *examination, Examined *examined)
{
    const InstrumentConfig *mine = &examined->role->config;
    const GPtrArray *fixtures = examination->bench->fixtures;
    for (guint i = 0; mine->profile->protocol == PROTOCOL_MODBUS && i < fixtures->len; i++) {
        const Fixture *fixture = fixtures->pdata[i];
        for (guint j = 0; j < fixture->roles->len; j++) {
            const InstrumentConfig *theirs = &((const Role *)fixture->roles->pdata[j])->config;
            if (theirs == mine || !address_same(&theirs->address, &mine->address))
                continue;
            finding_add(
                examined->findings, "bus", LEVEL_WARNING, "Give it a port or a gateway of its own.",
                "it shares its link with %s of fixture %s, whose silence would delay the guard and the power-down",
                theirs->role, fixture->name);
            return;
        }
    }
}

void examine_design(Examination *examination)
{
    Examined *vlcd = examination_role(examination, "vlcd");
    Examined *vbl = examination_role(examination, "vbl");
    Examined *io = examination_role(examination, "io");
    if (!vlcd || !vbl || !io)
        return;
    check_dead_host(examination, vlcd, vbl, io);
    check_gate(examination->fixture, io);
    check_sense(examination, vbl);
    check_rise(examination, vlcd, RAIL_VLCD);
    check_rise(examination, vbl, RAIL_VBL);
    check_bus(examination, vlcd);
    check_bus(examination, vbl);
    check_bus(examination, io);
}
