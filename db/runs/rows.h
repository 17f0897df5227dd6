/* Writes a record's rows. Unless said otherwise, the caller holds a write transaction. */
#pragma once

#include "db/record/record.h"
#include "db/sql/database.h"

/* Adds the run as `running`, held under the fixture lock `lock_name`. Sets the attempt and the order in `head`, and
 * gives the run's row number. */
bool rows_begin_run(Database *database, RecordHead *head, const char *recipe_document, const char *lock_name,
                    gint64 *run, GError **error);
/* Adds items of one of the record's lists, the first of them at position `first`. */
bool rows_add_part(Database *database, gint64 run, RecordPart part, GArray *items, guint first, GError **error);
/* Stores the verdict and the other members of `head` that are SET_AT_END, and seals the run. */
bool rows_finish_run(Database *database, gint64 run, const RecordHead *head, GError **error);

/* Adds a finished record from elsewhere to a SQLite file, and seals it. The connection must be in bulk mode. */
bool rows_import_run(Database *database, const Record *record, GError **error);
/* Adds a finished record to PostgreSQL, which has no seals, with these row numbers for the run and its recipe. */
bool rows_append_finished(Database *plant, const Record *record, gint64 run, gint64 recipe, GError **error);
/* Fills the connection's cache with the existing specs, step names and instruments that the record uses. It needs no
 * transaction. */
bool rows_look_up_shared(Database *database, const Record *record, GError **error);
/* Gives the row number of a recipe, which is added if it is new, or 0 if `sha256` is NULL. `document` may be NULL. */
bool rows_add_recipe(Database *database, const char *sha256, const char *document, gint64 *recipe, GError **error);
