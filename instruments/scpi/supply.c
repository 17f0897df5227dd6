#include "instruments/scpi/commands.h"
#include "instruments/scpi/drivers.h"
#include "instruments/scpi/reply.h"

static bool set_number(Instrument *supply, const char *name, double value, double tolerance, GError **error)
{
    return scpi_set_number(supply, name, round(value * 1e4) / 1e4, tolerance, error);
}

static bool set_switch(Instrument *supply, const char *name, bool on, GError **error)
{
    return scpi_set(supply, name, on ? "ON" : "OFF", error);
}

static bool perform(Instrument *supply, const char *name, GError **error)
{
    return scpi_do(supply, name, NULL, error);
}

static bool read_mode(Instrument *supply, unsigned *mode, GError **error)
{
    const Node *words = scpi_find(supply, "mode")->words;
    if (!words)
        return scpi_get_bits(supply, "mode", MODE_NAMES, mode, error);
    g_autofree char *reply = scpi_get(supply, "mode", error);
    *mode = 0;
    for (unsigned i = 0; reply && MODE_NAMES[i]; i++)
        if (reply_matches(reply, node_get_text(words, MODE_NAMES[i]), 0))
            *mode |= 1U << i;
    return reply != NULL;
}

static bool add_trip(Instrument *supply, const char *name, unsigned trip, unsigned *trips, GError **error)
{
    bool tripped = false;
    if (scpi_find(supply, name) && !scpi_get_switch(supply, name, &tripped, error))
        return false;
    *trips |= tripped ? trip : 0;
    return true;
}

static bool read_trips(Instrument *supply, unsigned *trips, GError **error)
{
    return scpi_get_bits(supply, "trips", TRIP_NAMES, trips, error) &&
           add_trip(supply, "over_voltage_tripped", TRIP_OVER_VOLTAGE, trips, error) &&
           add_trip(supply, "over_current_tripped", TRIP_OVER_CURRENT, trips, error);
}

/* Where the voltage may not exceed its limit, the last run's limit could otherwise block this run's voltage. */
static bool lift_voltage_limit(Instrument *supply, GError **error)
{
    return scpi_find(supply, "over_voltage")->margin == 0 || scpi_do(supply, "over_voltage", "MAX", error);
}

const SupplyDriver SCPI_SUPPLY = {set_number,
                                  set_switch,
                                  perform,
                                  scpi_get_number,
                                  scpi_output_is_on,
                                  read_mode,
                                  read_trips,
                                  .lift_voltage_limit = lift_voltage_limit,
                                  .check_errors = scpi_check_errors};
