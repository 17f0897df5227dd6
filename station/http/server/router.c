#include "station/http/server/router.h"

#include <microhttpd.h>

#define FOR_EACH_ROUTE(route)                                                                                          \
    for (const Route *const *table = tables; *table; table++)                                                          \
        for (const Route *route = *table; route->method; route++) /* NOLINT(bugprone-macro-parentheses) */

char *routes_decode(const char *text, size_t length)
{
    g_autofree char *bytes = g_strndup(text, length);
    return g_utf8_make_valid(bytes, (gssize)MHD_http_unescape(bytes));
}

/* What the * matched ("" without one), or NULL if the path is another. */
static char *match_path(const char *pattern, const char *path)
{
    size_t before = strcspn(pattern, "*");
    if (!pattern[before])
        return g_str_equal(pattern, path) ? g_strdup("") : NULL;
    if (strncmp(pattern, path, before) != 0)
        return NULL;
    path += before;
    if (pattern[before + 1] == '*')
        return routes_decode(path, strlen(path));
    size_t length = strcspn(path, "/");
    return length > 0 && g_str_equal(pattern + before + 1, path + length) ? routes_decode(path, length) : NULL;
}

const Route *routes_find(const Route *const *tables, const char *method, const char *path, char **argument)
{
    FOR_EACH_ROUTE(route)
    {
        if (g_str_equal(route->method, g_str_equal(method, "HEAD") ? "GET" : method) &&
            (*argument = match_path(route->path, path)))
            return route;
    }
    return NULL;
}

char *routes_methods(const Route *const *tables, const char *path)
{
    GString *methods = g_string_new(NULL);
    FOR_EACH_ROUTE(route)
    {
        g_autofree char *argument = match_path(route->path, path);
        if (argument)
            g_string_append_printf(methods, "%s%s", methods->len ? ", " : "", route->method);
    }
    return g_string_free(methods, FALSE);
}

json_t *routes_to_json(const Route *const *tables)
{
    json_t *list = json_array();
    FOR_EACH_ROUTE(route)
    {
        json_array_append_new(list, json_pack("{ss ss ss}", "method", route->method, "path", route->path, "role",
                                              ACCOUNT_ROLE_NAMES[route->role]));
    }
    return list;
}
