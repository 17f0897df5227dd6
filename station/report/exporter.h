/* The finished runs that a filter chooses, oldest first, as the text of a file, a piece at a time. */
#pragma once

#include "db/runs/history.h"

typedef struct Exporter Exporter;

/* `format` and `decimal`, which may be NULL, are as a person gives them; an unknown one is ERROR_INPUT.
 * It opens a connection of its own, and copies the filter. */
Exporter *exporter_new(const char *database, const RunFilter *filter, const char *format, const char *decimal,
                       GError **error);
void exporter_free(Exporter *exporter);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Exporter, exporter_free)

const char *exporter_content_type(const Exporter *exporter);
const char *exporter_file_name(const Exporter *exporter);

/* The next piece, good until the one after; an empty one at the end. */
const GString *exporter_next(Exporter *exporter, GError **error);
