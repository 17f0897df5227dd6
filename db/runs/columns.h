/* Maps the record's fields to SQL: generates the statements for each of its tables, and converts the values. */
#pragma once

#include "db/record/record_fields.h"
#include "db/sql/database.h"

/* The size of an array that holds the values of any of these statements. */
#define MOST_VALUES 64

/* Which of a layout's stored fields a statement has. They always come in the order of the table of fields. */
typedef enum { COLUMNS_ALL, COLUMNS_OWN, COLUMNS_SHARED, COLUMNS_SET_AT_END } ColumnSet;

/* Built once, and never freed. The comments give each statement's values or results. */
typedef struct {
    /* Of a list: COLUMNS_ALL of each item of the run whose number is its value, with NULL for AS_BASE64.
     * Of the head: the run's number and COLUMNS_ALL. It ends before WHERE. */
    char *select;
    char *select_whole; /* the same with AS_BASE64, for a list too. It ends before WHERE */
    char *append;       /* for database_append(): COLUMNS_OWN, run, position and any shared row; or for the head
                         * COLUMNS_OWN, number and recipe */
    char *find_shared;  /* these two take COLUMNS_SHARED, for database_intern() */
    char *add_shared;
    char *begin_run;  /* these three are the head's. As `append`, and then the name of the fixture lock */
    char *import_run; /* an INSERT with the values of `append` */
    char *finish_run; /* an UPDATE that takes COLUMNS_SET_AT_END and the run's number */
} Statements;

/* `part` may be RECORD_HEAD, here and below. */
const Statements *columns_statements(RecordPart part);
/* Returns the name of the table that holds the field's column. */
const char *columns_table_of(RecordPart part, const RecordField *field);
/* Appends " FROM" and the part's table, with its shared table joined by `join`, as in "LEFT JOIN". */
void columns_append_from(GString *sql, RecordPart part, const char *join);

/* Returns a member as it is stored. The caller frees the bytes of a blob; text still belongs to the item. */
SqlValue columns_value(const RecordField *field, const void *item);
/* Fills `values` with the item's members in `set` and then with `more`, which may be NULL, and returns it. */
SqlValue *columns_values(RecordPart part, ColumnSet set, const void *item, const SqlValue *more,
                         SqlValue values[MOST_VALUES]);
/* Fills `item` from COLUMNS_ALL, which start at column `first`. Its text is valid as long as the row. Returns the text
 * of its AS_BASE64 field, of which there is at most one, for the caller to free; or NULL. */
char *columns_read(RecordPart part, const Row *row, int first, void *item);
