/* Serialises a stored run into the bytes that its seal hashes. Stored seals depend on every one of those bytes. */
#pragma once

#include "db/record/record.h"
#include "db/sql/database.h"

/* A RowReader that appends each column of the row to the GString `bytes`. */
void seal_bytes_add_row(const Row *row, void *bytes);
/* Appends a stored run. `stored` may be NULL; if it is the record that the rows were just made from, most of them need
 * not be read back. */
bool seal_bytes_add_run(GString *bytes, Database *database, gint64 run, const Record *stored, GError **error);
