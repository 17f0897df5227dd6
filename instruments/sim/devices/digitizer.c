#include "instruments/sim/devices/digitizer.h"

#include "instruments/sim/model/random.h"
#include "instruments/sim/protocols/scpi_values.h"

#include <math.h>

#define TICK_S 20.48e-6
#define REPLY_AFTER_S 0.004
#define OUTPUT_F 200e-6
enum { MOST_POINTS = 524288, AWAITS_TRIGGER = 8, ACTIVE = 32, FROM_BUS = DIGITIZED };

static const TraceLine lines[DIGITIZED] = {LINE_VLCD_V, LINE_VLCD_A};

static Digitizer *digitizer_of(Device *device)
{
    return &((DigitizingSupply *)device->state)->digitizer;
}

void digitizer_reset(Device *device)
{
    *digitizer_of(device) = (Digitizer){
        .sweep = {.records[DIGITIZED_VOLTAGE] = true, .interval_s = TICK_S, .points = 1024, .compensates = true},
        .source = FROM_BUS};
}

int digitizer_activity(Device *device)
{
    AcquisitionPhase phase = acquisition_phase(&digitizer_of(device)->acquisition);
    return phase == ACQUISITION_NONE || phase == ACQUISITION_DONE
               ? 0
               : ACTIVE | (phase == ACQUISITION_WAITING ? AWAITS_TRIGGER : 0);
}

static void arm(Device *device, Sweep sweep, Edge edge)
{
    Digitizer *digitizer = digitizer_of(device);
    digitizer->captured = sweep;
    digitizer->acquisition = acquisition_arm(device->fixture->trace, edge, -sweep.offset_points * sweep.interval_s,
                                             (sweep.offset_points + sweep.points) * sweep.interval_s);
}

double digitizer_measure(Device *device)
{
    Digitizer *digitizer = digitizer_of(device);
    Sweep sweep = digitizer->sweep;
    sweep.offset_points = 0;
    arm(device, sweep, (Edge){.level = NAN});
    acquisition_force(&digitizer->acquisition);
    /* --speed shortens the time to the reply. The digitizer must be idle by then, so it finishes at once. */
    digitizer->acquisition.after_s = 0;
    return sweep.points * sweep.interval_s + REPLY_AFTER_S;
}

static void interval(ScpiCall *call)
{
    double *interval_s = &digitizer_of(call->device)->sweep.interval_s;
    if (scpi_real_setting(call, (Range){TICK_S / 2, 40000}, interval_s))
        *interval_s = *interval_s < 0.75 * TICK_S ? TICK_S / 2 : round(*interval_s / TICK_S) * TICK_S;
}

static void level(ScpiCall *call)
{
    const SupplyUnit *unit = supply_unit(call->device);
    scpi_real_setting(call, call->tag == DIGITIZED_VOLTAGE ? unit->volts : unit->limit_a,
                      &digitizer_of(call->device)->levels[call->tag]);
}

static void initiate(ScpiCall *call)
{
    const Digitizer *digitizer = digitizer_of(call->device);
    const Sweep *sweep = &digitizer->sweep;
    int quantities = sweep->records[DIGITIZED_VOLTAGE] + sweep->records[DIGITIZED_CURRENT];
    Edge edge = {.level = NAN};
    if (digitizer->source != FROM_BUS)
        edge = (Edge){lines[digitizer->source], digitizer->levels[digitizer->source],
                      digitizer->falling[digitizer->source]};
    if (digitizer_activity(call->device))
        scpi_fail(call->device, SCPI_INIT_IGNORED);
    else if (!quantities || quantities * sweep->points > MOST_POINTS || sweep->offset_points <= -sweep->points)
        scpi_fail(call->device, SCPI_SETTINGS_CONFLICT);
    else
        arm(call->device, *sweep, edge);
}

static void cancel(ScpiCall *call)
{
    if (digitizer_activity(call->device))
        digitizer_of(call->device)->acquisition = (Acquisition){0};
}

static void trigger(ScpiCall *call)
{
    acquisition_force(&digitizer_of(call->device)->acquisition);
}

static void bus_trigger(ScpiCall *call)
{
    if (isnan(digitizer_of(call->device)->acquisition.edge.level))
        trigger(call);
}

static double sample(const Digitizer *digitizer, Digitized quantity, int index)
{
    const Sweep *sweep = &digitizer->captured;
    const Trace *trace = digitizer->acquisition.trace;
    double at_s = digitizer->acquisition.trigger_s + (sweep->offset_points + index) * sweep->interval_s;
    double value = trace_value(trace, lines[quantity], at_s);
    if (quantity == DIGITIZED_CURRENT && !sweep->compensates)
        value += OUTPUT_F * (trace_value(trace, LINE_VLCD_V, at_s) - trace_value(trace, LINE_VLCD_V, at_s - TICK_S)) /
                 TICK_S;
    return value;
}

static void append_sample(GString *reply, const Digitizer *digitizer, double value)
{
    float number = (float)value;
    guint32 bits = 0;
    memcpy(&bits, &number, sizeof bits);
    bits = digitizer->swapped ? GUINT32_TO_LE(bits) : GUINT32_TO_BE(bits);
    char text[32];
    if (digitizer->binary)
        g_string_append_len(reply, (const char *)&bits, sizeof bits);
    else
        g_string_append_len(reply, text, g_snprintf(text, sizeof text, "%s%+.6E", reply->len ? "," : "", value));
}

static void fetch(ScpiCall *call)
{
    const Digitizer *digitizer = digitizer_of(call->device);
    call->exchange->unfinished = digitizer_activity(call->device);
    if (call->exchange->unfinished)
        return;
    if (!digitizer->acquisition.trace || !digitizer->captured.records[call->tag]) {
        scpi_fail(call->device, SCPI_STALE_DATA);
        return;
    }
    if (digitizer->binary) {
        g_autofree char *size = g_strdup_printf("%zu", (size_t)digitizer->captured.points * sizeof(float));
        g_string_printf(call->reply, "#%zu%s", strlen(size), size);
    }
    g_autoptr(GRand) noise = device_capture_noise(call->device, digitizer->acquisition.trigger_s, (unsigned)call->tag);
    for (int i = 0; i < digitizer->captured.points; i++) {
        double value = sample(digitizer, (Digitized)call->tag, i) + 1e-3 * random_deviate(noise);
        append_sample(call->reply, digitizer, call->exchange->overrange ? SCPI_INFINITY : value);
    }
}

static void measure_array(ScpiCall *call)
{
    Digitizer *digitizer = digitizer_of(call->device);
    if (!call->exchange->repeated) {
        digitizer->acquisition.after_s = digitizer_measure(call->device);
        digitizer->captured.records[call->tag] = true;
    }
    fetch(call);
}

#define AT(member) offsetof(DigitizingSupply, digitizer.member)
enum { SETTING = SCPI_SETTING | SCPI_CHANNEL, EVENT = SCPI_EVENT | SCPI_CHANNEL, QUERY = SCPI_QUERY | SCPI_CHANNEL };

const ScpiCommand digitizer_commands[] = {
    {"SENSe:FUNCtion:VOLTage", SETTING, scpi_serve_switch, .tag = AT(sweep.records[DIGITIZED_VOLTAGE])},
    {"SENSe:FUNCtion:CURRent", SETTING, scpi_serve_switch, .tag = AT(sweep.records[DIGITIZED_CURRENT])},
    {"SENSe:SWEep:TINTerval", SETTING, .handle = interval},
    {"SENSe:SWEep:POINts", SETTING, scpi_serve_integer, AT(sweep.points), .range = {1, MOST_POINTS}},
    {"SENSe:SWEep:OFFSet:POINts", SETTING, scpi_serve_integer, AT(sweep.offset_points),
     .range = {1 - MOST_POINTS, 2e9}},
    {"SENSe:CURRent:CCOMpensate", SETTING, scpi_serve_switch, .tag = AT(sweep.compensates)},
    {"TRIGger:ACQuire:SOURce", SETTING, scpi_serve_word, AT(source), .text = "VOLTage1|CURRent1|BUS"},
    {"TRIGger:ACQuire:VOLTage[:LEVel]", SETTING, level, .tag = DIGITIZED_VOLTAGE},
    {"TRIGger:ACQuire:CURRent[:LEVel]", SETTING, level, .tag = DIGITIZED_CURRENT},
    {"TRIGger:ACQuire:VOLTage:SLOPe", SETTING, scpi_serve_word, AT(falling[DIGITIZED_VOLTAGE]),
     .text = "POSitive|NEGative"},
    {"TRIGger:ACQuire:CURRent:SLOPe", SETTING, scpi_serve_word, AT(falling[DIGITIZED_CURRENT]),
     .text = "POSitive|NEGative"},
    {"TRIGger:ACQuire[:IMMediate]", EVENT, .handle = trigger},
    {"*TRG", SCPI_EVENT, .handle = bus_trigger},
    {"INITiate[:IMMediate]:ACQuire", EVENT, .handle = initiate},
    {"ABORt:ACQuire", EVENT, .handle = cancel},
    {"FETCh:ARRay:VOLTage[:DC]", QUERY, fetch, .tag = DIGITIZED_VOLTAGE},
    {"FETCh:ARRay:CURRent[:DC]", QUERY, fetch, .tag = DIGITIZED_CURRENT},
    {"MEASure:ARRay:VOLTage[:DC]", QUERY, measure_array, .tag = DIGITIZED_VOLTAGE},
    {"MEASure:ARRay:CURRent[:DC]", QUERY, measure_array, .tag = DIGITIZED_CURRENT},
    {"FORMat[:DATA]", SCPI_SETTING, scpi_serve_word, AT(binary), .text = "ASCii|REAL"},
    {"FORMat:BORDer", SCPI_SETTING, scpi_serve_word, AT(swapped), .text = "NORMal|SWAPped"},
    {0},
};
