#include "instruments/core/chamber.h"

#include "instruments/core/driver.h"
#include "instruments/modbus/registers.h"

/* A controller may round a set point to its display's tenths. */
#define SET_POINT_SLACK 0.06

static const char *const FAULTS[] = {"units",   "alarm",       "alarm_2", "alarm_3", "alarm_4", "alarm_5",
                                     "alarm_6", "limit_input", "limit",   "program", NULL};
/* The registers that start the chamber, in the order in which they are written. */
static const char *const SWITCHES[] = {"temperature_mode", "humidity_mode", "humidity_enable", "start", NULL};

static bool is_listed(const Node *codes, uint16_t code)
{
    for (guint i = 0; i < node_count(codes); i++)
        if (profile_number(node_item(codes, i)) == code)
            return true;
    return false;
}

static bool check_code(Instrument *chamber, const char *name, GError **error)
{
    const Register *where = registers_find(chamber, name);
    uint16_t code = 0;
    if (!where)
        return true;
    if (!registers_read(chamber, where, &code, error))
        return false;
    const Node *expected = where->write ? where->write : where->expect;
    if ((!expected || is_listed(expected, code)) && !is_listed(where->refuse, code))
        return true;
    return instrument_fail(chamber, error, ERROR_UNSAFE, "%s (%s reads %u)",
                           where->otherwise ? where->otherwise : "it reports a fault", name, code);
}

static bool check_codes(Instrument *chamber, const char *const *names, GError **error)
{
    while (*names && check_code(chamber, *names, error))
        names++;
    return !*names;
}

static bool check_set_point(Instrument *chamber, const char *name, double wanted, GError **error)
{
    double found = 0;
    return registers_read_number(chamber, registers_find(chamber, name), &found, error) &&
           (fabs(found - wanted) <= SET_POINT_SLACK ||
            instrument_fail(chamber, error, ERROR_UNSAFE, "its %s is %g, and was set to %g", name, found, wanted));
}

/* A controller keeps its set points in memory that wears, so one that is right is left alone. */
static bool set_point(Instrument *chamber, const char *name, double wanted, GError **error)
{
    return check_set_point(chamber, name, wanted, NULL) ||
           (registers_write_number(chamber, registers_find(chamber, name), wanted, error) &&
            check_set_point(chamber, name, wanted, error));
}

bool chamber_set(Instrument *chamber, Air air, GError **error)
{
    return set_point(chamber, "humidity_set_point", air.percent, error) && check_code(chamber, "units", error) &&
           set_point(chamber, "temperature_set_point", air.celsius, error);
}

bool chamber_start(Instrument *chamber, GError **error)
{
    for (const char *const *name = SWITCHES; *name; name++) {
        const Register *where = registers_find(chamber, *name);
        if (check_code(chamber, *name, NULL))
            continue;
        uint16_t code = (uint16_t)profile_number(node_item(where->write, 0));
        if (!registers_write(chamber, where, &code, error) || !check_code(chamber, *name, error))
            return false;
    }
    return true;
}

bool chamber_check_faults(Instrument *chamber, GError **error)
{
    return check_codes(chamber, FAULTS, error);
}

bool chamber_check_running(Instrument *chamber, Air air, GError **error)
{
    return check_codes(chamber, SWITCHES, error) &&
           check_set_point(chamber, "temperature_set_point", air.celsius, error) &&
           check_set_point(chamber, "humidity_set_point", air.percent, error);
}
