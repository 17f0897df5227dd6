#include "instruments/core/io.h"

#include "instruments/core/driver.h"
#include "instruments/modbus/registers.h"

int io_input_count(const Profile *profile)
{
    return profile_register(profile, "inputs")->count;
}

int io_output_count(const Profile *profile)
{
    return profile_register(profile, "outputs")->count;
}

static bool read_levels(Instrument *io, const char *name, uint32_t *levels, GError **error)
{
    const Register *where = registers_find(io, name);
    uint16_t bits[REGISTER_MOST_WORDS] = {0};
    bool read = registers_read(io, where, bits, error);
    *levels = 0;
    for (int i = 0; i < where->count; i++)
        *levels |= (uint32_t)(bits[i] != 0) << i;
    return read;
}

bool io_read_inputs(Instrument *io, uint32_t *levels, GError **error)
{
    return read_levels(io, "inputs", levels, error);
}

bool io_read_outputs(Instrument *io, uint32_t *levels, GError **error)
{
    return read_levels(io, "outputs", levels, error);
}

bool io_write_outputs(Instrument *io, uint32_t mask, uint32_t levels, GError **error)
{
    const Register *outputs = registers_find(io, "outputs");
    /* One write for each run of neighbouring channels. */
    for (int first = 0; first < outputs->count; first++) {
        Register run = {.table = outputs->table, .address = outputs->address + first};
        uint16_t bits[REGISTER_MOST_WORDS];
        for (; first < outputs->count && (mask >> first & 1); first++)
            bits[run.count++] = levels >> first & 1;
        if (run.count > 0 && !registers_write(io, &run, bits, error))
            return false;
    }
    uint32_t found = 0;
    if (mask && !io_read_outputs(io, &found, error))
        return false;
    int wrong = g_bit_nth_lsf((found ^ levels) & mask, -1);
    return wrong < 0 ||
           instrument_fail(io, error, ERROR_INSTRUMENT, "output %d stays at %u", wrong, found >> wrong & 1);
}

bool io_clear_watchdog(Instrument *io, GError **error)
{
    const Register *alarm = registers_find(io, "watchdog_alarm");
    uint16_t clear[REGISTER_MOST_WORDS] = {1};
    return !alarm || registers_write(io, alarm, clear, error);
}
