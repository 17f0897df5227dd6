#include "station/http/server/gate.h"

#include "station/http/server/listener.h"

#define BEARER "Bearer "
#define LONGEST_RETURN_BYTES 4096

static bool is_own_origin(const Api *api, const char *origin, const char *host)
{
    /* A proxy in front may be the one that speaks TLS. */
    const char *authority = g_str_has_prefix(origin, "https://")                   ? origin + strlen("https://")
                            : !api->has_tls && g_str_has_prefix(origin, "http://") ? origin + strlen("http://")
                                                                                   : NULL;
    return authority && host && g_ascii_strcasecmp(authority, host) == 0;
}

bool gate_check_site(const Api *api, const Exchange *exchange, const char *method, GError **error)
{
    const char *host = exchange_header(exchange, "Host");
    const char *origin = exchange_header(exchange, "Origin");
    const char *site = exchange_header(exchange, "Sec-Fetch-Site");
    if (account_cache_is_open(api->service->accounts) && !host_is_loopback(host))
        return fail(error, ERROR_INPUT, "the Host header must name this machine, as localhost or 127.0.0.1");
    bool is_link =
        g_str_equal(method, "GET") && g_strcmp0(exchange_header(exchange, "Sec-Fetch-Dest"), "document") == 0;
    bool is_foreign =
        (origin && !is_own_origin(api, origin, host)) || (site && g_str_has_suffix(site, "-site") && !is_link);
    return !is_foreign || fail(error, ERROR_INPUT, "requests from another site's pages are refused");
}

const char *gate_cookie(const Exchange *exchange)
{
    return MHD_lookup_connection_value(exchange->connection, MHD_COOKIE_KIND, SESSION_COOKIE);
}

Caller gate_identify(const Api *api, const Exchange *exchange)
{
    const char *authorization = exchange_header(exchange, "Authorization");
    return authorization && g_ascii_strncasecmp(authorization, BEARER, strlen(BEARER)) == 0
               ? account_cache_identify(api->service->accounts, ACCOUNT_TOKEN, authorization + strlen(BEARER))
               : account_cache_identify(api->service->accounts, ACCOUNT_USER, gate_cookie(exchange));
}

static char *page_asked_for(const Exchange *exchange, const char *path)
{
    GString *page = g_string_new(path);
    g_autoptr(json_t) query = exchange_query(exchange);
    for (void *member = json_object_iter(query); member; member = json_object_iter_next(query, member)) {
        const char *value = json_string_value(json_object_iter_value(member));
        g_string_append_c(page, member == json_object_iter(query) ? '?' : '&');
        g_string_append_uri_escaped(page, json_object_iter_key(member), NULL, FALSE);
        g_string_append_uri_escaped(g_string_append_c(page, '='), value ? value : "", NULL, FALSE);
    }
    return g_string_free(page, FALSE);
}

enum MHD_Result gate_ask_for_login(Exchange *exchange, const char *method, const char *path)
{
    const char *accepted = exchange_header(exchange, "Accept");
    if (g_str_equal(method, "GET") && accepted && strstr(accepted, "text/html")) {
        g_autofree char *page = page_asked_for(exchange, path);
        g_autofree char *next = g_uri_escape_string(page, NULL, FALSE);
        g_autofree char *location = g_strconcat("/login?next=", strlen(next) <= LONGEST_RETURN_BYTES ? next : "", NULL);
        exchange_set_header(exchange, "Location", location);
        return exchange_send(exchange, MHD_HTTP_SEE_OTHER, json_null());
    }
    exchange_set_header(exchange, "WWW-Authenticate", "Bearer realm=\"lcmstation\"");
    exchange->problem_code = "login-needed";
    return exchange_refuse(exchange, MHD_HTTP_UNAUTHORIZED, "log in, or send a token as \"Authorization: Bearer ...\"");
}
