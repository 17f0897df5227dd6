/* The values given with --set: each makes one measurement's true value what it says. */
#pragma once

#include "instruments/sim/model/specimen.h"

typedef struct TrueValues TrueValues;

typedef struct {
    double temperature_c, humidity_percent;
    double stray_cd_m2;         /* room light that the screen reflects */
    double meter_offset_cd_m2;  /* what the meters read in the dark */
    double meter_drift_percent; /* how much too high they read */
    double meter_mismatch;      /* of their filters to the CIE's observer: 0 for none, 1 for a poor colorimeter's */
} Ambient;

/* Returns an empty set of values. Free it with g_free(). */
TrueValues *true_values_new(void);

/* Sets a value, replacing an earlier one of that name. Fails if it is invalid or contradicts another name's. */
bool true_values_set(TrueValues *true_values, const char *name, const char *value, GError **error);
/* Fails if a value was set for a measurement that this panel does not have. */
bool true_values_suits(const TrueValues *true_values, const Panel *panel, GError **error);

/* Changes the specimen so that it has the values. It skips those that the specimen's panel does not have. */
void true_values_impose(const TrueValues *true_values, Specimen *specimen);
Ambient true_values_ambient(const TrueValues *true_values);

/* Returns the names that can be set, separated by commas. The caller frees the text. */
char *true_values_list(void);
