/* What the power supplies have in common: settings, protection, and the commands that they spell alike. */
#pragma once

#include "instruments/sim/devices/supply_units.h"
#include "instruments/sim/protocols/scpi.h"

/* The reasons for a trip, as the Keysight families' questionable-status bits. Other makers' models translate them. */
enum { TRIP_OVER_VOLTAGE = 1, TRIP_OVER_CURRENT = 2, TRIP_OVER_TEMPERATURE = 16, TRIP_WATCHDOG = 2048 };
enum { EVERY_TRIP = 0xFFFF };

typedef struct {
    bool output;
    double volts, limit_a, limit_w;
    double over_v, over_a, low_limit_v;
    bool ocp, ovp_disarmed;
    double ocp_delay_s;
    double slew_v_per_s;
    bool ramp;
    double ramp_s;
    bool watchdog;
    double watchdog_s;
    int remote_state;
} SupplySettings;

typedef struct {
    SupplySettings defaults;        /* but for the protection levels, which start at their highest */
    double on_delay_s, off_delay_s; /* from the command until the rail moves */
    double rise_s, fall_s;          /* at the fastest slew */
    int cv_bit, cc_bit, off_bit;    /* of the operation status */
    bool has_fixed_rise;            /* nothing can slow it */
    bool lacks_inhibit;             /* so the permit works a contactor, behind which its output stays up */
    bool limits_power;              /* to limit_w */
    bool has_current_threshold;     /* it trips above over_a, not on limiting */
    bool trip_switches_off;         /* the output's setting too */
    int cleared_by_on;              /* the trips that switching on clears */
    /* Optional. Fails, with its error queued, if a new setting conflicts with the others. */
    bool (*accepts)(Device *device, const SupplySettings *proposed);
    /* Optional, for what a model has besides: its return to the power-on state, and its operation-status bits. */
    void (*reset)(Device *device);
    int (*activity)(Device *device);
    /* Optional. Starts a measurement, and returns how long that takes. */
    double (*measure)(Device *device);
} SupplyTraits;

/* The state of every supply's Device. */
typedef struct {
    Device *device;
    const SupplyTraits *traits;
    const SupplyUnit *unit;
    Rail *rail;
    SupplySettings settings;
    bool live;         /* the output setting, after its delay */
    double override_v; /* takes the place of the voltage setting, unless negative */
    int trips;
    bool stuck_limiting; /* it reports constant current, without tripping, until it reboots */
    bool awaited;        /* switched, and no current read since: voltage readings are a wait for the rail */
    bool busy;           /* the last operation status showed a capture or a list: the next is a wait for that */
    Timer switching, over_current, watchdog;
} Supply;

/* The commands that all SCPI supplies have, and those that all Keysight families add. */
extern const ScpiCommand supply_commands[], keysight_commands[];
/* The commands that the N6700 and the N7900 add: slew rate, over-current delay and watchdog. */
extern const ScpiCommand fast_supply_commands[];

/* These implement a supply's DeviceModel callbacks of the same names, and its dialect's `reset`. */
void supply_start(Device *device);
void supply_reset(Device *device);
void supply_reboot(Device *device);
void supply_stop(Device *device);
void supply_heard(Device *device, double at_s);
int supply_classify(Device *device, const GString *request);
void supply_describe(const Device *device, GString *yaml);
/* Classifies a SCPI line for a model's own `classify`, which has already found that it is no poll for trips. */
int supply_classify_reading(const Device *device, const char *line);
/* Like supply_describe(), but gives the supply's number under `key`, such as "unit", unless that is NULL. */
void supply_describe_with(const Device *device, GString *yaml, const char *key);
/* Puts one output of a supply into its power-on state, and connects it to `rail`. */
void supply_start_output(Supply *supply, Device *device, Rail *rail);

/* Brings the rail into line with `settings`. Call it after changing them. */
void supply_apply(Supply *supply);
void supply_switch(Supply *supply, bool on);
void supply_clear(Supply *supply, int trips);
/* The first returns whether the output is up, and the second whether it is in constant current. */
bool supply_regulates(const Supply *supply);
bool supply_limits(const Supply *supply);
double supply_measure_v(const Supply *supply);
double supply_measure_a(const Supply *supply);

/* These are the fields of a DeviceModel that are the same for every supply, and for most SCPI supplies. */
#define SUPPLY_LIFE_CYCLE .start = supply_start, .reboot = supply_reboot, .stop = supply_stop
#define SUPPLY_MODEL                                                                                                   \
    SUPPLY_LIFE_CYCLE, .protocol = &scpi_protocol, .heard = supply_heard, .classify = supply_classify,                 \
                       .describe = supply_describe

/* Serves the number whose offset in SupplySettings is the row's tag, within the row's range. */
void supply_serve_real(ScpiCall *call);
/* Replies "CC" or "CV", or the row's text if the output is down. */
void supply_serve_mode(ScpiCall *call);
void supply_serve_operation_status(ScpiCall *call);
void supply_serve_current(ScpiCall *call);
void supply_serve_over_voltage(ScpiCall *call);
void supply_serve_low_limit(ScpiCall *call);
/* These arm the over-current protection, clear the trips in the row's tag, and report them. */
void supply_serve_over_current(ScpiCall *call);
void supply_serve_clear(ScpiCall *call);
void supply_serve_tripped(ScpiCall *call);
/* Serves as `accepts`: the voltage must stay 5 % below the over-voltage level and 5 % above the low limit. */
bool supply_keeps_margins(Device *device, const SupplySettings *proposed);

/* Puts out `volts` in place of the voltage setting. A negative value returns to the setting. */
void supply_override_voltage(Device *device, double volts);
/* Latches the protection with this status bit. */
void supply_trip(Device *device, int trip);
