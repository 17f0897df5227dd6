/* The outputs of a fixture's `tower` role: an I/O module of its own, for a light tower or a conveyor. */
#pragma once

#include "instruments/core/instrument.h"

#include <stdint.h>

typedef enum { LAMP_READY, LAMP_RUNNING, LAMP_PROMPT, LAMP_PASS, LAMP_FAIL, LAMP_ERROR, LAMP_COUNT } Lamp;

typedef struct {
    uint32_t masks[LAMP_COUNT]; /* a bit for the channel; 0 where it is not wired. Lamps may share one. */
    uint32_t all;
} Lamps;

bool lamps_read(const Node *outputs, const Profile *profile, Lamps *lamps, GError **error);
