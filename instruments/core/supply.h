/* One output of a DC power supply. */
#pragma once

#include "instruments/core/capture.h"
#include "instruments/core/instrument.h"

typedef struct {
    double volts;
    double highest_volts; /* the highest voltage that the run will ask for */
    double current_limit_a;
    double over_voltage_v;
    double rise_s; /* the ramp time, if the supply can shape its edge; NAN leaves it alone */
} SupplySettings;

/* Why an output has shut itself off: one bit for each of TRIP_NAMES. */
enum { TRIP_OVER_VOLTAGE = 1, TRIP_OVER_CURRENT = 2, TRIP_INHIBIT = 16, TRIP_SHUTDOWN = 32, TRIP_OVER_POWER = 64 };
extern const char *const TRIP_NAMES[];
extern const char *const MODE_NAMES[];

/* Returns the highest voltage setting that this model accepts with that over-voltage limit. */
double supply_highest_setting_v(const Profile *profile, double over_voltage_v);
/* Returns the nearest voltage that it can be set to. If `volts` lies within `allowed_v`, so does the result. */
double supply_nearest_setting_v(const Instrument *supply, double volts, Range allowed_v);

bool supply_has_watchdog(const Profile *profile);
/* Whether it has a slew rate or a ramp to set. */
bool supply_shapes_rise(const Profile *profile);
/* Returns the rise time from 10 to 90 % that results from asking for this ramp, or NAN if it is not known. */
double supply_rise_s(const InstrumentConfig *config, double wanted_ramp_s);

/* Returns the rating of the model or module that instrument_initialize() found, or NULL if it is not known. */
const Rating *supply_rating(const Instrument *supply);
/* Fails with ERROR_UNSAFE unless the rating covers the highest voltage, the current limit and their product. */
bool supply_check_rating(const Instrument *supply, const SupplySettings *settings, GError **error);

/* Checks the rating, switches off, clears any trip, then makes the settings and reads each back. */
bool supply_prepare(Instrument *supply, const SupplySettings *settings, GError **error);
/* Call it before switching on. It reads the settings again, on links where a reboot would go unnoticed. */
bool supply_check_prepared(Instrument *supply, GError **error);
bool supply_set_voltage(Instrument *supply, double volts, GError **error);
/* Has the supply switch off when it hears nothing for `seconds`; 0 disarms. Does nothing on a model without one. */
bool supply_set_watchdog(Instrument *supply, int seconds, GError **error);

/* Returns once the supply has taken the command, which is before the rail has moved. */
bool supply_switch(Instrument *supply, bool on, GError **error);
bool supply_is_on(Instrument *supply, bool *on, GError **error);

/* Reads the voltage at the sense terminals, whether the output is on or off. */
bool supply_read_voltage(Instrument *supply, double *volts, GError **error);
/* Reads the current drawn from the output, in amperes. Fails if the supply is limiting, has tripped or is off. */
bool supply_read_current(Instrument *supply, double *amperes, GError **error);
bool supply_read_trips(Instrument *supply, unsigned *trips, GError **error);
/* Returns the first of `trips` in words, such as "over-temperature". The caller frees it. */
char *supply_describe_trips(unsigned trips);

/* Some supplies have a digitizer. Take no reading between arming and collecting, since it would replace the capture. */

extern const char *const TRIGGER_STATE_NAMES[];

/* The digitizer's settings, which also govern ordinary readings. */
typedef struct {
    double interval_s;
    double points;
    double offset;
} Sweep;

bool supply_can_capture(const Profile *profile);
/* Arms the digitizer to trigger when the output rises through `volts`, and saves its earlier settings in `*before`. */
bool supply_arm_capture(Instrument *supply, double volts, Sweep *before, GError **error);
/* Fetches about 4 ms before the trigger and 17 ms after it, and restores the settings. The caller releases both
 * captures with capture_clear(). It fails with ERROR_READING if there was no trigger. */
bool supply_collect_capture(Instrument *supply, const Sweep *before, Capture *volts, Capture *amperes, GError **error);

typedef struct {
    double to_v;
    double depth_v;   /* how far that is below the present setting */
    double for_s;     /* from leaving the setting until it is back */
    double current_a; /* the current limit is at least this meanwhile */
} SupplyDip;

bool supply_can_dip(const Profile *profile);
/* Lowers the voltage briefly, and returns when it is back. The supply times the dip, so a stalled host cannot prolong
 * it. */
bool supply_dip(Instrument *supply, const SupplyDip *dip, GError **error);
