/* A driver's vocabulary lists the commands or registers that it looks for in a profile, each as a Term. A profile is
 * checked against it when loaded, so a driver can rely on every term that is not optional. */
#pragma once

#include "common/fields.h"
#include "instruments/core/profile.h"

enum {
    TERM_SET = 1,                       /* a command that must have `set` */
    TERM_GET = 2,                       /* a command that must have `get` */
    TERM_SETTING = TERM_SET | TERM_GET, /* both, with {value} in its `set` */
    TERM_OPTIONAL = 4,                  /* a profile may leave it out */
    TERM_ASKS = 8,                      /* its `get` may hold {value} */
    TERM_CODES = 16,                    /* a register that must have `expect` or `refuse` */
    TERM_SELECTS = 32,                  /* its `set` holds {channel} and no {value} */
};

typedef struct {
    const char *name; /* NULL ends a vocabulary */
    unsigned needs;   /* TERM_ flags */
    unsigned tables;  /* a bit for each RegisterTable that a register may be in */
    const char *key;  /* "bits", "words", "codes", "reply" or "write", if the driver reads it */
    /* The names that may stand under that key. The first `required_meanings` of them must. */
    const char *const *meanings;
    int required_meanings;
    int most_words;        /* the longest that a register may be; 0 for any length */
    const char *partner;   /* another term that the profile must have if it has this one */
    const char *other_key; /* "words" or "codes", where that may stand in the place of `key` */
    /* Checks one of its `words`. Without this function, a word may hold nothing in braces. */
    bool (*check_word)(const Node *word, const char *meaning, GError **error);
} Term;

/* A list of strings, with NULL added at its end. */
#define SLOTS(...) ((const char *const[]){__VA_ARGS__, NULL})

/* Returns the term of that name, or else the nameless one that ends the vocabulary. */
const Term *vocabulary_find(const Term *terms, const char *name);
/* Whether a profile may leave out every term. */
bool vocabulary_is_optional(const Term *terms);

/* Checks a profile's `commands` or `registers`. This and the next two fail with the file and line at fault. */
bool vocabulary_check(const Term *terms, const Node *entries, GError **error);
/* Checks one entry of a profile's `setup`. */
bool vocabulary_check_setting(const Node *entry, GError **error);
/* Checks that `text`, which may be NULL, is one line with nothing in braces but `slots`, such as "{value}". */
bool vocabulary_check_template(const Node *text, const char *const *slots, GError **error);
