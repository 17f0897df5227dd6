/* What the command line asks of one fixture, and the modules that follow from it. */
#pragma once

#include "instruments/sim/model/defect.h"
#include "instruments/sim/model/true_values.h"

typedef struct {
    char name[2];
    const Panel *panel; /* mounted for good; NULL where the handler mounts modules */
    guint32 seed;
    double speed;
    bool noise;
    double lead_ohm; /* 0 with remote sense */
    TrueValues *true_values;
    GArray *defects;     /* private */
    GHashTable *answers; /* private */
} Scenario;

/* Creates the scenario of fixture `name`, with the panel, seed, speed, noise and leads of `common`. */
Scenario *scenario_new(const Scenario *common, char name);
void scenario_free(Scenario *scenario);

/* Gives the defect to the module with lot mark `mark`, or to every module if that is NULL. */
void scenario_add_defect(Scenario *scenario, const Defect *defect, const char *mark);
void scenario_add_answer(Scenario *scenario, const char *topic, const char *answer);
/* Fails if no physical module could have the values given with --set. */
bool scenario_check(const Scenario *scenario, GError **error);

/* These return the module with this lot mark, with its spread, defects and set values; and its Flaw bits alone. */
Specimen scenario_specimen(const Scenario *scenario, const Panel *panel, const char *mark);
unsigned scenario_flaws(const Scenario *scenario, const char *mark);
/* Returns the next --answer to a topic, repeating the last one, or NULL if there is none. The caller frees it. */
char *scenario_take_answer(Scenario *scenario, const char *topic);
