/* One supply output, its leads and its load. */
#pragma once

#include "instruments/sim/core/loop.h"
#include "instruments/sim/model/ramp.h"

typedef struct Rail Rail;

typedef enum {
    RAIL_RISING,  /* it starts to rise */
    RAIL_UP,      /* it passes 90 % of its setting, or settles at a new one */
    RAIL_LOST,    /* it is about to collapse, and nobody asked it to */
    RAIL_FALLING, /* it starts to fall */
    RAIL_DOWN,    /* it passes 10 % */
    RAIL_STEERED, /* its course may have changed; follows any of the others that came with that */
} RailEvent;

typedef void (*RailListener)(void *data, Rail *rail, RailEvent event);

/* What the supply's power stage is doing. */
typedef struct {
    bool on;
    bool failed; /* off by a trip or a reboot */
    double volts, limit_a;
    double rise_s, fall_s; /* between zero and `volts` */
    bool rise_is_fixed;    /* no command can change it */
} RailDrive;

typedef struct {
    double watts;     /* constant, above the dropout */
    double dropout_v; /* below this the load is a resistor */
    bool shorted;
} RailLoad;

/* A snapshot from which a rail's voltage and current can be computed for any time until the next RAIL_STEERED. */
typedef struct {
    Ramp volts;
    RailLoad load;
    double lead_ohm, limit_a;
    bool limiting;
} RailCourse;

/* `lead_ohm` is the resistance of the leads beyond the point at which the supply senses its voltage. */
Rail *rail_new(double lead_ohm, RailListener listener, void *data);
void rail_free(Rail *rail);

/* The supply calls this group. `disturbed` is called when the load or the inhibit input changes. */
void rail_attach_supply(Rail *rail, Callback disturbed, void *data);
void rail_drive(Rail *rail, const RailDrive *drive);
double rail_terminal_v(const Rail *rail);
double rail_current_a(const Rail *rail);
bool rail_limiting(const Rail *rail);
bool rail_inhibited(const Rail *rail);

/* The fixture calls this group. */
void rail_load(Rail *rail, RailLoad load);
void rail_inhibit(Rail *rail, bool inhibited);
/* Returns the voltage that the module has or is about to have, or 0 unless the rail is up. */
double rail_module_v(const Rail *rail);
/* Returns the rise time from 10 to 90 % of the setting. */
double rail_rise_s(const Rail *rail);
bool rail_rise_is_fixed(const Rail *rail);

RailCourse rail_course(const Rail *rail);
double rail_course_a(const RailCourse *course, double at_s);
