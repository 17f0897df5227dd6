/* The Rohde & Schwarz HMP and NGP800. The rail hangs on channel 1, and the front panel was left on channel 2. */
#include "instruments/sim/devices/chassis.h"
#include "instruments/sim/devices/supply.h"
#include "instruments/sim/protocols/scpi_syntax.h"
#include "instruments/sim/protocols/scpi_values.h"

enum { MOST_CHANNELS = 4, LEFT_SELECTED = 2 };
enum { CONSTANT_CURRENT = 1, CONSTANT_VOLTAGE = 2, TOO_HOT = 16, OVP_TRIPPED = 512, FUSE_TRIPPED = 1024 };

#define SUMMARY(channel) "STATus:QUEStionable:INSTrument:ISUMmary" #channel ":CONDition"
#define OVP_QUERY "[SOURce:]VOLTage:PROTection:TRIPped"
#define FUSE_QUERY "FUSE:TRIPped"

typedef struct {
    Supply channels[MOST_CHANNELS];
    Rail *open_ends[MOST_CHANNELS]; /* of all but the first */
    bool armed[MOST_CHANNELS];      /* for the general switch */
    int selected;                   /* from 1; one for all clients */
} Mainframe;

static Mainframe *mainframe_of(const Device *device)
{
    return device->state;
}

static void *selected(Device *device)
{
    return &mainframe_of(device)->channels[mainframe_of(device)->selected - 1];
}

static void reset_other_channels(Device *device)
{
    Mainframe *mainframe = mainframe_of(device);
    for (int i = 1; i < MOST_CHANNELS; i++)
        supply_start_output(&mainframe->channels[i], device, mainframe->open_ends[i]);
    memset(mainframe->armed, 0, sizeof mainframe->armed);
    mainframe->selected = LEFT_SELECTED;
}

static void select_by_number(ScpiCall *call)
{
    scpi_integer_setting(call, (Range){1, (int)chassis_capacity(call->device)}, &mainframe_of(call->device)->selected);
}

static void select_by_name(ScpiCall *call)
{
    static const char *const names[] = {"OUT1", "OUT2", "OUT3", "OUT4", NULL};
    int index = 0;
    if (call->query || g_ascii_isdigit(call->arguments[0][0]))
        select_by_number(call);
    else if (scpi_read_word(call, 0, names, &index) &&
             (index < (int)chassis_capacity(call->device) || scpi_fail(call->device, SCPI_OUT_OF_RANGE)))
        mainframe_of(call->device)->selected = index + 1;
}

static void apply(ScpiCall *call)
{
    Supply *supply = call->state;
    SupplySettings proposed = supply->settings;
    if (scpi_expect_arguments(call, 2, 2) && scpi_read_real(call, 0, supply->unit->volts, &proposed.volts) &&
        scpi_read_real(call, 1, supply->unit->limit_a, &proposed.limit_a)) {
        supply->settings = proposed;
        supply_apply(supply);
    }
}

static void arm(ScpiCall *call)
{
    Mainframe *mainframe = mainframe_of(call->device);
    scpi_switch_setting(call, &mainframe->armed[mainframe->selected - 1]);
}

static void general_switch(ScpiCall *call)
{
    Mainframe *mainframe = mainframe_of(call->device);
    bool on = false;
    for (int i = 0; i < MOST_CHANNELS; i++)
        on |= mainframe->channels[i].settings.output;
    if (scpi_switch_setting(call, &on))
        for (int i = 0; i < MOST_CHANNELS; i++)
            supply_switch(&mainframe->channels[i], on && mainframe->armed[i]);
}

/* Only the NGP is known to show its protections here. */
static void summary(ScpiCall *call)
{
    const Supply *supply = &mainframe_of(call->device)->channels[call->tag];
    int bits = supply_limits(supply) ? CONSTANT_CURRENT : supply_regulates(supply) ? CONSTANT_VOLTAGE : 0;
    bits |= supply->trips & TRIP_OVER_TEMPERATURE ? TOO_HOT : 0;
    if (supply->unit->family == &ngp_model)
        bits |= (supply->trips & TRIP_OVER_VOLTAGE ? OVP_TRIPPED : 0) |
                (supply->trips & TRIP_OVER_CURRENT ? FUSE_TRIPPED : 0);
    scpi_reply_integer(call, bits);
}

static const ScpiCommand commands[] = {
    {SUMMARY(1), SCPI_QUERY, summary, .tag = 0},
    {SUMMARY(2), SCPI_QUERY, summary, .tag = 1},
    {SUMMARY(3), SCPI_QUERY, summary, .tag = 2},
    {SUMMARY(4), SCPI_QUERY, summary, .tag = 3},
    {"INSTrument:NSELect", SCPI_SETTING, .handle = select_by_number},
    {"INSTrument[:SELect]", SCPI_SETTING, .handle = select_by_name},
    {"APPLy", SCPI_EVENT | SCPI_LIST, .handle = apply},
    {"OUTPut:SELect", SCPI_SETTING, .handle = arm},
    {"OUTPut:GENeral", SCPI_SETTING, .handle = general_switch},
    {"FUSE[:STATe]", SCPI_SETTING, .handle = supply_serve_over_current},
    {FUSE_QUERY, SCPI_QUERY, supply_serve_tripped, .tag = TRIP_OVER_CURRENT},
    {OVP_QUERY, SCPI_QUERY, supply_serve_tripped, .tag = TRIP_OVER_VOLTAGE},
    {"[SOURce:]VOLTage:PROTection:CLEar", SCPI_EVENT, supply_serve_clear, .tag = TRIP_OVER_VOLTAGE},
    {0},
};

static void over_voltage_state(ScpiCall *call)
{
    Supply *supply = call->state;
    bool armed = !supply->settings.ovp_disarmed;
    if (scpi_switch_setting(call, &armed)) {
        supply->settings.ovp_disarmed = !armed;
        supply_apply(supply);
    }
}

static const ScpiCommand ngp_commands[] = {
    {"[SOURce:]VOLTage:PROTection:STATe", SCPI_SETTING, .handle = over_voltage_state},
    {"FUSE:TRIPped:CLEar", SCPI_EVENT, supply_serve_clear, .tag = TRIP_OVER_CURRENT},
    {"[SOURce:]VOLTage:RAMP[:STATe]", SCPI_SETTING, scpi_serve_switch, .tag = offsetof(Supply, settings.ramp)},
    {"[SOURce:]VOLTage:RAMP:DURation", SCPI_SETTING, supply_serve_real, offsetof(SupplySettings, ramp_s),
     .range = {0.010, 10}},
    {0},
};

static const SupplyTraits hmp_traits = {
    .defaults = {.volts = 1, .limit_a = 1, .ocp_delay_s = 0.010, .slew_v_per_s = SCPI_INFINITY},
    .on_delay_s = 0.010,
    .rise_s = 0.010,
    .fall_s = 0.030,
    .has_fixed_rise = true,
    .lacks_inhibit = true,
    .trip_switches_off = true,
    .cleared_by_on = TRIP_OVER_CURRENT,
    .reset = reset_other_channels,
};

static const SupplyTraits ngp_traits = {
    .defaults = {.volts = 1,
                 .limit_a = 1,
                 .ovp_disarmed = true,
                 .ocp_delay_s = 0.010,
                 .slew_v_per_s = SCPI_INFINITY,
                 .ramp_s = 0.010},
    .on_delay_s = 0.010,
    .rise_s = 0.005,
    .fall_s = 0.020,
    .lacks_inhibit = true,
    .trip_switches_off = true,
    .reset = reset_other_channels,
};

static void ignore(G_GNUC_UNUSED void *data, G_GNUC_UNUSED Rail *rail, G_GNUC_UNUSED RailEvent event)
{
}

static void start(Device *device)
{
    for (int i = 1; i < MOST_CHANNELS; i++)
        mainframe_of(device)->open_ends[i] = rail_new(0, ignore, NULL);
    supply_start(device);
}

static void stop(Device *device)
{
    supply_stop(device);
    for (int i = 1; i < MOST_CHANNELS; i++)
        rail_free(mainframe_of(device)->open_ends[i]);
}

/* A line that only selects a channel counts as a poll, since such lines also come with polls. */
static int classify(Device *device, const GString *request)
{
    const char *joint = strstr(request->str, ";:");
    const char *line = joint ? joint + 1 : request->str;
    bool only_selects = g_ascii_strncasecmp(line, "INST", strlen("INST")) == 0 && !strchr(line, '?');
    if (only_selects || scpi_is_query(line, SUMMARY(1)) || scpi_is_query(line, OVP_QUERY) ||
        scpi_is_query(line, FUSE_QUERY))
        return REQUEST_GUARD_POLL;
    return supply_classify_reading(device, line);
}

#define ROHDE_DIALECT .reset = supply_reset, .model_name = supply_unit_name, .selected = selected
#define ROHDE_MODEL                                                                                                    \
    .protocol = &scpi_protocol, .state_size = sizeof(Mainframe), .start = start, .reboot = supply_reboot,              \
    .stop = stop, .classify = classify, .describe = supply_describe

static const ScpiDialect hmp_dialect = {
    .identity = "HAMEG,%m,%s,HW50020001/SW2.50",
    .commands = {commands, supply_commands},
    .decimals = 3,
    ROHDE_DIALECT,
};

static const ScpiDialect ngp_dialect = {
    .identity = "Rohde&Schwarz,%m,5601.4007k03/%s,02.025",
    .commands = {commands, ngp_commands, supply_commands},
    ROHDE_DIALECT,
};

const DeviceModel hmp_model = {.profile = "rs-hmp",
                               .dialect = &hmp_dialect,
                               .traits = &hmp_traits,
                               .latency_s = 0.005,
                               .slowest_s = 0.020,
                               ROHDE_MODEL};

const DeviceModel ngp_model = {.profile = "rs-ngp",
                               .dialect = &ngp_dialect,
                               .traits = &ngp_traits,
                               .latency_s = 0.003,
                               .slowest_s = 0.010,
                               ROHDE_MODEL};
