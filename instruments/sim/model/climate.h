/* The air around the module, which is the room's unless a chamber drives it, and what it does to the module. */
#pragma once

#include "instruments/sim/model/module.h"
#include "instruments/sim/model/true_values.h"

typedef struct Climate Climate;

/* Temperatures are in degC, and humidities in %RH. */
typedef enum { AIR_TEMPERATURE, AIR_HUMIDITY, AIR_QUANTITIES } AirQuantity;

/* `room` must outlive the climate. Its ramps, heating and ageing run `speed` times as fast as real ones.
 * Free it with g_free(). */
Climate *climate_new(const Ambient *room, double speed);

/* Drives the air towards `target`, or with NAN lets it return to the room's. */
void climate_steer(Climate *climate, AirQuantity quantity, double target);
double climate_air(const Climate *climate, AirQuantity quantity);
/* Returns the value that the air is heading for: the chamber's target, or else the room's. */
double climate_goal(const Climate *climate, AirQuantity quantity);
/* Returns the range from the present value to the chamber's target, or NANs if the chamber is not driving the air. */
Range climate_forced(const Climate *climate, AirQuantity quantity);

void climate_take_new_module(Climate *climate);
/* Sets how the backlight heats the panel's front, which settles `full_rise_k` above the air at a brightness of 1. */
void climate_heat(Climate *climate, double brightness, double full_rise_k);
double climate_front_c(const Climate *climate);
/* Overrides the front's temperature, until it is called with NAN. */
void climate_hold_front(Climate *climate, double temperature_c);
Exposure climate_exposure(const Climate *climate);
