/* Writes a record's rows. The caller holds the transaction. */
#pragma once

#include "db/record/record.h"
#include "db/sql/database.h"

/* Adds the run as `running`. Sets the attempt and the order in `head`, and gives the run's row number. */
bool rows_begin_run(Database *database, RecordHead *head, const char *recipe_document, const char *claim, gint64 *run,
                    GError **error);
/* Adds the items of one of the record's lists, which start at position `first`. */
bool rows_add_part(Database *database, gint64 run, RecordPart part, GArray *items, guint first, GError **error);
/* Gives the run its verdict and seals it. */
bool rows_finish_run(Database *database, gint64 run, Verdict verdict, const char *reason, gint64 finished_ms,
                     GError **error);

/* Adds a finished record from elsewhere as it is, and seals it. Only after bulk_begin(). */
bool rows_import_run(Database *database, const Record *record, GError **error);
/* The same for PostgreSQL, under these numbers. It has no seals, and its runs are never `running`. */
bool rows_append_finished(Database *plant, const Record *record, gint64 run, gint64 recipe, GError **error);
/* Needs no transaction. Has the connection remember the rows that the record shares with others, where they exist. */
bool rows_look_up_shared(Database *database, const Record *record, GError **error);
/* Gives the row of a recipe, which is added if it is new; 0 without a hash. `document` may be NULL. */
bool rows_add_recipe(Database *database, const char *sha256, const char *document, gint64 *recipe, GError **error);
