/* Shared by archive_copy.c, which makes the archive, and archive.c, which removes its records from the station's file.
 */
#pragma once

#include "db/exchange/archive.h"

/* Enumerates, from 0, the tables whose rows belong to a run by their column `run`, except `seals`. NULL ends them. */
const char *archive_table(guint index);

/* Counts the runs that stay, and in `counts->left` those to be archived. If `copies` is set and there are any, it
 * writes them to a new file at `path`. */
bool archive_copy(const char *source, gint64 before_ms, const char *path, bool copies, ArchiveCounts *counts,
                  GError **error);
/* Verifies the file's hash chain. If that finds a fault, it fails with `complaint` and the first finding. */
bool archive_check(const char *path, const char *complaint, GError **error);
