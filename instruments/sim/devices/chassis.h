/* Several fixtures' supplies as the channels of one instrument: one port, one selection, one error queue and one
 * watchdog. Each channel keeps its own state and faults, and takes itself for the first. */
#pragma once

#include "instruments/sim/protocols/device.h"

typedef struct Chassis Chassis;

/* Returns how many channels a chassis of this supply's model can have, or 0 if the model has no channels. */
unsigned chassis_capacity(const Device *supply);

/* Creates an empty chassis. Attach a link to chassis_front(), the device that routes requests to the channels. */
Chassis *chassis_new(const Device *first);
void chassis_free(Chassis *chassis);
Device *chassis_front(const Chassis *chassis);
/* Adds a supply as the next channel. The front must already be attached to its link. */
void chassis_add(Chassis *chassis, Device *supply);
