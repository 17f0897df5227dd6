/* A SCPI instrument: dispatch, the common commands and the error queue. */
#pragma once

#include "instruments/sim/protocols/device.h"

/* SCPI's stand-in for infinity. */
#define SCPI_INFINITY 9.9e37

typedef enum {
    SCPI_SYNTAX = -102,
    SCPI_DATA_TYPE = -104,
    SCPI_EXTRA_PARAMETER = -108,
    SCPI_MISSING_PARAMETER = -109,
    SCPI_UNDEFINED_HEADER = -113,
    SCPI_INVALID_SUFFIX = -131,
    SCPI_INIT_IGNORED = -213,
    SCPI_SETTINGS_CONFLICT = -221,
    SCPI_OUT_OF_RANGE = -222,
    SCPI_ILLEGAL_VALUE = -224,
    SCPI_STALE_DATA = -230,
    SCPI_QUEUE_OVERFLOW = -350,
    SCPI_QUERY_INTERRUPTED = -410,
    SCPI_QUERY_UNTERMINATED = -420,
    SCPI_EMPTY_SLOT = 310,
    SCPI_VOLTAGE_ABOVE_OVP = 351,
    SCPI_OVP_BELOW_VOLTAGE = 352,
    SCPI_VOLTAGE_BELOW_LOW_LIMIT = 353,
    SCPI_LOW_LIMIT_ABOVE_VOLTAGE = 354,
} ScpiError;

typedef struct ScpiCommand ScpiCommand;

typedef struct {
    const ScpiCommand *command;
    Device *device;
    void *state; /* the device's */
    Exchange *exchange;
    bool query;
    char **arguments; /* without the channel list */
    unsigned count;
    size_t tag;     /* from the command's row */
    GString *reply; /* to this command alone */
} ScpiCall;

/* The forms that a header has. */
enum {
    SCPI_EVENT = 1 << 0,                    /* without a question mark */
    SCPI_QUERY = 1 << 1,                    /* with one */
    SCPI_SETTING = SCPI_EVENT | SCPI_QUERY, /* takes one value; its query takes none, or MIN or MAX */
    SCPI_CHANNEL = 1 << 2,                  /* ends in a channel list, on an instrument that has channels */
    SCPI_LIST = 1 << 3,                     /* the handler counts the arguments itself */
};

struct ScpiCommand {
    const char *header; /* as in scpi_matches; NULL ends a table */
    unsigned forms;
    void (*handle)(ScpiCall *call);
    size_t tag; /* for the handler: usually which of several things the command is about, or a setting's offset */
    /* These are for the handlers in scpi_values.h, which serve a command from its row alone. */
    Range range;
    const char *text;
    void (*changed)(ScpiCall *call); /* optional; called after a new value is stored */
};

typedef struct {
    const char *identity;           /* any "%s" stands for the serial number, and "%m" for `model_name` */
    const ScpiCommand *commands[5]; /* searched in order, before the common commands */
    void (*reset)(Device *device);  /* for *RST; optional */
    bool has_channels;
    bool signs_integers;
    bool needs_leading_colon;
    /* Optional. */
    const char *(*model_name)(const Device *device);
    void (*prepare)(Device *device);   /* called before each command */
    void *(*selected)(Device *device); /* the state of the channel that commands now go to */
    int decimals, width;               /* of a number without an exponent, padded with zeros */
    bool switches_in_words;            /* ON and OFF for 1 and 0 */
    bool ends_in_crlf;
} ScpiDialect;

extern const Protocol scpi_protocol;

/* Adds an error to the device's error queue, and returns false. */
bool scpi_fail(Device *device, ScpiError error);
