/* One output of a DC power supply. */
#pragma once

#include "instruments/core/capture.h"
#include "instruments/core/instrument.h"

typedef struct {
    double volts;
    double highest_volts; /* that will be asked of it later */
    double current_limit_a;
    double over_voltage_v;
    double rise_s; /* where the supply can shape its edge; NAN leaves that alone */
} SupplySettings;

/* Why an output has shut itself off: one bit for each of TRIP_NAMES. */
enum { TRIP_OVER_VOLTAGE = 1, TRIP_OVER_CURRENT = 2, TRIP_INHIBIT = 16, TRIP_SHUTDOWN = 32, TRIP_OVER_POWER = 64 };
extern const char *const TRIP_NAMES[];
extern const char *const MODE_NAMES[];

/* The highest voltage setting that this model accepts under an over-voltage limit. */
double supply_highest_setting_v(const Profile *profile, double over_voltage_v);
/* The nearest voltage that it can be set to. If `volts` is in `allowed_v`, so is that. */
double supply_nearest_setting_v(const Instrument *supply, double volts, Range allowed_v);

bool supply_has_watchdog(const Profile *profile);
/* Whether it has a slew rate or a ramp to set. */
bool supply_shapes_rise(const Profile *profile);
/* From 10 to 90 %, when asked for this SupplySettings.rise_s; NAN where neither bench file nor profile tells. */
double supply_rise_s(const InstrumentConfig *config, double wanted_ramp_s);

/* Of the model or module that instrument_greet() found; NULL if its profile has none. */
const Rating *supply_rating(const Instrument *supply);
/* Fails with ERROR_UNSAFE unless that covers the highest voltage, the current limit and their product. Sends nothing.
 */
bool supply_check_rating(const Instrument *supply, const SupplySettings *settings, GError **error);

/* Checks the rating, switches off, clears any trip, then makes the settings and reads each back. */
bool supply_prepare(Instrument *supply, const SupplySettings *settings, GError **error);
/* Before switching on. Reads the settings again, where a reboot since would have gone unnoticed. */
bool supply_check_prepared(Instrument *supply, GError **error);
bool supply_set_voltage(Instrument *supply, double volts, GError **error);
/* Has the supply switch off when it hears nothing for `seconds`; 0 disarms. Does nothing on a model without one. */
bool supply_set_watchdog(Instrument *supply, int seconds, GError **error);

/* Returns once the supply has taken the command, which is before the rail has moved. */
bool supply_switch(Instrument *supply, bool on, GError **error);
bool supply_is_on(Instrument *supply, bool *on, GError **error);

/* At the sense terminals, in any state. */
bool supply_read_voltage(Instrument *supply, double *volts, GError **error);
/* Reads the current drawn from the output, in amperes. Fails if the supply is limiting, has tripped or is off. */
bool supply_read_current(Instrument *supply, double *amperes, GError **error);
bool supply_read_trips(Instrument *supply, unsigned *trips, GError **error);
/* The first of `trips` in words, such as "over-temperature". */
char *supply_describe_trips(unsigned trips);

/* A supply's own digitizer. Ask for no reading between arming and collecting: it would take the capture's place. */

extern const char *const TRIGGER_STATE_NAMES[];

/* The digitizer's settings, which also govern ordinary readings. */
typedef struct {
    double interval_s;
    double points;
    double offset;
} Sweep;

bool supply_can_capture(const Profile *profile);
/* Returns once it has been seen idle and then waiting for the output to rise through `volts`. */
bool supply_arm_capture(Instrument *supply, double volts, Sweep *before, GError **error);
/* About 4 ms before the trigger and 17 ms after it; ERROR_READING if there was none. Puts the settings back. */
bool supply_collect_capture(Instrument *supply, const Sweep *before, Capture *volts, Capture *amperes, GError **error);

typedef struct {
    double to_v;
    double depth_v;   /* under the present setting */
    double for_s;     /* from leaving the setting until it is back */
    double current_a; /* the current limit is at least this meanwhile */
} SupplyDip;

bool supply_can_dip(const Profile *profile);
/* Timed by the supply itself, so that nothing that befalls the host can prolong it. Returns when it is over. */
bool supply_dip(Instrument *supply, const SupplyDip *dip, GError **error);
