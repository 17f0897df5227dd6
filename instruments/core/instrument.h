/* One instrument on the bench. The role headers beside this one say what can be asked of it.
 *
 * It connects when first used and again after any failure. Several threads may use it at once. Its errors begin
 * with "role (model at address): ". */
#pragma once

#include "instruments/core/profile.h"
#include "instruments/link/address.h"

typedef enum { GATE_GENERATOR, GATE_IO } VideoGate;

/* How a bench makes up for what its pattern generator cannot do. */
typedef struct {
    VideoGate gate;  /* what switches the signal on and off at the module */
    double settle_s; /* from a new format until the signal ahead of the io's gate is steady */
    bool allows_8_bit_levels;
    const Node *programs; /* three lists, which video_aids.h reads */
    const Node *converters;
    const Node *images;
} VideoAids;

typedef struct {
    const char *role;
    const Profile *profile;
    Address address;
    int channel; /* of a SCPI mainframe, from 1 */
    int unit;    /* Modbus unit id */
    double timeout_s;
    double speed;                /* of a simulated bench; otherwise 1 */
    const char *serial;          /* what the bench file expects, or NULL */
    const char *calibration_due; /* or NULL */
    double rise_s;               /* of a supply, from 10 to 90 %, as measured on this bench; or 0 */
    VideoAids aids;
} InstrumentConfig;

/* Each is NULL where the instrument does not tell. */
typedef struct {
    char *model;
    char *module; /* in the mainframe's channel */
    char *serial;
    char *firmware;
} Identity;

typedef struct Instrument Instrument;

/* `config` must outlive it. */
Instrument *instrument_new(const InstrumentConfig *config);
void instrument_free(Instrument *instrument);

/* Learns its identity and holds it against the profile and the bench file, then clears stale errors and makes the
 * profile's set-up. Call it before the instrument is shared between threads. */
bool instrument_greet(Instrument *instrument, GError **error);

const InstrumentConfig *instrument_config(const Instrument *instrument);
const Identity *instrument_identity(const Instrument *instrument);

/* Every setting that was read back is remembered. A new connection checks them all and fails with ERROR_UNSAFE
 * if one has changed, so that a run never carries on across a reboot. This makes the same check now. */
bool instrument_check_settings(Instrument *instrument, GError **error);
/* For switching off, which must work whatever was lost. */
void instrument_forget_settings(Instrument *instrument);
