/* Between supply.c, which knows what a supply must be told, and the drivers, which know how. */
#pragma once

#include "instruments/core/instrument_private.h"
#include "instruments/core/supply.h"

#include <stdatomic.h>

/* One bit for each of MODE_NAMES. */
enum { MODE_REGULATING = 1, MODE_LIMITING = 2 };

/* By the names in the profile. What sets does nothing, and succeeds, where the profile leaves that name out;
 * otherwise it reads the setting back and remembers it. */
typedef struct {
    bool (*set_number)(Instrument *supply, const char *name, double value, double tolerance, GError **error);
    bool (*set_switch)(Instrument *supply, const char *name, bool on, GError **error);
    bool (*perform)(Instrument *supply, const char *name, GError **error);
    bool (*get_number)(Instrument *supply, const char *name, double *value, GError **error);
    bool (*is_on)(Instrument *supply, bool *on, GError **error);
    bool (*read_mode)(Instrument *supply, unsigned *mode, GError **error);
    bool (*read_trips)(Instrument *supply, unsigned *trips, GError **error);
} SupplyDriver;

extern const SupplyDriver SCPI_SUPPLY_DRIVER, MODBUS_SUPPLY_DRIVER;

typedef struct SupplyRegisters SupplyRegisters;

struct SupplyState {
    Rating reported;             /* by a model that tells its own; else all 0 */
    atomic_uint stale_trips;     /* an earlier run's, which only switching on will clear */
    atomic_bool was_switched_on; /* and has not been told otherwise since */
    SupplyRegisters *registers;  /* NULL over SCPI */
};

/* For instrument.c. */
SupplyState *supply_state_new(const Profile *profile);
void supply_state_free(SupplyState *state);

SupplyRegisters *supply_registers_new(void);
void supply_registers_free(SupplyRegisters *registers);
bool supply_registers_read_rating(Instrument *supply, GError **error);
bool supply_registers_check(Instrument *supply, GError **error);
void supply_registers_forget(Instrument *supply);
/* What one count of this register is worth; NAN if that depends on a rating that is not known. */
double supply_registers_step(const Instrument *supply, const Register *where);
