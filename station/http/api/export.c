#include "station/http/api/resources.h"
#include "station/report/exporter.h"

static bool read_piece(void *exporter, GString *piece, GError **error)
{
    const GString *next = exporter_next(exporter, error);
    if (next)
        g_string_append_len(piece, next->str, (gssize)next->len);
    return next != NULL;
}

static json_t *export_get(Request *request, GError **error)
{
    RunFilter filter;
    const char *format = NULL;
    const char *decimal = NULL;
    if (!filter_read(request, PARAMETERS({"format", &format}, {"decimal", &decimal}), &filter, error))
        return NULL;
    Exporter *exporter = exporter_new(request->api->service->config.database, &filter, format, decimal, error);
    if (!exporter)
        return NULL;
    return api_answer_stream(request, (Stream){exporter_content_type(exporter), exporter_file_name(exporter),
                                               read_piece, (GDestroyNotify)exporter_free, exporter});
}

const Route EXPORT_ROUTES[] = {{"GET", "/api/v1/export", ROLE_VIEWER, export_get, QUEUE_EXPORT}, {0}};
