/* A Rigol DS1054Z on VBL's current and voltage, LOCKN and the video gate. */
#include "instruments/sim/model/random.h"
#include "instruments/sim/protocols/scpi_syntax.h"
#include "instruments/sim/protocols/scpi_values.h"

#include <math.h>

#define TRIGGER_STATUS "TRIGger:STATus"
/* Each probe gives a tenth of its signal. */
#define PROBE_GAIN 0.1
#define CHANNEL_WORDS "CHANnel1|CHANnel2|CHANnel3|CHANnel4"
#define ARMING_S 0.050
#define FASTEST_HZ 1e9
enum { CHANNELS = 4, DIVISIONS = 12, SCREEN_POINTS = 1200, LEAST_DEPTH = 12000, MOST_A_READ = 250000 };
enum { COUNTS_PER_DIVISION = 25, CENTRE_COUNT = 127, MOST_COUNT = 255 };
enum { SWEEP_AUTO, SWEEP_NORMAL, SWEEP_SINGLE };
enum { READ_SCREEN, READ_MAXIMUM, READ_RAW };

static const TraceLine lines[CHANNELS] = {LINE_VBL_A, LINE_VBL_V, LINE_LOCKN, LINE_VIDEO_ON};

/* Scales and levels are as displayed, which is times the probe ratio. */
typedef struct {
    bool shown, vernier;
    double ratio, scale, offset;
    int unit, bandwidth;
} Channel;

typedef struct {
    Channel channels[CHANNELS];
    double division_s, centre_s;
    int depth; /* with one channel on; 0 for automatic */
} Setup;

typedef struct {
    Setup setup;
    int sweep, source, falling;
    double level;
    bool running;
    double deaf_until_s; /* until then it has not acted on :SINGle, and still reports STOP */
    Acquisition acquisition;

    Setup captured;
    double trigger_s; /* of what is in memory; NAN for nothing */
    int read_source, read_mode, first, last;
} Scope;

static void reset(Device *device)
{
    Scope *scope = device->state;
    *scope = (Scope){.setup.division_s = 1e-6, .running = true, .trigger_s = NAN, .first = 1, .last = SCREEN_POINTS};
    for (int i = 0; i < CHANNELS; i++)
        scope->setup.channels[i] = (Channel){.shown = i == 0, .ratio = 10, .scale = 1};
}

/* The channels that are on share the memory and the converter. */
static int sharing(const Setup *setup)
{
    int shown = 0;
    for (int i = 0; i < CHANNELS; i++)
        shown += setup->channels[i].shown;
    return shown > 2 ? 4 : MAX(shown, 1);
}

static int memory_points(const Setup *setup)
{
    double most = fmax(DIVISIONS * setup->division_s * FASTEST_HZ, SCREEN_POINTS);
    return (int)lround(fmin(setup->depth ? setup->depth : 1000 * LEAST_DEPTH, most)) / sharing(setup);
}

static void keep(Scope *scope, double trigger_s)
{
    scope->running = false;
    scope->captured = scope->setup;
    scope->trigger_s = trigger_s;
}

/* Stops the scope if its single acquisition has finished since the last command. */
static void catch_up(Device *device)
{
    Scope *scope = device->state;
    if (scope->running && scope->sweep == SWEEP_SINGLE && acquisition_phase(&scope->acquisition) == ACQUISITION_DONE)
        keep(scope, scope->acquisition.trigger_s);
}

/* A change of settings starts the acquisition over. */
static void restart(ScpiCall *call)
{
    Scope *scope = call->state;
    const Setup *setup = &scope->setup;
    double half_s = DIVISIONS * setup->division_s / 2;
    double deaf_s = fmax(scope->deaf_until_s - loop_now_s(), 0);
    Edge edge = {lines[scope->source], scope->level / (PROBE_GAIN * setup->channels[scope->source].ratio),
                 scope->falling};
    if (scope->running)
        scope->acquisition = acquisition_arm(call->device->fixture->trace, edge,
                                             deaf_s + fmax(half_s - setup->centre_s, 0), half_s + setup->centre_s);
}

static Channel *channel_of(ScpiCall *call)
{
    return &((Scope *)call->state)->setup.channels[call->tag];
}

static double up_to_1_2_5(double value)
{
    double decade = pow(10, floor(log10(value)));
    double digit = value / decade * (1 - 1e-9);
    return decade * (digit <= 1 ? 1 : digit <= 2 ? 2 : digit <= 5 ? 5 : 10);
}

static void probe(ScpiCall *call)
{
    Channel *channel = channel_of(call);
    double before = channel->ratio;
    if (!scpi_real_setting(call, (Range){0.01, 1000}, &channel->ratio))
        return;
    channel->ratio = up_to_1_2_5(channel->ratio);
    channel->scale *= channel->ratio / before;
    channel->offset *= channel->ratio / before;
    restart(call);
}

static void vertical_scale(ScpiCall *call)
{
    Channel *channel = channel_of(call);
    bool changed = scpi_real_setting(call, (Range){1e-3 * channel->ratio, 10 * channel->ratio}, &channel->scale);
    if (changed && !channel->vernier)
        channel->scale = up_to_1_2_5(channel->scale);
    if (changed)
        restart(call);
}

static void vertical_offset(ScpiCall *call)
{
    Channel *channel = channel_of(call);
    double most = channel->ratio * (channel->scale < 0.5 * channel->ratio ? 2 : 100);
    if (scpi_real_setting(call, (Range){-most, most}, &channel->offset))
        restart(call);
}

static void time_scale(ScpiCall *call)
{
    double *division_s = &((Scope *)call->state)->setup.division_s;
    bool changed = scpi_real_setting(call, (Range){5e-9, 50}, division_s);
    *division_s = up_to_1_2_5(*division_s);
    if (changed)
        restart(call);
}

static void depth(ScpiCall *call)
{
    Setup *setup = &((Scope *)call->state)->setup;
    int points = setup->depth / sharing(setup);
    if (call->query && !points) {
        g_string_assign(call->reply, "AUTO");
    } else if (!call->query && scpi_matches("AUTO", call->arguments[0])) {
        setup->depth = 0;
    } else if (scpi_integer_setting(call, (Range){1, 24e6}, &points)) {
        int thousands = points * sharing(setup) % LEAST_DEPTH ? 0 : points * sharing(setup) / LEAST_DEPTH;
        if (thousands == 1 || thousands == 10 || thousands == 100 || thousands == 1000 || thousands == 2000)
            setup->depth = thousands * LEAST_DEPTH;
        else
            scpi_fail(call->device, SCPI_ILLEGAL_VALUE);
    }
    if (!call->query)
        restart(call);
}

static void sample_rate(ScpiCall *call)
{
    const Setup *setup = &((Scope *)call->state)->setup;
    scpi_reply_real(call, memory_points(setup) / (DIVISIONS * setup->division_s));
}

static void trigger_level(ScpiCall *call)
{
    Scope *scope = call->state;
    const Channel *channel = &scope->setup.channels[scope->source];
    Range on_screen = {-5 * channel->scale - channel->offset, 5 * channel->scale - channel->offset};
    if (scpi_real_setting(call, on_screen, &scope->level))
        restart(call);
}

static void run(ScpiCall *call)
{
    Scope *scope = call->state;
    if (call->tag == SWEEP_SINGLE && !scope->running)
        scope->deaf_until_s = loop_now_s() + device_scaled_s(call->device, ARMING_S);
    if (call->tag == SWEEP_SINGLE || scope->sweep == SWEEP_SINGLE)
        scope->sweep = (int)call->tag;
    scope->running = true;
    restart(call);
}

/* Only the automatic sweep has anything new to keep. */
static void stop(ScpiCall *call)
{
    Scope *scope = call->state;
    if (scope->running && scope->sweep == SWEEP_AUTO)
        keep(scope, loop_now_s() - scope->setup.centre_s - DIVISIONS * scope->setup.division_s / 2);
    else if (scope->running && acquisition_phase(&scope->acquisition) == ACQUISITION_DONE)
        keep(scope, scope->acquisition.trigger_s);
    scope->running = false;
}

static void force(ScpiCall *call)
{
    acquisition_force(&((Scope *)call->state)->acquisition);
}

static void trigger_status(ScpiCall *call)
{
    static const char *const words[] = {[ACQUISITION_NONE] = "RUN",
                                        [ACQUISITION_FILLING] = "RUN",
                                        [ACQUISITION_WAITING] = "WAIT",
                                        [ACQUISITION_TRIGGERED] = "TD",
                                        [ACQUISITION_DONE] = "TD"};
    Scope *scope = call->state;
    if (!scope->running || loop_now_s() < scope->deaf_until_s)
        g_string_assign(call->reply, "STOP");
    else
        g_string_assign(call->reply,
                        scope->sweep == SWEEP_AUTO ? "AUTO" : words[acquisition_phase(&scope->acquisition)]);
}

/* How the bytes of a read stand for times and values. */
typedef struct {
    int points;
    double interval_s, start_s;
    double per_count;
    int origin_counts;
} Preamble;

static Preamble preamble_of(const Scope *scope)
{
    const Setup *setup = isnan(scope->trigger_s) ? &scope->setup : &scope->captured;
    const Channel *channel = &setup->channels[scope->read_source];
    int points = scope->read_mode == READ_SCREEN ? SCREEN_POINTS : memory_points(setup);
    double span_s = DIVISIONS * setup->division_s;
    double per_count = channel->scale / COUNTS_PER_DIVISION;
    return (Preamble){points, span_s / points, setup->centre_s - span_s / 2, per_count,
                      (int)lround(channel->offset / per_count)};
}

static void read_bound(ScpiCall *call)
{
    Scope *scope = call->state;
    scpi_integer_setting(call, (Range){1, preamble_of(scope).points}, &G_STRUCT_MEMBER(int, scope, call->tag));
}

static void read_preamble(ScpiCall *call)
{
    const Scope *scope = call->state;
    Preamble preamble = preamble_of(scope);
    g_string_printf(call->reply, "0,%d,%d,1,%e,%e,0,%e,%d,%d", scope->read_mode, preamble.points, preamble.interval_s,
                    preamble.start_s, preamble.per_count, preamble.origin_counts, CENTRE_COUNT);
}

static void read_data(ScpiCall *call)
{
    const Scope *scope = call->state;
    const Channel *channel = &scope->captured.channels[scope->read_source];
    Preamble preamble = preamble_of(scope);
    int count = MIN(scope->last, preamble.points) - scope->first + 1;
    if ((scope->running && loop_now_s() >= scope->deaf_until_s) || !channel->shown || count < 0 || count > MOST_A_READ)
        count = 0;
    g_string_printf(call->reply, "#9%09d", count);
    unsigned part = (unsigned)(scope->first * CHANNELS + scope->read_source);
    g_autoptr(GRand) noise = count ? device_capture_noise(call->device, scope->trigger_s, part) : NULL;
    for (int i = scope->first - 1; count--; i++) {
        double at_s = scope->trigger_s + preamble.start_s + i * preamble.interval_s;
        double shown =
            trace_value(call->device->fixture->trace, lines[scope->read_source], at_s) * PROBE_GAIN * channel->ratio;
        double counts =
            shown / preamble.per_count + preamble.origin_counts + CENTRE_COUNT + 0.5 * random_deviate(noise);
        g_string_append_c(call->reply,
                          (char)(call->exchange->overrange ? MOST_COUNT : lround(CLAMP(counts, 0, MOST_COUNT))));
    }
}

// clang-format off
#define OF_CHANNEL(n, member) offsetof(Scope, setup.channels[(n) - 1].member)
#define CHANNEL_COMMANDS(n) \
    {"CHANnel" #n ":DISPlay", SCPI_SETTING, scpi_serve_switch, OF_CHANNEL(n, shown), .changed = restart}, \
    {"CHANnel" #n ":PROBe", SCPI_SETTING, probe, .tag = (n) - 1}, \
    {"CHANnel" #n ":SCALe", SCPI_SETTING, vertical_scale, .tag = (n) - 1}, \
    {"CHANnel" #n ":OFFSet", SCPI_SETTING, vertical_offset, .tag = (n) - 1}, \
    {"CHANnel" #n ":VERNier", SCPI_SETTING, scpi_serve_switch, .tag = OF_CHANNEL(n, vernier)}, \
    {"CHANnel" #n ":UNITs", SCPI_SETTING, scpi_serve_word, OF_CHANNEL(n, unit), \
     .text = "VOLTage|WATT|AMPere|UNKNown"}, \
    {"CHANnel" #n ":BWLimit", SCPI_SETTING, scpi_serve_word, OF_CHANNEL(n, bandwidth), .text = "OFF|20M"}, \
    {"CHANnel" #n ":COUPling", SCPI_SETTING, scpi_serve_fixed, .text = "DC"}
// clang-format on

static const ScpiCommand commands[] = {
    {TRIGGER_STATUS, SCPI_QUERY, .handle = trigger_status},
    CHANNEL_COMMANDS(1),
    CHANNEL_COMMANDS(2),
    CHANNEL_COMMANDS(3),
    CHANNEL_COMMANDS(4),
    {"TIMebase:MODE", SCPI_SETTING, scpi_serve_fixed, .text = "MAIN"},
    {"TIMebase[:MAIN]:SCALe", SCPI_SETTING, .handle = time_scale},
    {"TIMebase[:MAIN]:OFFSet", SCPI_SETTING, scpi_serve_real, offsetof(Scope, setup.centre_s), .range = {-300, 500},
     .changed = restart},
    {"ACQuire:TYPE", SCPI_SETTING, scpi_serve_fixed, .text = "NORMal"},
    {"ACQuire:MDEPth", SCPI_SETTING, .handle = depth},
    {"ACQuire:SRATe", SCPI_QUERY, .handle = sample_rate},
    {"TRIGger:MODE", SCPI_SETTING, scpi_serve_fixed, .text = "EDGE"},
    {"TRIGger:COUPling", SCPI_SETTING, scpi_serve_fixed, .text = "DC"},
    {"TRIGger:SWEep", SCPI_SETTING, scpi_serve_word, offsetof(Scope, sweep), .text = "AUTO|NORMal|SINGle",
     .changed = restart},
    {"TRIGger:EDGe:SOURce", SCPI_SETTING, scpi_serve_word, offsetof(Scope, source), .text = CHANNEL_WORDS,
     .changed = restart},
    {"TRIGger:EDGe:SLOPe", SCPI_SETTING, scpi_serve_word, offsetof(Scope, falling), .text = "POSitive|NEGative",
     .changed = restart},
    {"TRIGger:EDGe:LEVel", SCPI_SETTING, .handle = trigger_level},
    {"RUN", SCPI_EVENT, run, .tag = SWEEP_AUTO},
    {"SINGle", SCPI_EVENT, run, .tag = SWEEP_SINGLE},
    {"STOP", SCPI_EVENT, .handle = stop},
    {"TFORce", SCPI_EVENT, .handle = force},
    {"WAVeform:SOURce", SCPI_SETTING, scpi_serve_word, offsetof(Scope, read_source), .text = CHANNEL_WORDS},
    {"WAVeform:MODE", SCPI_SETTING, scpi_serve_word, offsetof(Scope, read_mode), .text = "NORMal|MAXimum|RAW"},
    {"WAVeform:FORMat", SCPI_SETTING, scpi_serve_fixed, .text = "BYTE"},
    {"WAVeform:STARt", SCPI_SETTING, read_bound, .tag = offsetof(Scope, first)},
    {"WAVeform:STOP", SCPI_SETTING, read_bound, .tag = offsetof(Scope, last)},
    {"WAVeform:PREamble", SCPI_QUERY, .handle = read_preamble},
    {"WAVeform:DATA", SCPI_QUERY, .handle = read_data},
    {0},
};

static int classify(G_GNUC_UNUSED Device *device, const GString *request)
{
    return scpi_is_query(request->str, TRIGGER_STATUS) ? REQUEST_STATUS_POLL : REQUEST_ORDINARY;
}

static const ScpiDialect dialect = {
    .identity = "RIGOL TECHNOLOGIES,DS1054Z,%s,00.04.03", .commands = {commands}, .reset = reset, .prepare = catch_up};

const DeviceModel rigol_model = {
    .profile = "rigol-ds1000z",
    .role = "scope",
    .protocol = &scpi_protocol,
    .dialect = &dialect,
    .state_size = sizeof(Scope),
    .latency_s = 0.005,
    .start = reset,
    .classify = classify,
    .settings = "channels: {vbl_current: 1, vbl_voltage: 2, lockn: 3, video_on: 4}",
};
