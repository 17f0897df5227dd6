#include "instruments/sim/devices/supply.h"
#include "instruments/sim/protocols/scpi_syntax.h"
#include "instruments/sim/protocols/scpi_values.h"

#include <math.h>

#define MEASURE_VOLTAGE "MEASure[:SCALar]:VOLTage[:DC]"
#define QUESTIONABLE "STATus:QUEStionable:CONDition"
#define OPERATION "STATus:OPERation:CONDition"
#define ROUNDING_V 1e-9
enum { INHIBITED = 512 };

int supply_classify_reading(const Device *device, const char *line)
{
    bool awaited = ((const Supply *)device->state)->awaited;
    return awaited && scpi_is_query(line, MEASURE_VOLTAGE) ? REQUEST_STATUS_POLL : REQUEST_ORDINARY;
}

int supply_classify(Device *device, const GString *request)
{
    const Supply *supply = device->state;
    if (scpi_is_query(request->str, QUESTIONABLE))
        return REQUEST_GUARD_POLL;
    if (scpi_is_query(request->str, OPERATION) && supply->busy)
        return REQUEST_GUARD_POLL;
    return supply_classify_reading(device, request->str);
}

void supply_describe(const Device *device, GString *yaml)
{
    const ScpiDialect *dialect = device->model->dialect;
    supply_describe_with(device, yaml, dialect->has_channels || dialect->selected ? "channel" : NULL);
}

bool supply_keeps_margins(Device *device, const SupplySettings *proposed)
{
    bool new_voltage = proposed->volts != ((Supply *)device->state)->settings.volts;
    if (proposed->over_v < 1.05 * proposed->volts - ROUNDING_V)
        return scpi_fail(device, new_voltage ? SCPI_VOLTAGE_ABOVE_OVP : SCPI_OVP_BELOW_VOLTAGE);
    if (proposed->low_limit_v > 0.95 * proposed->volts + ROUNDING_V)
        return scpi_fail(device, new_voltage ? SCPI_VOLTAGE_BELOW_LOW_LIMIT : SCPI_LOW_LIMIT_ABOVE_VOLTAGE);
    return true;
}

/* Serves the setting at this offset in SupplySettings. */
static void real_setting(ScpiCall *call, size_t offset, Range range)
{
    Supply *supply = call->state;
    SupplySettings proposed = supply->settings;
    if (scpi_real_setting(call, range, &G_STRUCT_MEMBER(double, &proposed, offset)) &&
        (!supply->traits->accepts || supply->traits->accepts(call->device, &proposed))) {
        supply->settings = proposed;
        supply_apply(supply);
    }
}

void supply_serve_real(ScpiCall *call)
{
    real_setting(call, call->tag, call->command->range);
}

static void voltage(ScpiCall *call)
{
    real_setting(call, offsetof(SupplySettings, volts), ((Supply *)call->state)->unit->volts);
}

void supply_serve_current(ScpiCall *call)
{
    real_setting(call, offsetof(SupplySettings, limit_a), ((Supply *)call->state)->unit->limit_a);
}

void supply_serve_over_voltage(ScpiCall *call)
{
    real_setting(call, offsetof(SupplySettings, over_v), ((Supply *)call->state)->unit->over_v);
}

void supply_serve_low_limit(ScpiCall *call)
{
    real_setting(call, offsetof(SupplySettings, low_limit_v), (Range){0, 0.95 * supply_unit(call->device)->rated_v});
}

void supply_serve_over_current(ScpiCall *call)
{
    Supply *supply = call->state;
    if (scpi_switch_setting(call, &supply->settings.ocp))
        supply_apply(supply);
}

static void output(ScpiCall *call)
{
    Supply *supply = call->state;
    bool on = supply->settings.output;
    if (scpi_switch_setting(call, &on))
        supply_switch(supply, on);
}

void supply_serve_clear(ScpiCall *call)
{
    supply_clear(call->state, (int)call->tag);
}

void supply_serve_tripped(ScpiCall *call)
{
    scpi_reply_integer(call, (((Supply *)call->state)->trips & (int)call->tag) != 0);
}

static void reply_measurement(ScpiCall *call, double value)
{
    const SupplyTraits *traits = ((Supply *)call->state)->traits;
    double duration_s = traits->measure ? traits->measure(call->device) : call->device->model->slowest_s;
    call->exchange->latency_s = device_measurement_s(call->device, duration_s);
    scpi_reply_real(call, value);
}

static void measure_voltage(ScpiCall *call)
{
    reply_measurement(call, supply_measure_v(call->state));
}

static void measure_current(ScpiCall *call)
{
    Supply *supply = call->state;
    supply->awaited = false;
    reply_measurement(call, supply_measure_a(supply));
}

void supply_serve_mode(ScpiCall *call)
{
    const char *unlimited = supply_regulates(call->state) ? "CV" : call->command->text;
    g_string_assign(call->reply, supply_limits(call->state) ? "CC" : unlimited);
}

void supply_serve_operation_status(ScpiCall *call)
{
    Supply *supply = call->state;
    const SupplyTraits *traits = supply->traits;
    int mode = supply_limits(supply) ? traits->cc_bit : supply_regulates(supply) ? traits->cv_bit : traits->off_bit;
    int activity = traits->activity ? traits->activity(call->device) : 0;
    supply->busy = activity;
    scpi_reply_integer(call, mode | activity);
}

static void questionable_status(ScpiCall *call)
{
    const Supply *supply = call->state;
    scpi_reply_integer(call, supply->trips | (rail_inhibited(supply->rail) ? INHIBITED : 0));
}

const ScpiCommand supply_commands[] = {
    {MEASURE_VOLTAGE, SCPI_QUERY | SCPI_CHANNEL, .handle = measure_voltage},
    {"MEASure[:SCALar]:CURRent[:DC]", SCPI_QUERY | SCPI_CHANNEL, .handle = measure_current},
    {"[SOURce:]VOLTage[:LEVel][:IMMediate][:AMPLitude]", SCPI_SETTING | SCPI_CHANNEL, .handle = voltage},
    {"[SOURce:]CURRent[:LEVel][:IMMediate][:AMPLitude]", SCPI_SETTING | SCPI_CHANNEL, .handle = supply_serve_current},
    {"[SOURce:]VOLTage:PROTection[:LEVel]", SCPI_SETTING | SCPI_CHANNEL, .handle = supply_serve_over_voltage},
    {"OUTPut[:STATe]", SCPI_SETTING | SCPI_CHANNEL, .handle = output},
    {0},
};

const ScpiCommand keysight_commands[] = {
    {QUESTIONABLE, SCPI_QUERY | SCPI_CHANNEL, .handle = questionable_status},
    {OPERATION, SCPI_QUERY | SCPI_CHANNEL, .handle = supply_serve_operation_status},
    {"[SOURce:]CURRent:PROTection:STATe", SCPI_SETTING | SCPI_CHANNEL, .handle = supply_serve_over_current},
    {"OUTPut:PROTection:CLEar", SCPI_EVENT | SCPI_CHANNEL, supply_serve_clear, .tag = EVERY_TRIP},
    {0},
};

static void watchdog(ScpiCall *call)
{
    if (scpi_switch_setting(call, &((Supply *)call->state)->settings.watchdog))
        supply_heard(call->device, loop_real_s());
}

static void watchdog_delay(ScpiCall *call)
{
    double *delay_s = &((Supply *)call->state)->settings.watchdog_s;
    if (scpi_real_setting(call, (Range){1, 3600}, delay_s)) {
        *delay_s = round(*delay_s);
        supply_heard(call->device, loop_real_s());
    }
}

const ScpiCommand fast_supply_commands[] = {
    {"[SOURce:]CURRent:PROTection:DELay[:TIME]", SCPI_SETTING | SCPI_CHANNEL, supply_serve_real,
     offsetof(SupplySettings, ocp_delay_s), .range = {0, 0.255}},
    {"OUTPut:PROTection:DELay", SCPI_SETTING | SCPI_CHANNEL, supply_serve_real, offsetof(SupplySettings, ocp_delay_s),
     .range = {0, 0.255}},
    {"[SOURce:]VOLTage:SLEW[:IMMediate]", SCPI_SETTING | SCPI_CHANNEL, supply_serve_real,
     offsetof(SupplySettings, slew_v_per_s), .range = {1.9, SCPI_INFINITY}},
    {"OUTPut:PROTection:WDOG[:STATe]", SCPI_SETTING, .handle = watchdog},
    {"OUTPut:PROTection:WDOG:DELay", SCPI_SETTING, .handle = watchdog_delay},
    {0},
};
