/* For drivers only. */
#pragma once

#include "instruments/core/instrument.h"

typedef struct ScpiSession ScpiSession;
typedef struct Bus Bus;
typedef struct SupplyState SupplyState;
typedef struct Dialogue Dialogue;
typedef struct VideoMemory VideoMemory;

struct Instrument {
    const InstrumentConfig *config;
    Identity identity;
    ScpiSession *scpi; /* one of these three, by the profile's protocol */
    Bus *bus;
    Dialogue *dialogue;
    VideoMemory *video;     /* NULL until video.c needs it */
    SupplyState *supply;    /* NULL for any other role */
    _Atomic double asked_s; /* when its last Modbus request ended */
};

/* Puts "role (model at address): " in front of an error. */
void instrument_name_in(const Instrument *instrument, GError **error);
#define instrument_blame(instrument, error) (instrument_name_in(instrument, error), failed())
#define instrument_fail(instrument, error, code, ...)                                                                  \
    (g_set_error(error, LCM_ERROR, code, __VA_ARGS__), instrument_blame(instrument, error))

/* Takes model, serial and firmware from what the instrument calls itself, if the profile's pattern fits. */
bool instrument_take_identity(Instrument *instrument, const char *text, GError **error);
/* The same, for a caller that names the instrument in the error itself. */
bool identity_take(Instrument *instrument, const char *text, GError **error);
/* Stores a trimmed, printable copy of `text`, unless it is empty. */
void identity_set(char **member, const char *text);
