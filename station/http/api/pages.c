/* The pages and the files that they load. */
#include "common/text.h"
#include "station/http/api/resources.h"

static const char *const CONTENT_TYPES[][2] = {
    {".html", "text/html; charset=utf-8"},
    {".css", "text/css; charset=utf-8"},
    {".js", "text/javascript; charset=utf-8"},
    {".svg", "image/svg+xml"},
};

static const char *content_type_of(const char *path)
{
    for (size_t i = 0; i < G_N_ELEMENTS(CONTENT_TYPES); i++)
        if (g_str_has_suffix(path, CONTENT_TYPES[i][0]))
            return CONTENT_TYPES[i][1];
    return NULL;
}

static json_t *answer_with_file(Request *request, const char *path, GError **error)
{
    g_autofree char *contents = NULL;
    gsize length = 0;
    if (!path || !content_type_of(path) || !g_file_get_contents(path, &contents, &length, NULL))
        return fail_null(error, ERROR_NOT_FOUND, "no such file");
    g_autofree char *digest = g_compute_checksum_for_data(G_CHECKSUM_MD5, (const guchar *)contents, length);
    g_autofree char *tag = g_strdup_printf("\"%s\"", digest);
    exchange_set_header(request->exchange, "ETag", tag);
    exchange_set_header(request->exchange, "Cache-Control", "private, no-cache");
    if (g_strcmp0(exchange_header(request->exchange, "If-None-Match"), tag) == 0)
        request->status = MHD_HTTP_NOT_MODIFIED;
    return api_answer_text(request, content_type_of(path), NULL, g_string_new_len(contents, (gssize)length));
}

static bool stays_in_folder(const char *name)
{
    g_auto(GStrv) segments = g_strsplit(name, "/", -1);
    for (char **segment = segments; *segment; segment++)
        if (!text_is_name(*segment) || **segment == '.')
            return false;
    return true;
}

static json_t *answer_from(Request *request, const char *folder, const char *name, GError **error)
{
    g_autofree char *path =
        stays_in_folder(name) ? g_build_filename(request->api->data, "web", folder, name, NULL) : NULL;
    return answer_with_file(request, path, error);
}

static json_t *home(Request *request, G_GNUC_UNUSED GError **error)
{
    request->status = MHD_HTTP_FOUND;
    const char *location = request->setup->bench ? "/operator" : "/quality";
    exchange_set_header(request->exchange, "Location", location);
    return api_answer_text(request, "text/plain", NULL, g_string_new(location));
}

/* Serves the index.html of the folder that the route's first segment names. */
static json_t *page(Request *request, GError **error)
{
    const char *path = request->exchange->route->path + 1;
    g_autofree char *folder = g_strndup(path, strcspn(path, "/"));
    return answer_from(request, folder, "index.html", error);
}

/* Serves a file from the folder that the route names between "/static/" and its wildcard. */
static json_t *static_file(Request *request, GError **error)
{
    const char *path = request->exchange->route->path + strlen("/static/");
    g_autofree char *folder = g_strndup(path, strcspn(path, "*"));
    return answer_from(request, folder, request->argument, error);
}

static json_t *chart_library(Request *request, GError **error)
{
    return answer_with_file(request, CHART_JS, error);
}

const Route PAGES_ROUTES[] = {
    {"GET", "/", ROLE_VIEWER, home, QUEUE_QUICK},
    {"GET", "/operator", ROLE_VIEWER, page, QUEUE_QUICK},
    {"GET", "/quality", ROLE_VIEWER, page, QUEUE_QUICK},
    {"GET", "/quality/**", ROLE_VIEWER, page, QUEUE_QUICK},
    {"GET", "/login", ROLE_PUBLIC, page, QUEUE_QUICK},
    {"GET", "/static/login/*", ROLE_PUBLIC, static_file, QUEUE_QUICK},
    {"GET", "/static/common/*", ROLE_PUBLIC, static_file, QUEUE_QUICK},
    {"GET", "/static/vendor/chart.js", ROLE_VIEWER, chart_library, QUEUE_QUICK},
    {"GET", "/static/**", ROLE_VIEWER, static_file, QUEUE_QUICK},
    {0},
};
