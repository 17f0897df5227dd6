/* The faults that the control port can give the simulated climate chamber. */
#pragma once

#include "instruments/sim/protocols/device.h"

typedef enum { CHAMBER_OK, CHAMBER_ALARM, CHAMBER_LIMIT, CHAMBER_STALL, CHAMBER_FAHRENHEIT } ChamberFault;

void watlow_set_fault(Device *device, ChamberFault fault);
