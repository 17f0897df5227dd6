/* The named defects of --defect. */
#pragma once

#include "instruments/sim/model/specimen.h"

typedef struct {
    const char *name;
    unsigned flaws;
    void (*change_figures)(Specimen *specimen); /* NULL where the flaws say it all */
    unsigned pins_stuck_low, pins_stuck_high;
} Defect;

const Defect *defect_find(const char *name, GError **error);
/* Applies the defect's changed figures and stuck pins to a module. The caller applies its `flaws`. */
void defect_apply(const Defect *defect, Specimen *specimen);
/* Returns the defects' names, separated by commas. The caller frees the text. */
char *defect_list(void);
