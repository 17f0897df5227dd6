/* The commands and registers that each driver looks for in a profile. */
#pragma once

#include "common/fields.h"
#include "instruments/core/profile.h"

enum {
    TERM_SET = 1,
    TERM_GET = 2,
    TERM_OPTIONAL = 4,
    TERM_ASKS = 8,     /* its `get` holds {value} */
    TERM_CODES = 16,   /* it has `expect` or `refuse` */
    TERM_SELECTS = 32, /* its `set` holds {channel} and no {value} */
};

typedef struct {
    const char *name; /* NULL ends a vocabulary */
    unsigned needs;
    unsigned tables; /* a bit for each RegisterTable that a register may be in */
    const char *key; /* "bits", "words", "reply" or "write", if the driver reads it */
    /* What may stand under that key; the first `required_meanings` must. */
    const char *const *meanings;
    int required_meanings;
    int most_words;        /* of a register; 0 for any count */
    const char *partner;   /* another term, without which this one does not work */
    const char *other_key; /* "words" or "codes", where that may stand in the place of `key` */
} Term;

/* NULL where no driver serves that role over that protocol. */
const Term *vocabulary_find(InstrumentKind kind, Protocol protocol);

/* What a driver reads from a profile's `settings`. */
typedef struct {
    const Field *fields;
    size_t size;
    bool (*check)(const void *settings, const Node *map, GError **error); /* optional */
} SettingsForm;

/* NULL where the driver has no settings. */
const SettingsForm *vocabulary_settings(InstrumentKind kind, Protocol protocol);

/* Checks a profile's `commands` or `registers` against a vocabulary. */
bool vocabulary_check(const Term *terms, const Node *entries, GError **error);
/* One entry of `setup`. */
bool vocabulary_check_setting(const Node *entry, GError **error);
/* That `text`, which may be NULL, is one line, with nothing in braces but `slots` such as "{value}". */
bool vocabulary_check_template(const Node *text, const char *const *slots, GError **error);
