/* What the two halves of archiving share: archive_copy.c makes the file, and archive.c lets its records go. */
#pragma once

#include "db/exchange/archive.h"

/* Those with a column `run`, but for the seals. NULL ends them. */
extern const char *const ARCHIVED_TABLES[];

/* Counts what stays, and in `counts->left` what is to go. With `copies`, and if there is any, it makes the file. */
bool archive_copy(const char *source, gint64 before_ms, const char *path, bool copies, ArchiveCounts *counts,
                  GError **error);
/* Unless the file verifies, fails with `complaint` and the first finding. */
bool archive_check(const char *path, const char *complaint, GError **error);
