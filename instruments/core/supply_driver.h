/* What a supply's driver provides. supply.c decides what a supply is told, and the driver knows how to tell it. */
#pragma once

#include "instruments/core/driver.h"
#include "instruments/core/supply.h"

#include <stdatomic.h>

/* One bit for each of MODE_NAMES. */
enum { MODE_REGULATING = 1, MODE_LIMITING = 2 };

/* `name` is that of a command or register in the profile. Where the profile leaves it out, the first three functions
 * do nothing and succeed. Otherwise the first two read the setting back and remember it. */
typedef struct {
    bool (*set_number)(Instrument *supply, const char *name, double value, double tolerance, GError **error);
    bool (*set_switch)(Instrument *supply, const char *name, bool on, GError **error);
    bool (*perform)(Instrument *supply, const char *name, GError **error);
    bool (*get_number)(Instrument *supply, const char *name, double *value, GError **error);
    bool (*is_on)(Instrument *supply, bool *on, GError **error);
    bool (*read_mode)(Instrument *supply, unsigned *mode, GError **error);
    bool (*read_trips)(Instrument *supply, unsigned *trips, GError **error);
    /* The rest is optional. This raises an over-voltage limit that would restrict the voltage setting. */
    bool (*lift_voltage_limit)(Instrument *supply, GError **error);
    bool (*check_errors)(Instrument *supply, GError **error); /* fails if its error queue holds any */
    double (*voltage_step_v)(const Instrument *supply);       /* the setting's resolution, or NAN */
} SupplyDriver;

typedef struct {
    Rating reported;             /* by a model that tells its own rating; otherwise all 0 */
    atomic_uint stale_trips;     /* an earlier run's trips, which only switching on will clear */
    atomic_bool was_switched_on; /* and has not been switched off since */
} SupplyState;

static inline SupplyState *supply_state(const Instrument *supply)
{
    return supply->state;
}
