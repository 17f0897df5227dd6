/* A Keysight N7972A, which is fast enough to make a dip from an output list. Its speeds are assumed. */
#include "instruments/sim/devices/supply.h"
#include "instruments/sim/protocols/scpi_values.h"

enum { MOST_STEPS = 512, AWAITS_TRIGGER = 16, ACTIVE = 64 };
enum { VOLTS, DWELLS, COLUMNS };

typedef struct {
    double values[MOST_STEPS];
    unsigned count; /* a single value serves every step */
} Column;

typedef struct {
    Column columns[COLUMNS];
    int repeats;
    int listed, immediate; /* the voltage's mode; the trigger's source */
    bool keeps_last;
    double priority_a; /* the setting for current priority, which it is not in */

    bool initiated;
    unsigned steps_done;
    Timer dwell;
} List;

typedef struct {
    Supply supply;
    List list;
} ListingSupply;

static List *list_of(Device *device)
{
    return &((ListingSupply *)device->state)->list;
}

static unsigned step_count(const List *list)
{
    return MAX(list->columns[VOLTS].count, list->columns[DWELLS].count);
}

static double value_at(const List *list, int column, unsigned step)
{
    return list->columns[column].values[step % list->columns[column].count];
}

static void end_list(Device *device)
{
    timer_stop(&list_of(device)->dwell);
    list_of(device)->initiated = false;
    supply_override_voltage(device, -1);
}

static void next_step(void *device)
{
    List *list = list_of(device);
    if (list->steps_done == step_count(list) * (unsigned)list->repeats) {
        if (list->keeps_last)
            ((ListingSupply *)((Device *)device)->state)->supply.settings.volts =
                value_at(list, VOLTS, list->steps_done - 1);
        end_list(device);
        return;
    }
    timer_start(&list->dwell, value_at(list, DWELLS, list->steps_done));
    supply_override_voltage(device, value_at(list, VOLTS, list->steps_done++));
}

static void reset_list(Device *device)
{
    List *list = list_of(device);
    timer_stop(&list->dwell);
    *list = (List){.columns = {{{0}, 1}, {{0.001}, 1}}, .repeats = 1, .dwell = timer_for(next_step, device)};
}

static int activity(Device *device)
{
    const List *list = list_of(device);
    return !list->initiated ? 0 : ACTIVE | (timer_running(&list->dwell) ? 0 : AWAITS_TRIGGER);
}

static const SupplyTraits traits = {
    .defaults = {.limit_a = 0.51, .ocp_delay_s = 0.020, .slew_v_per_s = SCPI_INFINITY, .watchdog_s = 60},
    .on_delay_s = 0.012,
    .off_delay_s = 0.002,
    .rise_s = 0.0005,
    .fall_s = 0.0005,
    .cv_bit = 1,
    .cc_bit = 2,
    .off_bit = 4,
    .reset = reset_list,
    .activity = activity,
};

/* A list cannot be changed once it is initiated. */
static bool changeable(ScpiCall *call)
{
    return call->query || !list_of(call->device)->initiated || scpi_fail(call->device, SCPI_SETTINGS_CONFLICT);
}

static void set_column(ScpiCall *call)
{
    Column column = {.count = call->count};
    if (!changeable(call) || !scpi_expect_arguments(call, 1, MOST_STEPS))
        return;
    for (unsigned i = 0; i < column.count; i++)
        if (!scpi_read_real(call, i, call->tag == VOLTS ? supply_unit(call->device)->volts : (Range){0, 262.144},
                            &column.values[i]))
            return;
    list_of(call->device)->columns[call->tag] = column;
}

static void query_column(ScpiCall *call)
{
    const Column *column = &list_of(call->device)->columns[call->tag];
    for (unsigned i = 0; i < column->count; i++)
        g_string_append_printf(call->reply, "%s%+.6E", i ? "," : "", column->values[i]);
}

static void repeats(ScpiCall *call)
{
    if (changeable(call))
        scpi_integer_setting(call, (Range){1, 256}, &list_of(call->device)->repeats);
}

static void mode(ScpiCall *call)
{
    static const char *const modes[] = {"FIXed", "LIST", NULL};
    if (changeable(call))
        scpi_word_setting(call, modes, &list_of(call->device)->listed);
}

static void trigger(ScpiCall *call)
{
    if (activity(call->device) & AWAITS_TRIGGER)
        next_step(call->device);
}

static void initiate(ScpiCall *call)
{
    List *list = list_of(call->device);
    unsigned fewest = MIN(list->columns[VOLTS].count, list->columns[DWELLS].count);
    if (list->initiated || !list->listed || (fewest != 1 && fewest != step_count(list))) {
        scpi_fail(call->device, list->initiated ? SCPI_INIT_IGNORED : SCPI_SETTINGS_CONFLICT);
        return;
    }
    list->initiated = true;
    list->steps_done = 0;
    if (list->immediate)
        trigger(call);
}

static void cancel(ScpiCall *call)
{
    end_list(call->device);
}

static void priority_current(ScpiCall *call)
{
    scpi_real_setting(call, supply_unit(call->device)->limit_a, &list_of(call->device)->priority_a);
}

static const ScpiCommand commands[] = {
    {"[SOURce:]CURRent:LIMit[:POSitive][:IMMediate][:AMPLitude]", SCPI_SETTING, .handle = supply_serve_current},
    {"[SOURce:]CURRent[:LEVel][:IMMediate][:AMPLitude]", SCPI_SETTING, .handle = priority_current},
    {"[SOURce:]LIST:VOLTage[:LEVel]", SCPI_EVENT | SCPI_LIST, set_column, .tag = VOLTS},
    {"[SOURce:]LIST:VOLTage[:LEVel]", SCPI_QUERY, query_column, .tag = VOLTS},
    {"[SOURce:]LIST:DWELl", SCPI_EVENT | SCPI_LIST, set_column, .tag = DWELLS},
    {"[SOURce:]LIST:DWELl", SCPI_QUERY, query_column, .tag = DWELLS},
    {"[SOURce:]LIST:COUNt", SCPI_SETTING, .handle = repeats},
    {"[SOURce:]LIST:STEP", SCPI_SETTING, scpi_serve_fixed, .text = "AUTO"},
    {"[SOURce:]LIST:TERMinate:LAST", SCPI_SETTING, scpi_serve_switch, .tag = offsetof(ListingSupply, list.keeps_last)},
    {"[SOURce:]VOLTage:MODE", SCPI_SETTING, .handle = mode},
    {"TRIGger:TRANsient:SOURce", SCPI_SETTING, scpi_serve_word, offsetof(ListingSupply, list.immediate),
     .text = "BUS|IMMediate"},
    {"TRIGger:TRANsient[:IMMediate]", SCPI_EVENT, .handle = trigger},
    {"*TRG", SCPI_EVENT, .handle = trigger},
    {"INITiate[:IMMediate]:TRANsient", SCPI_EVENT, .handle = initiate},
    {"ABORt:TRANsient", SCPI_EVENT, .handle = cancel},
    {0},
};

static const ScpiDialect dialect = {
    .identity = "Keysight Technologies,N7972A,%s,B.02.03",
    .commands = {commands, supply_commands, keysight_commands, fast_supply_commands},
    .reset = supply_reset,
    .signs_integers = true,
};

const DeviceModel n7900_model = {
    .profile = "keysight-n7900",
    .dialect = &dialect,
    .state_size = sizeof(ListingSupply),
    .latency_s = 0.001,
    .slowest_s = 0.020,
    .traits = &traits,
    SUPPLY_MODEL,
};
