/* A mounted module: the light it gives and the power it draws, from what is applied to it. */
#pragma once

#include "instruments/sim/model/screen.h"

typedef struct Module Module;

/* Everything on the module's connectors. */
typedef struct {
    double rail_v[RAILS]; /* 0 unless the rail is up */
    Signal signal;
    unsigned pins;
    bool enable;
    Pwm dimming;
} Applied;

/* What the climate has done to the module. All zeros is a new module at room temperature. */
typedef struct {
    double warmer_k; /* than the datasheets' 25 +- 2 degC */
    double aged_h;
} Exposure;

/* The module responds and warms up `speed` times as fast as a real one. Free it with g_free(). */
Module *module_new(const Specimen *specimen, double speed);
const Specimen *module_specimen(const Module *module);

void module_apply(Module *module, const Applied *applied);
void module_expose(Module *module, Exposure exposure);
/* Makes a module that is on no bench show a picture at once, as if it were warm and at nominal voltages. */
void module_show(Module *module, const Pattern *pattern);

/* Returns the watts that it would draw from this rail if the rail were up. Both loads take constant power. */
double module_demand_w(const Module *module, RailId rail);
bool module_lit(const Module *module);
/* Returns the fraction of its full light that the backlight gives. */
double module_brightness(const Module *module);
/* Returns the loop time at which LOCKN falls or fell, or infinity if there is no signal to lock on. */
double module_locks_at_s(const Module *module);
/* Returns whether the backlight driver pulls its status pin low, which means that it works. */
bool module_status_normal(const Module *module);
/* Returns the pattern on the screen if it is the one that was sent, and otherwise NULL. */
const Pattern *module_picture(const Module *module);
/* Returns the pattern on the screen, even if it is not the one that was sent. */
const Pattern *module_shown(const Module *module);
bool module_reversed(const Module *module);

/* Returns one reading of a meter at `view`, averaged over the backlight's PWM. */
Light module_read_light(Module *module, const View *view);
/* Fills `cd_m2` with `count` samples from now on. `interval_s` is in a real module's time, whatever --speed is. */
void module_read_waveform(Module *module, const View *view, double interval_s, size_t count, double cd_m2[]);
