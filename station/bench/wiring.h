/* How a fixture's wiring serves a module. instruments/roles/io.h has the channels themselves. */
#pragma once

#include "station/bench/bench.h"

/* The time allowed, after a watchdog or a relay has acted, for its effect to reach the module. */
#define HARDWARE_MARGIN_S 0.2

/* Sets `*levels` to the outputs that must be high for a panel's option pins. Fails with ERROR_INPUT if this wiring
 * cannot give every pin its level. */
bool wiring_option_levels(const Wiring *wiring, const Panel *panel, uint32_t *levels, GError **error);

/* Whether the output video_gate, and not the generator, switches the signal at the module. */
bool wiring_switches_video(const Fixture *fixture);
