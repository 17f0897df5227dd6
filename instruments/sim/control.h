/* The control port, a line protocol through which a test reads the state of the bench and injects faults. */
#pragma once

#include "instruments/sim/bench.h"

Server *control_open(Bench *bench, GError **error);
