/* Proves that the I/O module drops its outputs when the host falls silent. Any request feeds the watchdog, so each
 * trial raises the outputs, sends nothing for a chosen time, and then reads them once. */
#include "common/clock.h"
#include "common/wait.h"
#include "instruments/core/io.h"
#include "station/doctor/checks.h"

/* The shortest and longest silences tried, as multiples of the bench file's watchdog time. */
#define EARLIEST_SHARE 0.8
#define LATEST_SHARE 3
#define NARROWING_TRIALS 2
/* How much later than that time the power-down allows the watchdog to trip. */
#define LATENESS_S 0.2

typedef struct {
    Instrument *io;
    const Wiring *wiring;
    uint32_t outputs;
    double held_s;    /* the longest silence that all outputs have outlasted */
    double dropped_s; /* the shortest after which one was gone; INFINITY until then */
    uint32_t stuck;   /* those that outlasted it */
} Proof;

static bool lower_and_clear(const Proof *proof, GError **error)
{
    /* A tripped module may ignore the first write, and one that is cleared may restore what it had. */
    io_write_outputs(proof->io, proof->outputs, 0, NULL);
    return io_clear_watchdog(proof->io, error) && io_write_outputs(proof->io, proof->outputs, 0, error);
}

static bool check_is_empty(const Proof *proof, GError **error)
{
    uint32_t inputs = 0;
    return io_read_inputs(proof->io, &inputs, error) &&
           (!wiring_input(proof->wiring, "seated") || !wiring_is_active(proof->wiring, "seated", inputs) ||
            fail(error, ERROR_BUSY, "a module is seated"));
}

static bool try_silence(Proof *proof, double silence_s, GError **error)
{
    uint32_t levels = 0;
    if (!check_is_empty(proof, error) || !lower_and_clear(proof, error) ||
        !io_write_outputs(proof->io, proof->outputs, proof->outputs, error))
        return false;
    double asked_s = clock_now_s();
    if (!io_read_outputs(proof->io, &levels, error))
        return false;
    double answered_s = clock_now_s();
    if (!wait_until(answered_s + silence_s, error))
        return false;
    double woke_s = clock_now_s();
    if (!io_read_outputs(proof->io, &levels, error))
        return false;
    /* The exact silence is unknown, so its shortest possible length counts as held, and its longest as dropped. */
    if ((levels & proof->outputs) == proof->outputs) {
        proof->held_s = fmax(proof->held_s, woke_s - answered_s);
    } else {
        proof->dropped_s = fmin(proof->dropped_s, clock_now_s() - asked_s);
        proof->stuck |= levels & proof->outputs;
    }
    return true;
}

/* Sets `*is_as_stated` unless the watchdog trips early, late or never. */
static bool measure(Proof *proof, bool *is_as_stated, GError **error)
{
    double stated_s = proof->wiring->watchdog_s;
    if (!try_silence(proof, stated_s + LATENESS_S, error))
        return false;
    bool is_in_time = proof->held_s == 0;
    if (!try_silence(proof, stated_s * (is_in_time ? EARLIEST_SHARE : LATEST_SHARE), error))
        return false;
    *is_as_stated = is_in_time && proof->held_s > 0;
    for (int i = 0; !*is_as_stated && isfinite(proof->dropped_s) && i < NARROWING_TRIALS; i++)
        if (!try_silence(proof, (proof->held_s + proof->dropped_s) / 2, error))
            return false;
    return true;
}

static void judge(const Proof *proof, bool is_as_stated, json_t *findings)
{
    double stated_s = proof->wiring->watchdog_s;
    json_t *finding = NULL;
    g_autofree char *measured = g_strdup_printf("between %.2f and %.2f s of silence; the bench file says %g s",
                                                proof->held_s, proof->dropped_s, stated_s);
    if (isinf(proof->dropped_s))
        finding = finding_add(findings, "watchdog", LEVEL_PROBLEM,
                              "Enable the I/O module's communication watchdog, with every safe value off, and let no "
                              "other client poll it. Until then, a dead host leaves a module lit.",
                              "the watchdog does not trip: the outputs were still on after %.2f s of silence; the "
                              "bench file says %g s",
                              proof->held_s, stated_s);
    else if (proof->stuck)
        finding =
            finding_add(findings, "watchdog", LEVEL_PROBLEM,
                        "Plug in no module until every output's safe value is set to off on the I/O module.",
                        "the watchdog leaves output %d on; it trips %s", g_bit_nth_lsf(proof->stuck, -1), measured);
    else if (is_as_stated)
        finding = finding_add(findings, "watchdog", LEVEL_OK, NULL, "the watchdog drops every output %s", measured);
    else if (proof->held_s > stated_s)
        finding = finding_add(findings, "watchdog", LEVEL_PROBLEM,
                              "Make the I/O module's time and \"watchdog\" the same, or VLCD may go off first.",
                              "the watchdog is late: it trips %s", measured);
    else
        finding = finding_add(findings, "watchdog", LEVEL_WARNING,
                              "Make the I/O module's time and \"watchdog\" the same, or one lost reply may end a run.",
                              "the watchdog is early: it trips %s", measured);
    json_object_update_new(finding,
                           json_pack("{sf sf so}", "stated_s", stated_s, "held_s", floor(proof->held_s * 1e3) / 1e3,
                                     "dropped_s", json_number_or_null(ceil(proof->dropped_s * 1e3) / 1e3)));
}

/* The fixture is marked live meanwhile, so that if this process is killed, the next one lowers the outputs first. */
static bool prove(Proof *proof, FixtureLock *lock, bool *is_as_stated, GError **error)
{
    double earliest_on_s = fixture_lock_earliest_on_s(lock);
    if (!fixture_lock_mark_live(lock, error))
        return false;
    bool measured = measure(proof, is_as_stated, error);
    WaitScope scope = wait_swap_scope(WAIT_UNBOUNDED);
    g_autoptr(GError) danger = NULL;
    bool lowered = lower_and_clear(proof, &danger);
    wait_swap_scope(scope);
    if (lowered) {
        fixture_lock_mark_off(lock, fmax(earliest_on_s - clock_now_s(), 0));
        return measured;
    }
    g_clear_error(error);
    return fail(error, ERROR_UNSAFE, "the outputs may still be on: %s", danger->message);
}

void examine_watchdog(Examination *examination, Rig *rig, FixtureLock *lock, const DoctorOptions *options)
{
    const Wiring *wiring = &examination->fixture->wiring;
    Proof proof = {rig_instrument(rig, "io"), wiring, wiring_all_outputs(wiring), .dropped_s = INFINITY};
    g_autoptr(GError) error = NULL;
    bool is_as_stated = false;
    if (!wiring_input(wiring, "seated") && !options->is_unplugged) {
        finding_add(examination->findings, "watchdog", LEVEL_UNKNOWN, "Unplug the module, and say so with --unplugged.",
                    "the watchdog was not tried: without a \"seated\" input, a module might get the outputs");
        return;
    }
    if (check_is_empty(&proof, &error)) {
        g_autofree char *warning = g_strdup_printf(
            "fixture %s: raising the io's outputs; plug in no module until this ends", examination->fixture->name);
        options->say(warning);
        if (prove(&proof, lock, &is_as_stated, &error)) {
            judge(&proof, is_as_stated, examination->findings);
            return;
        }
    }
    if (error_is(error, ERROR_BUSY))
        finding_add(examination->findings, "watchdog", LEVEL_UNKNOWN, "Take the module out, and unplug its cables.",
                    "the watchdog was not tried: %s", error->message);
    else
        finding_add(
            examination->findings, "watchdog", LEVEL_PROBLEM,
            "Plug in no module until \"lcmstation off\" confirms off. Check that every channel is a plain output.",
            "the watchdog's trial broke off: %s", error->message);
}
