/* Fills a struct from a YAML map, as a table of Fields describes. Any fault is an ERROR_INPUT with file and line. */
#pragma once

#include "common/node.h"
#include "common/quantity.h"

#include <stddef.h>

typedef enum {
    FIELD_NOTE,     /* text that is accepted but not stored: a remark, or a key that other code reads */
    FIELD_TEXT,     /* const char * */
    FIELD_FLAG,     /* bool: yes, no, true, false, on, off */
    FIELD_INTEGER,  /* int, decimal or 0x hex, from `least` to `most` */
    FIELD_CHOICE,   /* int or enum: the position in `choices` */
    FIELD_NUMBER,   /* double, in `unit` */
    FIELD_AMOUNT,   /* the same, not below zero */
    FIELD_POSITIVE, /* the same, above zero */
    FIELD_RANGE,    /* Range, in `unit`: {min, typ, max, source}, or one figure for all three */
    FIELD_RECORD,   /* a nested struct, which `fields` describes */
    FIELD_MAP,      /* const Node * */
    FIELD_LIST,     /* const Node * */
    FIELD_WORDS,    /* const Node *: a list of text */
    FIELD_ANY,      /* const Node * */
} FieldType;

typedef struct Field {
    const char *key; /* NULL ends a table */
    FieldType type;
    size_t offset;
    bool required;
    bool unstored; /* the value is checked, but `offset` is not used; not for a FIELD_RECORD */
    const char *unit;
    int least;
    int most;
    const char *const *choices;
    /* These describe what a value holds, for the JSON Schemas. fields_read() descends only into a FIELD_RECORD. */
    const struct Field *fields;      /* the keys of a record or a map */
    const struct Field *more_fields; /* its other keys, if fields_read_both() reads it */
    const struct Field *each;        /* every item of a list, or every value of a map whose keys the user chooses */
    const char *help;                /* what editors show; if NULL, schemas/outlines/ must have it */
} Field;

#define AT(type, member) .offset = offsetof(type, member)
/* Every item is a map with the keys of one or two tables; or every item is one of these words. */
#define EACH_HAS(...) .each = (&(const Field){.type = FIELD_MAP, .fields = __VA_ARGS__})
#define EACH_IS_ONE_OF(words) .each = (&(const Field){.type = FIELD_CHOICE, .choices = (words)})
#define NOTE(name)                                                                                                     \
    {                                                                                                                  \
        .key = (name), .type = FIELD_NOTE                                                                              \
    }
#define END_FIELDS                                                                                                     \
    {                                                                                                                  \
        .key = NULL                                                                                                    \
    }

/* Reads `map` into `target` and refuses unknown keys. An absent key leaves its member as it is. Text and nodes point
 * into the document. */
bool fields_read(const Node *map, const Field *fields, void *target, GError **error);
/* Does the same for a map whose keys are divided between two tables, each with its own target. */
bool fields_read_both(const Node *map, const Field *fields, void *target, const Field *more_fields, void *more_target,
                      GError **error);
/* Reads a single value, as from a map whose keys the user chooses. Messages call it `field.key`. */
bool field_read(const Node *value, Field field, void *target, GError **error);
/* Checks each item of a list, or each value of a map, in the same way, and stores nothing. `items` may be NULL. */
bool field_check_items(const Node *items, Field field, GError **error);

/* Refuses a key that is in neither table, and reads no value. `more_fields` may be NULL. */
bool fields_check_keys(const Node *map, const Field *fields, const Field *more_fields, GError **error);

/* Refuses two keys that differ only in upper and lower case. */
bool fields_check_distinct(const Node *map, GError **error);

/* Refuses a min above the max, or a typ outside them. The message gives the line in `map`. */
bool fields_check_range(const Node *map, Range range, const char *unit, GError **error);
