/* Colour figures from CIE 1931 chromaticities. */
#pragma once

typedef struct {
    double x;
    double y;
} Chromaticity;

/* Returns the correlated colour temperature in kelvin, by Robertson's method. It is NAN where it has no meaning: below
 * 1667 K, bluer than an infinite temperature, or more than 0.05 from the Planckian locus in CIE 1960 uv. */
double colour_temperature_k(Chromaticity colour);

/* Returns the xy area of the primaries' triangle as a percentage of NTSC 1953's. It is a ratio, not a coverage. */
double colour_gamut_ntsc_percent(Chromaticity red, Chromaticity green, Chromaticity blue);
