/* Exports the finished runs that a filter matches, oldest first, producing the file's text a piece at a time. */
#pragma once

#include "db/runs/history.h"

typedef struct Exporter Exporter;

/* `format` and `decimal`, which may be NULL, are the user's words; an unknown one fails with ERROR_INPUT.
 * It opens a connection of its own, and copies the filter. */
Exporter *exporter_new(const char *database, const RunFilter *filter, const char *format, const char *decimal,
                       GError **error);
void exporter_free(Exporter *exporter);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Exporter, exporter_free)

const char *exporter_content_type(const Exporter *exporter);
const char *exporter_file_name(const Exporter *exporter);

/* Returns the next piece, which is valid until the next call. It is empty at the end, and NULL after a failure. */
const GString *exporter_next(Exporter *exporter, GError **error);
