#include "instruments/sim/model/climate.h"

#include "instruments/sim/core/loop.h"
#include "instruments/sim/model/ramp.h"

#include <math.h>

#define FRONT_TAU_S 600.0

static const double driven_per_s[AIR_QUANTITIES] = {2.0 / 60, 5.0 / 60};
static const Range reference_c = {23, 27};
static const Range harmless_c = {20, 30};

struct Climate {
    const Ambient *room;
    double speed;
    bool driven[AIR_QUANTITIES];
    Ramp air[AIR_QUANTITIES];

    double brightness, goal_rise_k;
    double held_front_c;
    /* As they were at `since_s`. */
    double since_s, rise_k, aged_h;
};

Climate *climate_new(const Ambient *room, double speed)
{
    Climate *climate = g_new(Climate, 1);
    *climate = (Climate){.room = room, .speed = speed, .held_front_c = NAN};
    return climate;
}

static double room_value(const Climate *climate, AirQuantity quantity)
{
    return quantity == AIR_TEMPERATURE ? climate->room->temperature_c : climate->room->humidity_percent;
}

static bool forced(const Climate *climate, AirQuantity quantity)
{
    return climate->driven[quantity] || ramp_moving(&climate->air[quantity]);
}

double climate_air(const Climate *climate, AirQuantity quantity)
{
    return forced(climate, quantity) ? ramp_value(&climate->air[quantity]) : room_value(climate, quantity);
}

double climate_goal(const Climate *climate, AirQuantity quantity)
{
    return forced(climate, quantity) ? climate->air[quantity].to : room_value(climate, quantity);
}

Range climate_forced(const Climate *climate, AirQuantity quantity)
{
    if (!forced(climate, quantity))
        return (Range){NAN, NAN};
    double now = climate_air(climate, quantity);
    return (Range){fmin(now, climate->air[quantity].to), fmax(now, climate->air[quantity].to)};
}

static double rise_k(const Climate *climate)
{
    double left = exp((climate->since_s - loop_now_s()) * climate->speed / FRONT_TAU_S);
    return climate->goal_rise_k + (climate->rise_k - climate->goal_rise_k) * left;
}

/* Only the chamber ages a module, so that a short test at a great speed does not. A dark hour counts half. */
static double aged_h(const Climate *climate)
{
    const Ramp *air = &climate->air[AIR_TEMPERATURE];
    double nearest_harmless_c = CLAMP(air->to, harmless_c.min, harmless_c.max);
    if (!climate->driven[AIR_TEMPERATURE] || nearest_harmless_c == air->to)
        return climate->aged_h;
    double stressed_s = fmax(loop_now_s() - fmax(climate->since_s, ramp_crossing_s(air, nearest_harmless_c)), 0);
    return climate->aged_h + stressed_s * climate->speed / 3600 * (1 + climate->brightness) / 2;
}

static void catch_up(Climate *climate)
{
    climate->rise_k = rise_k(climate);
    climate->aged_h = aged_h(climate);
    climate->since_s = loop_now_s();
}

void climate_steer(Climate *climate, AirQuantity quantity, double target)
{
    catch_up(climate);
    bool driven = !isnan(target);
    double from = climate_air(climate, quantity);
    double to = driven ? target : room_value(climate, quantity);
    double per_s = driven_per_s[quantity] * climate->speed * (driven ? 1 : 0.5);
    climate->air[quantity] = (Ramp){from, to, loop_now_s(), loop_now_s() + fabs(to - from) / per_s};
    climate->driven[quantity] = driven;
}

void climate_take_new_module(Climate *climate)
{
    catch_up(climate);
    climate->rise_k = climate->aged_h = 0;
}

void climate_heat(Climate *climate, double brightness, double full_rise_k)
{
    catch_up(climate);
    climate->brightness = brightness;
    climate->goal_rise_k = brightness * full_rise_k;
}

double climate_front_c(const Climate *climate)
{
    if (!isnan(climate->held_front_c))
        return climate->held_front_c;
    return climate_air(climate, AIR_TEMPERATURE) + rise_k(climate);
}

void climate_hold_front(Climate *climate, double temperature_c)
{
    climate->held_front_c = temperature_c;
}

Exposure climate_exposure(const Climate *climate)
{
    double air_c = climate_air(climate, AIR_TEMPERATURE);
    /* A value given with --set holds in the room, however warm that is. */
    double room_c = climate->room->temperature_c;
    double reference = fmin(fmax(air_c, fmin(reference_c.min, room_c)), fmax(reference_c.max, room_c));
    return (Exposure){air_c - reference, aged_h(climate)};
}
