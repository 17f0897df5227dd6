/* A recipe's environment tests, and its `chamber` section: the rules by which they are run. */
#pragma once

#include "instruments/core/chamber.h"
#include "station/recipe/recipe.h"

typedef struct {
    Air room; /* for recovery, and whenever a run ends; the temperature is changed only at this humidity */
    Range temperature_c;
    Air band;
    Air inset;
    double wet_bulb_inset_c;
    double lead_c;
    double dew_margin_c;
    double drying_s;
    double reach_within_s;
    double excursion_s;
    double front_c;
    double log_every_s;
    double longest_gap_s;
    double rest_s;
} ChamberRules;

typedef struct {
    const char *name;
    Air air;           /* as the datasheet gives it; NAN where it gives no humidity */
    double duration_s; /* 0: it gives none */
    bool powered;
} EnvironmentTest;

/* Reads the `chamber` section. If it is missing, the error points at `place`, which needs it. */
bool environment_read_rules(const Recipe *recipe, const Node *place, ChamberRules *rules, GError **error);
bool environment_read_test(const Recipe *recipe, const Node *name, EnvironmentTest *test, GError **error);

/* Gives the set point for a test. It is drawn in from the edge of the operating range, since a chamber's air swings. */
Air environment_set_point(const EnvironmentTest *test, const ChamberRules *rules, const Operating *operating);
/* Refuses a test that would harm the module, or that its set point would not meet. */
bool environment_check_test(const EnvironmentTest *test, const ChamberRules *rules, const Operating *operating,
                            GError **error);
/* Whether `air` is within the band around `wanted`, whose humidity may be NAN. */
bool environment_is_met(const ChamberRules *rules, Air wanted, Air air);
/* Fails with ERROR_UNSAFE unless the module may be on in this air. */
bool environment_check_operable(const Operating *operating, Air air, GError **error);

/* The keys of the `chamber` section, which RECIPE_FIELDS nests. */
extern const Field CHAMBER_RULE_FIELDS[];
