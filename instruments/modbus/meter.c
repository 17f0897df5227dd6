/* Drives a colorimeter that keeps its last result in registers, making sure that the result is never an old one. */
#include "common/clock.h"
#include "common/wait.h"
#include "instruments/modbus/drivers.h"
#include "instruments/modbus/registers.h"

#define POLL_S 0.02
#define LEAST_POLL_S 0.001
/* A free-running meter cannot finish this many measurements between two requests. */
#define MOST_COUNTED 1000

typedef struct {
    double measuring_s;
} Settings;

static const Field FIELDS[] = {
    {"measuring", FIELD_POSITIVE, AT(Settings, measuring_s), .required = true, .unit = "s",
     .help = "The wait for a measurement, on a meter without a counter."},
    END_FIELDS,
};

const DriverSettings MODBUS_METER_SETTINGS = {FIELDS, sizeof(Settings), NULL};

typedef struct {
    uint16_t status;
    uint16_t counter;
} Progress;

static bool read_word(Instrument *meter, const char *name, uint16_t *word, GError **error)
{
    const Register *where = registers_find(meter, name);
    *word = 0;
    return !where || registers_read(meter, where, word, error);
}

static bool is_raised(const Instrument *meter, Progress progress, const char *meaning)
{
    const Register *status = registers_find(meter, "status");
    return status && progress.status & profile_number(node_get(status->bits, meaning));
}

/* Reads the counter before the status, so that the status is of that measurement or a later one. */
static bool read_progress(Instrument *meter, Progress *progress, GError **error)
{
    return read_word(meter, "counter", &progress->counter, error) &&
           read_word(meter, "status", &progress->status, error) &&
           (!is_raised(meter, *progress, "fault") ||
            instrument_fail(meter, error, ERROR_INSTRUMENT, "it reports a fault: status 0x%04X", progress->status));
}

static double measuring_s(const Instrument *meter)
{
    return ((const Settings *)meter->config->profile->settings)->measuring_s / meter->config->speed;
}

/* Waits until it has finished `count` measurements since `*progress`. A free-running meter is always busy. */
static bool await(Instrument *meter, Progress *progress, unsigned count, GError **error)
{
    bool is_triggered = registers_find(meter, "trigger") != NULL;
    bool counts = registers_find(meter, "counter") != NULL;
    uint16_t before = progress->counter;
    double timeout_s = meter->config->timeout_s + MAX(count, 1) * measuring_s(meter);
    double until_s = clock_now_s() + timeout_s;
    if (!counts && !wait_seconds(count * measuring_s(meter), error))
        return false;
    for (bool overdue = false; !overdue;) {
        overdue = clock_now_s() >= until_s;
        if (!read_progress(meter, progress, error))
            return false;
        unsigned done = counts ? (uint16_t)(progress->counter - before) : count;
        if (count && done > (is_triggered ? count : MOST_COUNTED))
            return instrument_fail(meter, error, ERROR_INSTRUMENT,
                                   "its counter went from %u to %u: it has restarted, or has another master", before,
                                   progress->counter);
        if (done >= count && !(is_triggered && is_raised(meter, *progress, "busy")))
            return true;
        if (!wait_seconds(fmax(POLL_S / meter->config->speed, LEAST_POLL_S), error))
            return false;
    }
    return instrument_fail(meter, error, ERROR_LINK, "no new measurement within %.3g s", timeout_s);
}

/* A free-running meter began its first measurement before this call, so the second one is taken. */
static bool measure(Instrument *meter, Progress *progress, GError **error)
{
    const Register *trigger = registers_find(meter, "trigger");
    if (!trigger)
        return read_progress(meter, progress, error) && await(meter, progress, 2, error);
    uint16_t code = (uint16_t)profile_number(node_item(trigger->write, 0));
    /* The counter is read again, since an earlier measurement may have ended between counter and status. */
    return await(meter, progress, 0, error) && read_word(meter, "counter", &progress->counter, error) &&
           registers_write(meter, trigger, &code, error) && await(meter, progress, 1, error);
}

static bool read_figure(Instrument *meter, const char *name, double *value, GError **error)
{
    const Register *where = registers_find(meter, name);
    *value = NAN;
    return !where || registers_read_number(meter, where, value, error);
}

static bool read_light(Instrument *meter, Light *light, GError **error)
{
    Progress progress = {0};
    if (!measure(meter, &progress, error))
        return false;
    if (is_raised(meter, progress, "over_range"))
        return instrument_fail(meter, error, ERROR_READING, "too bright: over the meter's range");
    Light found;
    double x = 0;
    double z = 0;
    if (!read_figure(meter, "luminance", &found.luminance, error))
        return false;
    if (is_raised(meter, progress, "under_range")) {
        light->luminance = found.luminance;
        return instrument_fail(meter, error, ERROR_TOO_DARK, "too dark: below the meter's range");
    }
    if (!read_figure(meter, "x", &found.x, error) || !read_figure(meter, "y", &found.y, error) ||
        !read_figure(meter, "tristimulus_x", &x, error) || !read_figure(meter, "tristimulus_z", &z, error))
        return false;
    /* A restart between the reads would have left zeros, which pass for darkness. */
    uint16_t counter = progress.counter;
    if (!read_word(meter, "counter", &counter, error))
        return false;
    if ((uint16_t)(counter - progress.counter) > (registers_find(meter, "trigger") ? 0 : MOST_COUNTED))
        return instrument_fail(meter, error, ERROR_INSTRUMENT, "its result changed while it was read");
    *light = isnan(found.x) ? light_of_xyz(x, found.luminance, z) : found;
    return light_check(light, error) || instrument_blame(meter, error);
}

const MeterDriver MODBUS_METER = {read_light, NULL};
