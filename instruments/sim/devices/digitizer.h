/* The digitizer of an N6700's power module. */
#pragma once

#include "instruments/sim/devices/supply.h"

typedef enum { DIGITIZED_VOLTAGE, DIGITIZED_CURRENT, DIGITIZED } Digitized;

typedef struct {
    bool records[DIGITIZED];
    double interval_s;
    int points, offset_points;
    bool compensates; /* for the current into its own output capacitor */
} Sweep;

typedef struct {
    Sweep sweep;
    int source; /* a Digitized, or else the bus */
    double levels[DIGITIZED];
    int falling[DIGITIZED];
    int binary, swapped;

    Acquisition acquisition;
    Sweep captured; /* the sweep as it was for that acquisition */
} Digitizer;

/* The state of a Device that serves these commands. */
typedef struct {
    Supply supply;
    Digitizer digitizer;
} DigitizingSupply;

extern const ScpiCommand digitizer_commands[];

/* These are the `reset`, `activity` and `measure` of SupplyTraits for a supply with a digitizer. */
void digitizer_reset(Device *device);
int digitizer_activity(Device *device);
double digitizer_measure(Device *device);
