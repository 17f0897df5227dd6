/* The gantry that carries the meter's probe. Positions are in mm from the screen's centre, right and up.
 * A goniometer is driven in the same way, and its "mm" are degrees from the screen's normal. */
#pragma once

#include "instruments/core/instrument.h"

typedef struct {
    double pulses_per_mm; /* negative where the axis counts leftwards or downwards */
    double centre_mm;     /* from the axis's home to the screen's centre */
    double travel_mm;
    int rpm;
    bool is_rotary;
} AxisGeometry;

typedef struct {
    Instrument *drive;
    const AxisGeometry *geometry;
} Axis;

#define GANTRY_AXES 2

/* Whether a position, measured from the screen's centre, is within the axis's travel. */
bool probe_reaches(const AxisGeometry *geometry, double offset_mm);

/* Homes the axes that need it, moves both at once, and returns when they have arrived. On failure it stops them. */
bool probe_move(const Axis axes[GANTRY_AXES], const double offsets_mm[GANTRY_AXES], GError **error);
