/* Watches a module's connectors, and logs a violation for whatever its datasheet forbids. */
#pragma once

#include "instruments/sim/model/climate.h"
#include "instruments/sim/model/module.h"
#include "instruments/sim/model/rail.h"

typedef struct Referee Referee;

/* `fixture` is the name for its entries in the log, and must outlive the referee. */
Referee *referee_new(const char *fixture);
void referee_free(Referee *referee);

/* Announces the module with lot mark `mark`. `swapped` is false if the module in place only gets a new mark. */
void referee_mount(Referee *referee, const Panel *panel, const char *mark, bool swapped);

void referee_rail(Referee *referee, RailId id, const Rail *rail, RailEvent event);
/* Judges the voltage of a rail that is up. */
void referee_voltage(Referee *referee, RailId id, double module_v);
/* Checks and logs whatever has changed in the signal, the pins, the dimming and the enable since the last call. */
void referee_apply(Referee *referee, const Applied *applied);
/* Judges what the chamber does to the module. */
void referee_climate(Referee *referee, const Climate *climate);
/* Announces that the generator has failed, so that the lost signal is logged as a trip and not as a violation. */
void referee_excuse_video(Referee *referee);
