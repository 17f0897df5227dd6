#include "instruments/core/probe.h"

#include "common/clock.h"
#include "common/wait.h"
#include "instruments/core/driver.h"
#include "instruments/modbus/registers.h"

#define POLL_S 0.01
#define LEAST_POLL_S 0.0005
#define LONGEST_MOVE_S 120.0
#define POSITION_TOLERANCE_MM 1.0
#define POSITION_TOLERANCE_DEG 0.05

static double from_home_mm(const AxisGeometry *geometry, double offset_mm)
{
    return geometry->centre_mm + (geometry->pulses_per_mm < 0 ? -offset_mm : offset_mm);
}

bool probe_reaches(const AxisGeometry *geometry, double offset_mm)
{
    double position_mm = from_home_mm(geometry, offset_mm);
    return position_mm >= 0 && position_mm <= geometry->travel_mm;
}

static bool is_raised(const Axis *axis, uint16_t status, const char *meaning)
{
    return status & profile_number(node_get(registers_find(axis->drive, "status")->bits, meaning));
}

static bool read_status(const Axis *axis, uint16_t *status, GError **error)
{
    uint16_t words[REGISTER_MOST_WORDS] = {0};
    if (!registers_read(axis->drive, registers_find(axis->drive, "status"), words, error))
        return false;
    *status = words[0];
    return !is_raised(axis, *status, "fault") ||
           instrument_fail(axis->drive, error, ERROR_INSTRUMENT, "the drive reports a fault (status 0x%04X)", *status);
}

static bool command(const Axis *axis, const char *name, int32_t pulses, GError **error)
{
    Register where = *registers_find(axis->drive, name);
    uint16_t words[REGISTER_MOST_WORDS];
    where.count = (int)node_count(where.write);
    for (guint i = 0; i < node_count(where.write); i++) {
        const Node *word = node_item(where.write, i);
        words[i] = g_str_equal(word->text, "target_high")  ? (uint16_t)((uint32_t)pulses >> 16)
                   : g_str_equal(word->text, "target_low") ? (uint16_t)pulses
                   : g_str_equal(word->text, "rpm")        ? (uint16_t)axis->geometry->rpm
                                                           : (uint16_t)profile_number(word);
    }
    return registers_write(axis->drive, &where, words, error);
}

/* Right after a command, "arrived" may still be the last move's; the position tells them apart. */
static bool is_at(const Axis *axis, int32_t pulses, bool *there, GError **error)
{
    const Register *position = registers_find(axis->drive, "position");
    double found = pulses;
    if (position && !registers_read_number(axis->drive, position, &found, error))
        return false;
    *there = fabs((found - pulses) / axis->geometry->pulses_per_mm) <=
             (axis->geometry->is_rotary ? POSITION_TOLERANCE_DEG : POSITION_TOLERANCE_MM);
    return true;
}

/* Polls until the axis stands at `*pulses`, or at its home for NULL. */
static bool await_rest(const Axis *axis, const int32_t *pulses, GError **error)
{
    const InstrumentConfig *config = axis->drive->config;
    double give_up_s = clock_now_s() + LONGEST_MOVE_S;
    double moved_s = clock_now_s();
    for (;;) {
        double asked_s = clock_now_s();
        uint16_t status = 0;
        if (!read_status(axis, &status, error))
            return false;
        bool there = !is_raised(axis, status, "moving") && is_raised(axis, status, "homed") &&
                     (!pulses || is_raised(axis, status, "arrived"));
        if (there && pulses && !is_at(axis, *pulses, &there, error))
            return false;
        if (there)
            return true;
        if (is_raised(axis, status, "moving"))
            moved_s = clock_now_s();
        if (asked_s > fmin(moved_s + config->timeout_s, give_up_s))
            return instrument_fail(axis->drive, error, ERROR_INSTRUMENT, "it does not reach its %s",
                                   pulses ? "target" : "home");
        if (!wait_seconds(fmax(POLL_S / config->speed, LEAST_POLL_S), error))
            return false;
    }
}

static bool ensure_homed(const Axis *axis, GError **error)
{
    uint16_t status = 0;
    return read_status(axis, &status, error) &&
           (is_raised(axis, status, "homed") || (command(axis, "home", 0, error) && await_rest(axis, NULL, error)));
}

bool probe_move(const Axis axes[GANTRY_AXES], const double offsets_mm[GANTRY_AXES], GError **error)
{
    int32_t targets[GANTRY_AXES];
    for (int i = 0; i < GANTRY_AXES; i++)
        if (!probe_reaches(axes[i].geometry, offsets_mm[i]))
            return instrument_fail(axes[i].drive, error, ERROR_UNSAFE, "%g %s from the centre is beyond its travel",
                                   offsets_mm[i], axes[i].geometry->is_rotary ? "deg" : "mm");
    bool moved = true;
    for (int i = 0; i < GANTRY_AXES; i++) {
        targets[i] =
            (int32_t)lround(from_home_mm(axes[i].geometry, offsets_mm[i]) * fabs(axes[i].geometry->pulses_per_mm));
        moved = moved && ensure_homed(&axes[i], error) && command(&axes[i], "move", targets[i], error);
    }
    for (int i = 0; i < GANTRY_AXES; i++)
        moved = moved && await_rest(&axes[i], &targets[i], error);
    if (moved)
        return true;

    WaitScope scope = wait_swap_scope(WAIT_UNBOUNDED);
    for (int i = 0; i < GANTRY_AXES; i++)
        command(&axes[i], "stop", 0, NULL);
    wait_swap_scope(scope);
    return false;
}
