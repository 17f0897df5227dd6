/* The colour maths that builds a module from its figures. */
#pragma once

#include <stdbool.h>

typedef enum { RED, GREEN, BLUE, WHITE, COLOURS, PRIMARIES = WHITE } Colour;

typedef struct {
    double x, y;
} Chromaticity;

/* CIE 1931 tristimulus values; Y is in cd/m2. */
typedef struct {
    double X, Y, Z;
} Light;

Light light_of(Chromaticity chromaticity, double luminance_cd_m2);
Light light_scaled(Light light, double factor);
/* Returns base + factor * added. */
Light light_plus(Light base, double factor, Light added);

/* Finds how much of each primary adds up to `sum`. Returns false if `sum` is outside their triangle. */
bool colour_unmix(const Chromaticity primaries[PRIMARIES], Light sum, Light parts[PRIMARIES]);
/* Returns the white on the Planckian locus to which Robertson's method gives this temperature, 2000 to 100000 K. */
Chromaticity colour_of_temperature(double kelvin);
/* Moves the primaries towards white or away from it until their xy area is this much of NTSC's, up to 130 %. */
void colour_fit_gamut(Chromaticity colours[COLOURS], double ntsc_percent);
