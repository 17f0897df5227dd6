/* The light that a still picture sends towards a meter, with the backlight warm and full on. */
#pragma once

#include "instruments/sim/model/specimen.h"

typedef struct {
    const Specimen *specimen;
    Light black, primaries[PRIMARIES];
    unsigned pins; /* as the module takes them */
} Screen;

/* Where a meter looks from. All zeros is the centre, on the normal. */
typedef struct {
    double x_mm, y_mm; /* right and up from the centre */
    double right_deg, up_deg;
    bool has_eyeglass;
    Eye eye;
} View;

Screen screen_of(const Specimen *specimen);
/* Returns whether the module turns its picture by 180 degrees. */
bool screen_reversed(const Screen *screen);
Light screen_light(const Screen *screen, const Pattern *pattern, const View *view);
