#include "instruments/core/scope.h"

#include "common/clock.h"
#include "common/wait.h"
#include "instruments/core/driver.h"
#include "instruments/scpi/commands.h"
#include "instruments/scpi/reply.h"

#define POINTS 3000
#define TIME_DIVISIONS 12
/* The converter's 256 codes, at 25 to a division, less a little at each end. */
#define LEVEL_DIVISIONS 9.8
/* The room below zero for noise and for a probe's offset, as a share of the highest level. */
#define FOOTROOM 0.05
#define POLL_S 0.01
#define TIMEOUT_S 2.0

enum {
    PREAMBLE_POINTS = 2,
    X_INCREMENT = 4,
    X_ORIGIN,
    X_REFERENCE,
    Y_INCREMENT,
    Y_ORIGIN,
    Y_REFERENCE,
    PREAMBLE_FIELDS
};

/* Rounds up to the next of 1, 2, 5, 10 and so on. */
static double knob_step(double least)
{
    double decade = pow(10, floor(log10(least)));
    double ratio = number_tidy(least / decade);
    return number_tidy(decade * (ratio <= 1 ? 1 : ratio <= 2 ? 2 : ratio <= 5 ? 5 : 10));
}

static double seconds_per_division(const Shot *shot)
{
    return knob_step((shot->before_s + shot->after_s) / TIME_DIVISIONS);
}

/* Rounds up to two digits only, since an 8-bit converter has no resolution to spare for a coarser step. */
static double units_per_division(const ScopeTrace *trace)
{
    double least = trace->highest * (1 + FOOTROOM) / LEVEL_DIVISIONS;
    double digit = pow(10, floor(log10(least)) - 1);
    return number_tidy(ceil(least / digit) * digit);
}

static bool choose_input(Instrument *scope, const char *name, const ScopeTrace *trace, GError **error)
{
    return scpi_set_word(scope, name, (const char[]){(char)('0' + trace->input), '\0'}, error);
}

static bool set_range(const Instrument *scope, const ScopeTrace *trace, GError **error)
{
    /* A copy of the instrument uses the same connection, but fills in {channel} with this input. */
    InstrumentConfig config = *scope->config;
    Instrument input = *scope;
    config.channel = trace->input;
    input.config = &config;
    double scale = units_per_division(trace);
    double centre = scale * LEVEL_DIVISIONS / 2 - FOOTROOM * trace->highest;
    return scpi_set_number(&input, "probe", trace->probe, 1e-6 * trace->probe, error) &&
           scpi_set_number(&input, "scale", scale, 0.02 * scale, error) &&
           scpi_set_number(&input, "offset", -centre, 0.1 * scale, error);
}

static bool await_state(Instrument *scope, const char *state, double timeout_s, const char *otherwise, GError **error)
{
    const char *word = node_get_text(scpi_find(scope, "state")->words, state);
    double give_up_s = clock_now_s() + timeout_s;
    for (;;) {
        bool is_last_poll = clock_now_s() > give_up_s;
        g_autofree char *reply = scpi_get(scope, "state", error);
        if (!reply)
            return false;
        if (reply_matches(reply, word, 0))
            return true;
        if (is_last_poll)
            return instrument_fail(scope, error, ERROR_READING, "%s", otherwise);
        if (!wait_seconds(POLL_S, error))
            return false;
    }
}

bool scope_arm(Instrument *scope, const Shot *shot, GError **error)
{
    double scale_s = seconds_per_division(shot);
    /* The depth can be set only while it runs. */
    return scpi_do(scope, "run", NULL, error) && scpi_set_number(scope, "depth", POINTS, 0, error) &&
           set_range(scope, &shot->traces[0], error) &&
           (!shot->traces[1].input || set_range(scope, &shot->traces[1], error)) &&
           scpi_set_number(scope, "time_scale", scale_s, 1e-3 * scale_s, error) &&
           scpi_set_number(scope, "time_offset", scale_s * TIME_DIVISIONS / 2 - shot->before_s, 0.02 * scale_s,
                           error) &&
           choose_input(scope, "trigger_source", &shot->traces[0], error) &&
           scpi_set_word(scope, "trigger_slope", shot->falling ? "falling" : "rising", error) &&
           scpi_set_number(scope, "trigger_level", shot->level, 0.1 * units_per_division(&shot->traces[0]), error) &&
           scpi_do(scope, "stop", NULL, error) && await_state(scope, "stopped", TIMEOUT_S, "it does not stop", error) &&
           scpi_do(scope, "single", NULL, error) &&
           await_state(scope, "waiting", TIMEOUT_S + shot->before_s, "it does not wait for its trigger", error);
}

static bool fetch(Instrument *scope, const Shot *shot, const ScopeTrace *trace, Capture *capture, GError **error)
{
    const Command *data = scpi_find(scope, "data");
    double preamble[PREAMBLE_FIELDS] = {0};
    if (!choose_input(scope, "data_source", trace, error) || !scpi_set_number(scope, "data_first", 1, 0, error) ||
        !scpi_set_number(scope, "data_last", POINTS, 0, error) ||
        !scpi_get_numbers(scope, "preamble", preamble, PREAMBLE_FIELDS, "ten numbers", error))
        return false;
    g_autoptr(GBytes) block = scpi_query_block(scope, data->get, scpi_timeout_s(scope, data), error);
    if (!block)
        return false;
    size_t count = 0;
    const guint8 *codes = g_bytes_get_data(block, &count);
    double span = preamble[X_INCREMENT] * POINTS / (seconds_per_division(shot) * TIME_DIVISIONS);
    if (count != POINTS || preamble[PREAMBLE_POINTS] != POINTS || fabs(span - 1) > 0.01 || preamble[Y_INCREMENT] <= 0)
        return instrument_fail(scope, error, ERROR_READING,
                               "its %zu points, %g s apart, are not the shot that was set up", count,
                               preamble[X_INCREMENT]);
    *capture = (Capture){g_new(float, count), count, preamble[X_ORIGIN] - preamble[X_REFERENCE] * preamble[X_INCREMENT],
                         preamble[X_INCREMENT], false};
    for (size_t i = 0; i < count; i++) {
        capture->samples[i] = (float)((codes[i] - preamble[Y_ORIGIN] - preamble[Y_REFERENCE]) * preamble[Y_INCREMENT]);
        capture->is_clipped |= codes[i] == 0 || codes[i] == G_MAXUINT8;
    }
    return true;
}

bool scope_collect(Instrument *scope, const Shot *shot, Capture captures[2], GError **error)
{
    return await_state(scope, "stopped", TIMEOUT_S + seconds_per_division(shot) * TIME_DIVISIONS,
                       "it was not triggered: is its probe connected?", error) &&
           fetch(scope, shot, &shot->traces[0], &captures[0], error) &&
           (!shot->traces[1].input || fetch(scope, shot, &shot->traces[1], &captures[1], error)) &&
           scpi_check_errors(scope, error);
}
