/* What is wired to each channel of a fixture's I/O module. In a mask, bit n stands for channel n. */
#pragma once

#include "instruments/roles/role.h"

/* The keys of the role "io". An input or output is active at 1, except for the `inverted` inputs. */
typedef struct {
    const Node *outputs; /* maps a name to its channel */
    const Node *inputs;
    const Node *straps;   /* maps an option pin to the level that the cable holds it at */
    const Node *inverted; /* a list of names of inputs */
    double watchdog_s;    /* as set on the I/O module itself */
    double gate_delay_s;  /* from dropping video_gate until the signal is gone */
} Wiring;

extern const InstrumentType IO_TYPE;
/* The names of the outputs that the power sequence drives. Any other output is an option pin. */
extern const char *const WIRING_CONTROL_OUTPUTS[];

/* `io` must be the role "io". */
const Wiring *wiring_of_io(const Role *io);

/* Each returns the mask of the named channel, or 0 where it is not wired. */
uint32_t wiring_output(const Wiring *wiring, const char *name);
uint32_t wiring_input(const Wiring *wiring, const char *name);
/* Returns the mask of every output that the bench file names. */
uint32_t wiring_all_outputs(const Wiring *wiring);
/* Whether an input is active in `levels`, as read by io_read_inputs(). One that is not wired counts as active. */
bool wiring_is_active(const Wiring *wiring, const char *name, uint32_t levels);
