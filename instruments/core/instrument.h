/* One instrument on the bench. The headers beside this one, such as supply.h, say what each type can be asked to do.
 *
 * An instrument connects when it is first used, and again after any failure. Several threads may use it at once. Its
 * errors begin with "role (model at address): ". */
#pragma once

#include "instruments/core/profile.h"
#include "instruments/link/address.h"

typedef enum { GATE_GENERATOR, GATE_IO } VideoGate;

/* The bench file's keys that make up for what a pattern generator cannot do by itself. */
typedef struct {
    VideoGate gate;           /* what switches the signal on and off at the module */
    double settle_s;          /* from a new format until the signal ahead of the io's gate is steady */
    bool allows_8_bit_levels; /* the nearest 8-bit level may stand in for a 10-bit one */
    const Node *programs;     /* video_options.h reads these three lists */
    const Node *converters;
    const Node *images;
} VideoOptions;

typedef struct {
    const char *role; /* its name in the bench file, such as "vlcd" */
    const Profile *profile;
    Address address;
    int channel; /* of a SCPI mainframe, from 1 */
    int unit;    /* Modbus unit id */
    double timeout_s;
    double speed;                /* how much faster than real time a simulated bench runs; otherwise 1 */
    const char *serial;          /* what the bench file expects, or NULL */
    const char *calibration_due; /* as "2027-03-31", or NULL */
    double rise_s;               /* of a supply, from 10 to 90 %, as measured on this bench; or 0 */
    VideoOptions video;
} InstrumentConfig;

/* What an instrument reports about itself. Each member is NULL where it does not tell. */
typedef struct {
    char *model;
    char *module; /* the plug-in module in this channel of a mainframe */
    char *serial;
    char *firmware;
} Identity;

/* Sends nothing yet. `config` must outlive the instrument. */
Instrument *instrument_new(const InstrumentConfig *config);
void instrument_free(Instrument *instrument);

/* Asks for the identity and compares it with the profile and the bench file, then clears old errors and applies the
 * profile's `setup`. A wrong serial is an ERROR_UNSAFE. Call it before the instrument is shared between threads. */
bool instrument_initialize(Instrument *instrument, GError **error);

const InstrumentConfig *instrument_config(const Instrument *instrument);
const Identity *instrument_identity(const Instrument *instrument);

/* Every setting that was read back is remembered. A new connection checks them all and fails with ERROR_UNSAFE
 * if one has changed, so that a run never carries on across a reboot. This function makes the same check at once. */
bool instrument_check_settings(Instrument *instrument, GError **error);
/* Forgets the remembered settings, so that switching off works even after the instrument has lost them. */
void instrument_forget_settings(Instrument *instrument);

/* Closes the connection, so that another run can use a shared instrument. The next request connects again. */
void instrument_hang_up(Instrument *instrument);
/* Repeats instrument_initialize() after other runs have used the instrument. Another serial is an ERROR_UNSAFE. */
bool instrument_reinitialize(Instrument *instrument, GError **error);

/* Empties the error queue, and sets `*oldest` to a message about its first entry, which the caller frees, or to NULL.
 * Call it before instrument_initialize(), which discards them. Without a queue, it returns false and sets no error. */
bool instrument_take_errors(Instrument *instrument, char **oldest, GError **error);
/* Whether instrument_ping() may be called. Makers' own protocols have no ping. */
bool instrument_can_ping(const Profile *profile);
/* Makes the protocol's shortest request, which changes nothing. Call it after instrument_initialize(). */
bool instrument_ping(Instrument *instrument, GError **error);
/* Returns false for a Modbus profile without registers, which gives no way to tell whether the device answers. */
bool instrument_can_be_asked(const Profile *profile);
