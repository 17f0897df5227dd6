/* What a protocol, a driver and a type of instrument provide, and the inside of an Instrument. The core calls them
 * only through these tables, which instruments/roles/ puts together. The station does not include this file. */
#pragma once

#include "instruments/core/instrument.h"
#include "instruments/core/vocabulary.h"

struct Instrument {
    const InstrumentConfig *config;
    const Driver *driver; /* the profile's, kept here so that freeing does not need the config */
    Identity identity;
    void *connection;              /* from ProtocolDriver.open */
    void *state;                   /* InstrumentType.state_size bytes, all zero at first */
    void *driver_state;            /* from Driver.state_new, or NULL */
    _Atomic double last_request_s; /* when its last Modbus request ended */
};

/* The work on an instrument's settings. A function is NULL where there is nothing to do. */
typedef struct {
    bool (*set_up)(Instrument *instrument, GError **error); /* the end of instrument_initialize() */
    bool (*check)(Instrument *instrument, GError **error);  /* instrument_check_settings() */
    void (*forget)(Instrument *instrument);                 /* instrument_forget_settings() */
} InstrumentSetup;

/* A way of talking to instruments of any type, such as SCPI. */
struct ProtocolDriver {
    const char *name;                              /* the value of a profile's `protocol` */
    void *(*open)(const InstrumentConfig *config); /* sends nothing: the first request connects */
    void (*close)(void *connection);
    void (*hang_up)(void *connection);
    bool (*identify)(Instrument *instrument, GError **error); /* fills in instrument->identity */
    bool has_no_identity;                                     /* it has no command that asks for the model */
    InstrumentSetup setup;
    /* These are optional. They implement instrument_ping() and instrument_take_errors(). */
    bool (*ping)(Instrument *instrument, GError **error);
    bool (*take_errors)(Instrument *instrument, char **oldest, GError **error);
};

/* The keys that a driver reads from a profile's `settings` into a struct of `size` bytes, Profile.settings. */
typedef struct {
    const Field *fields; /* each needs a `help` */
    size_t size;
    bool (*check)(const void *settings, const Node *map, GError **error); /* optional */
} DriverSettings;

/* Drives one type of instrument over one protocol. Only `protocol` is required, and `terms` over SCPI or Modbus. */
struct Driver {
    const ProtocolDriver *protocol; /* NULL ends a list of drivers */
    const Term *terms;              /* the commands or registers that it looks for in a profile */
    const void *functions;          /* the type's own table of functions, such as a MeterDriver */
    const DriverSettings *settings;
    const InstrumentSetup *setup; /* replaces the protocol's */
    void *(*state_new)(void);
    void (*state_free)(void *driver_state);
};

/* Every type and protocol that a profile may name. The names are in the same order, and NULL ends each list. */
typedef struct DriverTable {
    const InstrumentType *const *types;
    const char *const *type_names;
    const ProtocolDriver *const *protocols;
    const char *const *protocol_names;
} DriverTable;

/* Reads a profile, finds its driver in `table`, and checks it against that driver's vocabulary. */
const Profile *profile_parse(Arena *arena, const Node *root, const DriverTable *table, GError **error);
/* Returns the keys at the top of a profile, with the choices that `table` offers and the sections' tables nested. */
const Field *profile_fields(Arena *arena, const DriverTable *table);

/* Puts "role (model at address): " in front of an error. */
void instrument_prefix_error(const Instrument *instrument, GError **error);
/* Both evaluate to false. The first prefixes an error that is already set, and the second sets it too. */
#define instrument_blame(instrument, error) (instrument_prefix_error(instrument, error), failed())
#define instrument_fail(instrument, error, code, ...)                                                                  \
    (g_set_error(error, LCM_ERROR, code, __VA_ARGS__), instrument_blame(instrument, error))

/* Takes model, serial and firmware from an identity reply. Fails with ERROR_INSTRUMENT, not yet prefixed, if the reply
 * does not fit the profile's pattern. */
bool identity_parse(Instrument *instrument, const char *reply, GError **error);
/* Replaces `*member` with a trimmed, printable copy of `text`, unless that is NULL or empty. */
void identity_set(char **member, const char *text);
