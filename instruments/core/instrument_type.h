/* A type of instrument, such as a supply or a colorimeter: what a profile names under `role`. Each is defined in
 * instruments/roles/, beside the roles that it plays on a fixture. */
#pragma once

#include "common/node.h"

typedef struct Instrument Instrument;
typedef struct Profile Profile;
typedef struct Driver Driver;
typedef struct ProtocolDriver ProtocolDriver;

/* Only the name and the drivers are required. */
typedef struct {
    const char *name;
    const Driver *drivers;  /* one for each protocol that it may speak */
    size_t state_size;      /* of Instrument.state */
    bool needs_calibration; /* verdicts rest on its readings, so the doctor asks for a calibration date */
    /* Checks what the vocabulary cannot, when a profile is loaded. `root` is the profile's document. */
    bool (*check_profile)(const Profile *profile, const Node *root, GError **error);
    /* For the doctor: fails if the instrument reports a fault that must be cleared on its own panel. */
    bool (*check_faults)(Instrument *instrument, GError **error);
} InstrumentType;
