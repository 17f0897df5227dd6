/* The table of the record's fields. Copying, JSON, import, both databases, archives and seals all follow it, so a new
 * field takes a member in record.h, a row in record_fields.c and a migration for each database. See docs/data.md. */
#pragma once

#include "db/record/record.h"

/* What a member's C type is, and how it is written. The database holds the member's value, unless said otherwise. */
typedef enum {
    AS_END,     /* ends a table */
    AS_TEXT,    /* const char *; NULL is absent. With `choices`, an import takes only those */
    AS_NAME,    /* the same, but an import takes only one short line */
    AS_BASE64,  /* const char *, stored as the bytes that it encodes */
    AS_FLAG,    /* bool */
    AS_INT,     /* int; an import takes none below 0 */
    AS_NUMBER,  /* double; NAN is absent */
    AS_TIME,    /* gint64, in ms since 1970; ISO 8601 in JSON */
    AS_MS,      /* gint64, a duration in ms */
    AS_US,      /* gint64, a duration in µs; ms in JSON */
    AS_ENUM,    /* an enum, written and stored as its name in `choices` */
    AS_OUTCOME, /* an Outcome, written as its name and stored as its number */
} RecordFieldType;

enum {
    IS_REQUIRED = 1,                               /* an import must give it */
    ZERO_IS_ABSENT = 2,                            /* a member that is 0 is NULL in the database and in JSON */
    OMIT_IF_ABSENT = 4,                            /* JSON leaves the key out instead of writing null */
    IS_OPTIONAL = ZERO_IS_ABSENT | OMIT_IF_ABSENT, /* what a new field needs, so that older records read as before */
    IN_SHARED_TABLE = 8,                           /* the column is in the layout's `shared_table` */
    SET_AT_END = 16,  /* a member of the head that is set after the run has begun, up to record_conclude() */
    EXPORT_ONLY = 32, /* record_to_json() leaves it out, and the functions for exports add it */
};

typedef struct {
    size_t offset;
    size_t size;
    RecordFieldType type;
    const char *key;    /* in JSON; NULL if it is not there */
    const char *column; /* NULL if it is not stored as a column */
    unsigned flags;
    const char *group; /* the key of the nested JSON object that holds it, or NULL */
    const char *const *choices;
    int fallback; /* the AS_ENUM that a stored name outside `choices` is read as */
} RecordField;

/* Describes the head, or the items of one of the record's lists. */
typedef struct {
    size_t size; /* of the struct */
    const RecordField *fields;
    const char *table;
    const char *shared_table;  /* holds, once for all runs, values that repeat; or NULL */
    const char *shared_column; /* the column of `table` with the number of that row */
} RecordLayout;

/* Indexed by RecordPart. The head follows the lists. */
#define RECORD_HEAD PART_COUNT
extern const RecordLayout RECORD_LAYOUTS[RECORD_HEAD + 1];

/* The member of `item` that `field` describes, as an lvalue of `type`. */
#define record_member(type, item, field) (*(type *)((char *)(item) + (field)->offset))

static inline bool record_field_is_text(const RecordField *field)
{
    return field->type == AS_TEXT || field->type == AS_NAME || field->type == AS_BASE64;
}

/* Returns the member of any type that is neither text nor AS_NUMBER. */
gint64 record_field_integer(const RecordField *field, const void *item);
void record_field_set_integer(const RecordField *field, void *item, gint64 value);
bool record_field_is_absent(const RecordField *field, const void *item);
