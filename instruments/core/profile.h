/* What one instrument model understands, as read from its YAML profile. */
#pragma once

#include "common/node.h"
#include "common/quantity.h"
#include "instruments/link/address.h"

typedef enum {
    KIND_SUPPLY,
    KIND_VIDEO,
    KIND_METER,
    KIND_IO,
    KIND_CLIMATE,
    KIND_AXIS,
    KIND_HANDLER,
    KIND_OPERATOR,
    KIND_CHAMBER,
    KIND_THERMOMETER,
    KIND_SCOPE,
    KIND_PWM,
    KIND_OTHER, /* reached only by the generic steps of a recipe */
} InstrumentKind;
extern const char *const KIND_NAMES[];

typedef enum {
    PROTOCOL_SCPI,
    PROTOCOL_MODBUS,
    PROTOCOL_CR, /* from here on, each has its commands in drivers/ */
    PROTOCOL_CA410,
    PROTOCOL_ASTRO,
    PROTOCOL_QUANTUM,
    PROTOCOL_COUNT,
} Protocol;
extern const char *const PROTOCOL_NAMES[];

typedef enum { TABLE_COIL, TABLE_DISCRETE, TABLE_INPUT, TABLE_HOLDING } RegisterTable;
extern const char *const TABLE_NAMES[];

/* A SCPI setting, action or query. The templates may hold {channel}, and `set` also {value}. */
typedef struct {
    const char *name;
    const char *set;
    const char *get;
    const char *value; /* for `setup`: what to set */
    const Node *bits;  /* meaning -> mask */
    const Node *words; /* meaning -> the instrument's word */
    const Node *reply; /* the fields of a reply, in order */
    double margin;     /* over_voltage: its least ratio to the voltage setting; 0 if they are independent */
    double takes_s;    /* on top of the timeout */
    double least_s;    /* ramp_time: the shortest that it takes */
    bool same_line;    /* select: it goes on the line of each request, not on one before it */
    bool until_on;     /* trips: they stand until the output is switched on */
} Command;

#define REGISTER_MOST_WORDS 32

typedef enum { SPELLING_TEXT, SPELLING_DOTTED, SPELLING_NUMBER, SPELLING_USUAL } Spelling;

typedef struct {
    const char *name;
    RegisterTable table;
    int address; /* zero-based, as on the wire */
    int count;
    bool is_signed;
    bool is_float; /* of 32 bits */
    bool low_word_first;
    double scale;
    Range valid;           /* after scaling; anything outside is not a reading */
    const Node *bits;      /* meaning -> mask */
    const Node *write;     /* the words to write: numbers, or names that the driver fills in */
    const Node *expect;    /* the codes that it reads while all is well */
    const Node *refuse;    /* or those that it reads while it is not */
    const char *otherwise; /* what is wrong then */
    const Node *codes;     /* meaning -> what the register then reads */
    int mask;              /* the bits that hold that code; 0 for all */
    bool until_on;         /* as in Command */
    double full_scale;     /* the count that stands for a supply's rating; 0 if it counts steps */
    const Node *names;     /* model: number -> name */
    Spelling spelling;     /* of a part of the identity */
} Register;

typedef struct {
    const char *name;
    double voltage_v;
    double current_a;
    double power_w;
    double voltage_step_v; /* one count of its registers; 0 where that is the same for all models */
    double current_step_a;
} Rating;

typedef struct {
    const char *name;
    InstrumentKind kind;
    Protocol protocol;
    LinkKind link;    /* TCP or UDP: what an address without a scheme means */
    int port;         /* 0: the address must give it */
    const char *line; /* serial settings, as "9600 8N1" */
    int unit;         /* the usual Modbus unit id */
    double timeout_s;
    double pause_s;    /* the least from one request to the next */
    double rise_s;     /* of a supply that cannot shape its edge, from 10 to 90 %; 0 if unknown */
    const char *model; /* where the instrument cannot say */
    const char *identity_query;
    GRegex *identity; /* may name the groups model, serial and firmware */
    GPtrArray *ratings;
    GPtrArray *setup; /* Commands: settings made at the start of each run */
    GPtrArray *commands;
    GPtrArray *registers;
    const void *settings; /* the driver's own struct, where it has a SettingsForm */
    const Node *root;     /* its document, with all that it extends */
} Profile;

const Profile *profile_read(Arena *arena, const Node *root, GError **error);

/* Whether `text`, which may be any bytes, is what an instrument of this profile calls itself. */
bool profile_fits_identity(const Profile *profile, const char *text);

/* NULL where the profile has none. Those that its role's driver needs are always there. */
const Command *profile_command(const Profile *profile, const char *name);
const Register *profile_register(const Profile *profile, const char *name);
const Rating *profile_rating(const Profile *profile, const char *model);

/* Whether two roles can each have a channel of one such instrument, without a command straying to the other's. */
bool profile_has_channels(const Profile *profile);

/* A whole number that the profile was checked to hold, such as a mask; 0 for NULL. */
unsigned profile_number(const Node *node);
