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
void defect_apply(const Defect *defect, Specimen *specimen);
/* Returns the defects' names, separated by commas. The caller frees the text. */
char *defect_list(void);

/* A plain field of colour on which an operator looks for flaws. The first is white. */
typedef struct {
    const char *name;
    bool full[PRIMARIES];
    unsigned reveals; /* the flaws that show on it */
} Field;
enum { FIELDS = 5 };
extern const Field inspection_fields[FIELDS];
