/* A colorimeter's correction: the matrix that takes its XYZ to a reference instrument's, for one kind of display. */
#pragma once

#include "common/error.h"
#include "station/metrology/colour.h"

/* Corrected XYZ = cells x measured XYZ. */
typedef struct {
    double cells[3][3];
} ColourMatrix;

typedef struct {
    Chromaticity colour;
    double luminance;
} Stimulus;

/* Applies the matrix. A result that is physically impossible has a luminance of zero or less, or NAN as its colour. */
Stimulus matrix_correct(const ColourMatrix *matrix, Stimulus measured);

/* Refuses a matrix that is singular, or further from the identity than any working meter needs. It sets `*row` to the
 * row at fault, counted from 0. */
bool matrix_check(const ColourMatrix *matrix, int *row, GError **error);

enum { FOUR_RED, FOUR_GREEN, FOUR_BLUE, FOUR_WHITE, FOUR_COUNT };

/* What one instrument reads of one display. */
typedef struct {
    Chromaticity colours[FOUR_COUNT];
    double white_luminance; /* NAN, for either instrument, leaves the meter's white luminance as it is */
} FourColours;

/* Derives the matrix by Ohno and Hardis's method, which is exact for the four chromaticities and the luminance of
 * white. It fails unless the result passes matrix_check(). */
bool matrix_from_four_colours(const FourColours *meter, const FourColours *reference, ColourMatrix *matrix,
                              GError **error);
