/* What hangs on which channel of a fixture's I/O module. Masks have a bit for each channel. */
#pragma once

#include "station/bench/bench.h"

#include <stdint.h>

/* For a bench file's `io` role, which is `map`. */
bool wiring_check(const Wiring *wiring, const InstrumentConfig *io, const Node *map, GError **error);

/* 0 where it is not wired. */
uint32_t wiring_output(const Wiring *wiring, const char *name);
uint32_t wiring_input(const Wiring *wiring, const char *name);
/* Every output that is wired to the module or its supplies. */
uint32_t wiring_all_outputs(const Wiring *wiring);

/* Whether an input is active, among all the `levels` read. One that is not wired counts as active. */
bool wiring_is_active(const Wiring *wiring, const char *name, uint32_t levels);

/* The outputs to raise for a panel's option pins. Fails if this wiring cannot give each its level. */
bool wiring_option_levels(const Wiring *wiring, const Panel *panel, uint32_t *levels, GError **error);

/* On top of a watchdog or a relay, for what it sets off to finish. */
#define HARDWARE_MARGIN_S 0.2

/* Whether the output video_gate, and not the generator, switches the signal at the module. */
bool wiring_switches_video(const Fixture *fixture);
