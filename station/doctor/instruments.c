/* Checks that each instrument answers, is the right one, replies in time and holds no errors. */
#include "common/clock.h"
#include "common/order.h"
#include "common/wait.h"
#include "station/bench/calibration.h"
#include "station/doctor/checks.h"

#define PINGS 5
/* A reply is slow if it takes more than this share of the timeout. */
#define SLOW_SHARE 0.5

static const char *remedy_for_silence(const InstrumentConfig *config)
{
    if (!config->address.host)
        return "Check its power and cable, that you may open the port (group dialout), and that \"line\" and any "
               "\"unit\" are as set on the instrument.";
    if (config->profile->protocol == PROTOCOL_MODBUS)
        return "Check its power and cable, its address and port, and \"unit\"; behind a gateway, the serial settings.";
    return "Check its power and cable, its address and port, and that no other program is connected. "
           "\"lcmstation discover\" lists LXI instruments.";
}

static void report_failed_identification(Examined *examined, const GError *error)
{
    const char *cause = finding_cause(examined->role, error->message);
    if (error_is(error, ERROR_LINK))
        finding_add(examined->findings, "reachable", LEVEL_PROBLEM, remedy_for_silence(&examined->role->config), "%s",
                    cause);
    else if (error_is(error, ERROR_UNSAFE))
        finding_add(examined->findings, "identity", LEVEL_PROBLEM,
                    "Correct the address. If the instrument was exchanged, put in its \"serial\" and "
                    "\"calibration_due\".",
                    "%s", cause);
    else
        finding_add(examined->findings, "identity", LEVEL_PROBLEM,
                    "Correct the address or \"channel\", or name the profile that fits. add-an-instrument.md shows "
                    "how to write one.",
                    "%s", cause);
}

static void report_identity(Examined *examined, const Identity *identity)
{
    examined->identity = json_pack("{ss? ss? ss? ss?}", "model", identity->model, "module", identity->module, "serial",
                                   identity->serial, "firmware", identity->firmware);
    g_autoptr(GString) text = g_string_new(identity->model ? identity->model : "no model");
    if (identity->module)
        g_string_append_printf(text, "/%s", identity->module);
    if (identity->serial)
        g_string_append_printf(text, ", serial %s", identity->serial);
    if (identity->firmware)
        g_string_append_printf(text, ", firmware %s", identity->firmware);
    finding_add(examined->findings, "identity", LEVEL_OK, NULL, "%s%s", text->str,
                examined->role->config.profile->identity ? "" : " (it answers, but cannot name itself)");
}

/* Makes the request that is timed: a ping, or else a whole initialisation on a new connection. */
static bool exchange(Instrument **instrument, GError **error)
{
    const InstrumentConfig *config = instrument_config(*instrument);
    if (instrument_can_ping(config->profile))
        return instrument_ping(*instrument, error);
    instrument_free(*instrument);
    *instrument = instrument_new(config);
    return instrument_initialize(*instrument, error);
}

static void measure_latency(Examined *examined, Instrument **instrument)
{
    bool is_single = instrument_can_ping(examined->role->config.profile);
    double timeout_s = examined->role->config.timeout_s;
    double times_s[PINGS];
    for (int i = 0; i < PINGS; i++) {
        g_autoptr(GError) error = NULL;
        double began_s = clock_now_s();
        if (!exchange(instrument, &error)) {
            finding_add(examined->findings, "latency", LEVEL_PROBLEM,
                        "Look for a bad cable, a second client, or another device with its address. If it is only "
                        "slow, raise its \"timeout\".",
                        "it answered, then failed request %d of %d: %s", i + 1, PINGS,
                        finding_cause(examined->role, error->message));
            return;
        }
        times_s[i] = clock_now_s() - began_s;
    }
    qsort(times_s, PINGS, sizeof *times_s, compare_reals);
    double median_ms = times_s[PINGS / 2] * 1e3;
    double worst_ms = times_s[PINGS - 1] * 1e3;
    bool is_slow = is_single && times_s[PINGS - 1] > SLOW_SHARE * timeout_s;
    json_t *finding = finding_add(examined->findings, "latency", is_slow ? LEVEL_WARNING : LEVEL_OK,
                                  is_slow ? "Give it a link of its own, or raise its \"timeout\"." : NULL,
                                  "%s in %.1f ms, at worst %.1f ms; its timeout is %g ms",
                                  is_single ? "replies" : "is greeted", median_ms, worst_ms, timeout_s * 1e3);
    json_object_update_new(
        finding, json_pack("{sf sf}", "median_ms", round(median_ms * 10) / 10, "worst_ms", round(worst_ms * 10) / 10));
}

static void query_instrument(Examined *examined, Instrument **instrument)
{
    g_autoptr(GError) error = NULL;
    g_autofree char *held = NULL;
    bool has_queue = instrument_take_errors(*instrument, &held, &error);
    if (error || !instrument_initialize(*instrument, &error)) {
        report_failed_identification(examined, error);
        return;
    }
    examined->has_answered = true;
    report_identity(examined, instrument_identity(*instrument));
    measure_latency(examined, instrument);
    if (held)
        finding_add(examined->findings, "errors", LEVEL_WARNING,
                    "It is cleared now. If it comes back, look for another client, or a command that this model "
                    "does not take.",
                    "%s", finding_cause(examined->role, held));
    else if (has_queue)
        finding_add(examined->findings, "errors", LEVEL_OK, NULL, "no error queued");
}

static void examine_instrument(Examined *examined)
{
    if (!instrument_can_be_asked(examined->role->config.profile)) {
        examined->has_answered = true;
        finding_add(examined->findings, "reachable", LEVEL_NOTE, "Give its profile a register that can be read.",
                    "not asked: its profile names no register");
        return;
    }
    Instrument *instrument = instrument_new(&examined->role->config);
    query_instrument(examined, &instrument);
    instrument_free(instrument);
}

/* The roles at one address. One thread examines them in turn, so that none is timed while it waits for another. */
typedef struct {
    const Address *address;
    GPtrArray *roles;
    WaitScope scope;
    GThread *thread;
} Group;

static void *examine_group(void *data)
{
    const Group *group = data;
    wait_swap_scope(group->scope);
    for (guint i = 0; i < group->roles->len; i++)
        examine_instrument(group->roles->pdata[i]);
    return NULL;
}

void examine_instruments(Examination *examination)
{
    WaitScope scope = wait_swap_scope(WAIT_UNBOUNDED);
    wait_swap_scope(scope);
    g_autofree Group *groups = g_new0(Group, examination->fixture->roles->len + 1);
    for (Examined *examined = examination->roles; examined->role; examined++) {
        if (examined->is_skipped)
            continue;
        Group *group = groups;
        while (group->roles && !address_same(group->address, &examined->role->config.address))
            group++;
        if (!group->roles)
            *group = (Group){&examined->role->config.address, g_ptr_array_new(), scope, NULL};
        g_ptr_array_add(group->roles, examined);
    }
    for (Group *group = groups; group->roles; group++)
        group->thread = g_thread_new("doctor", examine_group, group);
    for (Group *group = groups; group->roles; group++) {
        g_thread_join(group->thread);
        g_ptr_array_unref(group->roles);
    }
}

void examine_calibration(Examination *examination)
{
    for (Examined *examined = examination->roles; examined->role; examined++) {
        const InstrumentConfig *config = &examined->role->config;
        Due due = calibration_due(examination->bench, examined->role, clock_wall_ms());
        g_autofree char *text = due.state == DUE_UNTRACKED ? NULL : calibration_describe_due(examined->role, due);
        if (due.state == DUE_OVERDUE)
            finding_add(examined->findings, "calibration", LEVEL_PROBLEM,
                        "Have it calibrated, and put in its new \"calibration_due\". Until then only an engineer's "
                        "override starts a run.",
                        "%s", text);
        else if (due.state == DUE_SOON)
            finding_add(examined->findings, "calibration", LEVEL_WARNING,
                        "Book its calibration: runs are refused after that day.", "%s", text);
        else if (due.state == DUE_VALID)
            finding_add(examined->findings, "calibration", LEVEL_OK, NULL, "calibration due %s",
                        config->calibration_due);
        else if (config->profile->type->needs_calibration)
            finding_add(examined->findings, "calibration", LEVEL_NOTE, "Copy \"calibration_due\" from its certificate.",
                        "its calibration is not tracked");
    }
}
