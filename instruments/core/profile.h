/* A profile describes what one model of instrument understands. It is read from a YAML file, and never changes. */
#pragma once

#include "common/node.h"
#include "common/quantity.h"
#include "instruments/core/instrument_type.h"
#include "instruments/link/address.h"

/* A position in the table of protocols. Those after these two are makers' own, with their commands in drivers/. */
typedef enum { PROTOCOL_SCPI, PROTOCOL_MODBUS, PROTOCOL_FIRST_VENDOR } Protocol;

typedef enum { TABLE_COIL, TABLE_DISCRETE, TABLE_INPUT, TABLE_HOLDING } RegisterTable;
extern const char *const TABLE_NAMES[];

/* A SCPI setting, action or query. The templates may hold {channel}, and `set` also {value}. */
typedef struct {
    const char *name;
    const char *set;
    const char *get;
    const char *value; /* for `setup`: what to set */
    const Node *bits;  /* maps a meaning to its bit mask */
    const Node *words; /* maps a meaning to the instrument's word for it */
    const Node *reply; /* the fields of a reply, in order */
    double margin;     /* over_voltage: its least ratio to the voltage setting; 0 if they are independent */
    double takes_s;    /* time allowed on top of the timeout */
    double least_s;    /* ramp_time: the shortest that the supply accepts */
    bool same_line;    /* select: it goes on the line of each request, not on one before it */
    bool until_on;     /* trips: they stand until the output is switched on */
} Command;

#define REGISTER_MOST_WORDS 32

typedef enum { SPELLING_TEXT, SPELLING_DOTTED, SPELLING_NUMBER, SPELLING_USUAL } Spelling;

/* A Modbus register or coil, or a run of `count` of them. */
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
    const Node *bits;      /* maps a meaning to its bit mask */
    const Node *write;     /* the words to write: numbers, or names that the driver fills in */
    const Node *expect;    /* the codes that it reads while all is well */
    const Node *refuse;    /* or those that it reads while it is not */
    const char *otherwise; /* the message for when it is not well */
    const Node *codes;     /* maps a meaning to the value that the register then holds */
    int mask;              /* the bits that hold that code; 0 for all */
    bool until_on;         /* as in Command */
    double full_scale;     /* the count that stands for a supply's rating; 0 if it counts steps */
    const Node *names;     /* model: maps the register's number to a model name */
    Spelling spelling;     /* how to write it as text, if it is a part of the identity */
} Register;

/* The most that one model of supply, or one plug-in module, can deliver. */
typedef struct {
    const char *name;
    double voltage_v;
    double current_a;
    double power_w;
    double voltage_step_v; /* one count of its registers; 0 where that is the same for all models */
    double current_step_a;
} Rating;

struct Profile {
    const char *name;
    const InstrumentType *type;
    const Driver *driver;
    Protocol protocol;
    LinkKind link;    /* TCP or UDP: what an address without a scheme means */
    int port;         /* 0: the address must give it */
    const char *line; /* serial settings, as "9600 8N1" */
    int unit;         /* the usual Modbus unit id */
    double timeout_s;
    double pause_s;    /* the least time from one request to the next */
    double rise_s;     /* of a supply that cannot shape its edge, from 10 to 90 %; 0 if unknown */
    const char *model; /* for the record, where the instrument cannot report it */
    const char *identity_query;
    GRegex *identity; /* may name the groups model, serial and firmware */
    GPtrArray *ratings;
    GPtrArray *setup; /* Commands: settings made at the start of each run */
    GPtrArray *commands;
    GPtrArray *registers;
    const void *settings; /* the driver's own struct, where it has a DriverSettings */
    const Node *root;     /* its document, with all that it extends */
};

/* Whether the profile is for the InstrumentType of that name, such as "supply". */
bool profile_is(const Profile *profile, const char *type);
/* Returns the value of the profile's `protocol`, for messages. */
const char *profile_protocol_name(const Profile *profile);

/* Whether an identity reply, which may be any bytes, matches this profile's pattern. */
bool profile_fits_identity(const Profile *profile, const char *text);

/* Each returns NULL if the profile has no such entry. The entries that its driver requires are always there. */
const Command *profile_command(const Profile *profile, const char *name);
const Register *profile_register(const Profile *profile, const char *name);
const Rating *profile_rating(const Profile *profile, const char *model);
/* Whether the profile has a command or a register of that name. */
bool profile_has(const Profile *profile, const char *name);

/* Whether the instrument has several channels that commands can address, so that each can play a role of its own. */
bool profile_has_channels(const Profile *profile);

/* Returns the value of a node that is already known to be a whole number, such as a mask. NULL gives 0. */
unsigned profile_number(const Node *node);
