#include "station/bench/destinations.h"

#include "common/text.h"
#include "db/record/record.h"

#define DELIVERY_TIMEOUT_S 30.0
#define ROUTE_TIMEOUT_S 2.0
#define LINGER_S 1.0
#define LONGEST_LINGER_S 10.0
#define LONGEST_WAIT_S 3600.0

static const char *const FORMAT_NAMES[] = {"json", "openhtf", NULL};
static const char *const NO_ANSWER_NAMES[] = {"test", "refuse", NULL};
/* Bad Request, Conflict, Content Too Large and Unprocessable Content are about what was sent, not where to. */
static const int REJECTING_STATUSES[] = {400, 409, 413, 422};
static const char *const HTTP_ONLY_KEYS[] = {"user",     "token_file", "token_header", "ca_file",  "certificate_file",
                                             "key_file", "proxy",      "format",       "accepted", "rejected"};

static const Field ENDPOINT_FIELDS[] = {
    {"url", FIELD_TEXT, AT(Endpoint, url), .required = true},
    {"timeout", FIELD_POSITIVE, AT(Endpoint, timeout_s), .unit = "s"},
    {"user", FIELD_TEXT, AT(Endpoint, user)},
    {"password_file", FIELD_TEXT, AT(Endpoint, password_file)},
    {"token_file", FIELD_TEXT, AT(Endpoint, token_file)},
    {"token_header", FIELD_TEXT, AT(Endpoint, token_header)},
    {"ca_file", FIELD_TEXT, AT(Endpoint, ca_file)},
    {"certificate_file", FIELD_TEXT, AT(Endpoint, certificate_file)},
    {"key_file", FIELD_TEXT, AT(Endpoint, key_file)},
    {"proxy", FIELD_TEXT, AT(Endpoint, proxy)},
    END_FIELDS,
};

static const Field DESTINATION_FIELDS[] = {
    {"format", FIELD_CHOICE, AT(Destination, format), .choices = FORMAT_NAMES},
    {"simulated", FIELD_FLAG, AT(Destination, takes_simulated)},
    {"imported", FIELD_FLAG, AT(Destination, takes_imported)},
    {"accepted", FIELD_WORDS, .unstored = true},
    {"rejected", FIELD_WORDS, .unstored = true},
    {"first_retry", FIELD_POSITIVE, AT(Destination, first_retry_s), .unit = "s"},
    {"longest_retry", FIELD_POSITIVE, AT(Destination, longest_retry_s), .unit = "s"},
    END_FIELDS,
};

static const Field ROUTE_CHECK_FIELDS[] = {
    {"no_answer", FIELD_CHOICE, AT(RouteCheck, no_answer), .choices = NO_ANSWER_NAMES, .required = true},
    {"purposes", FIELD_WORDS, .unstored = true, EACH_IS_ONE_OF(PURPOSE_NAMES)},
    END_FIELDS,
};

const Field UPLINK_FIELDS[] = {
    {"destinations", FIELD_MAP, .unstored = true, EACH_HAS(ENDPOINT_FIELDS, DESTINATION_FIELDS)},
    {"route_check", FIELD_MAP, .unstored = true, .fields = ENDPOINT_FIELDS, .more_fields = ROUTE_CHECK_FIELDS},
    {"linger", FIELD_AMOUNT, AT(UplinkSettings, linger_s), .unit = "s"},
    END_FIELDS,
};

static bool matches(const char *pattern, const char *text)
{
    return g_regex_match_simple(pattern, text, G_REGEX_DOLLAR_ENDONLY, 0);
}

static bool is_postgresql(const char *url)
{
    return g_str_has_prefix(url, "postgresql://") || g_str_has_prefix(url, "postgres://");
}

static const char *origin_of(Arena *arena, const char *url)
{
    const char *authority = strstr(url, "://") + strlen("://");
    const char *at = strrchr(authority, '@');
    const char *host = at ? at + 1 : authority;
    return arena_printf(arena, "%.*s%.*s", (int)(authority - url), url, (int)strcspn(host, "/?#"), host);
}

static bool check_http_url(const Node *map, const char *key, GError **error)
{
    const Node *url = node_get(map, key);
    if (strchr(url->text, '@'))
        return node_fail(url, error, "%s must not hold credentials: give user and password_file, or token_file", key);
    g_autoptr(GUri) parsed = g_uri_parse(url->text, G_URI_FLAGS_ENCODED, NULL);
    return (parsed && matches("^(?i)https?://[^/?#:][!-~]*$", url->text)) ||
           node_fail(url, error, "%s must be like https://host/path, without blanks", key);
}

static bool check_postgresql(const Node *map, GError **error)
{
    const Node *url = node_get(map, "url");
    g_autofree char *decoded = g_uri_unescape_string(url->text, NULL);
    if (!decoded || !matches("^[!-~]*$", url->text))
        return node_fail(url, error, "url must be like postgresql://user@host/database, without blanks");
    if (matches("://.*[:/?].*@", url->text) || matches("password=", decoded))
        return node_fail(url, error, "url must not hold a password: give password_file");
    for (size_t i = 0; i < G_N_ELEMENTS(HTTP_ONLY_KEYS); i++)
        if (node_get(map, HTTP_ONLY_KEYS[i]))
            return node_fail(node_get(map, HTTP_ONLY_KEYS[i]), error,
                             "%s is for HTTP; PostgreSQL takes its user and TLS settings in the url",
                             HTTP_ONLY_KEYS[i]);
    return true;
}

static bool check_needs(const Node *map, const char *key, const char *needed, GError **error)
{
    return !node_get(map, key) || node_get(map, needed) ||
           node_fail(node_get(map, key), error, "%s needs %s", key, needed);
}

static bool check_http(const Node *map, const Endpoint *endpoint, GError **error)
{
    if (!check_http_url(map, "url", error) || (endpoint->proxy && !check_http_url(map, "proxy", error)) ||
        !check_needs(map, "user", "password_file", error) || !check_needs(map, "password_file", "user", error) ||
        !check_needs(map, "token_header", "token_file", error) ||
        !check_needs(map, "key_file", "certificate_file", error))
        return false;
    if (endpoint->user && (strchr(endpoint->user, ':') || !text_is_plain(endpoint->user)))
        return node_fail(node_get(map, "user"), error, "user is a name alone, without a colon");
    if (endpoint->token_header && !text_is_name(endpoint->token_header))
        return node_fail(node_get(map, "token_header"), error, "token_header is a header's name, such as X-API-Key");
    if (endpoint->user && endpoint->token_file && !endpoint->token_header)
        return node_fail(node_get(map, "token_file"), error, "give user and password_file, or token_file, not both");
    return !(endpoint->ca_file || endpoint->certificate_file) || matches("^(?i)https:", endpoint->url) ||
           node_fail(node_get(map, "url"), error, "a CA or a certificate needs a url with https://");
}

static bool check_wait(const Node *map, const char *key, double seconds, double most_s, GError **error)
{
    return seconds <= most_s || node_fail(node_place(map, key), error, "%s is %g s at most", key, most_s);
}

static bool finish_endpoint(Arena *arena, const Node *map, bool is_http, Endpoint *endpoint, GError **error)
{
    if (!(is_http ? check_http(map, endpoint, error) : check_postgresql(map, error)) ||
        !check_wait(map, "timeout", endpoint->timeout_s, LONGEST_WAIT_S, error))
        return false;
    endpoint->origin = origin_of(arena, endpoint->url);
    g_autofree char *bench = g_canonicalize_filename(map->file, NULL);
    g_autofree char *folder = g_path_get_dirname(bench);
    const char **paths[] = {&endpoint->password_file, &endpoint->token_file, &endpoint->ca_file,
                            &endpoint->certificate_file, &endpoint->key_file};
    for (size_t i = 0; i < G_N_ELEMENTS(paths); i++)
        if (*paths[i])
            *paths[i] = arena_keep(arena, g_canonicalize_filename(*paths[i], folder), g_free);
    return true;
}

static bool read_statuses(const Node *list, AnswerMeaning meaning, Destination *destination, GError **error)
{
    for (guint i = 0; i < node_count(list); i++) {
        int status = 0;
        const Field field = {"a status", FIELD_INTEGER, .least = 300, .most = HTTP_STATUS_COUNT - 1};
        if (!field_read(node_item(list, i), field, &status, error))
            return false;
        destination->meanings[status] = (guint8)meaning;
    }
    return true;
}

static bool read_destination(Arena *arena, const Node *name, const Node *map, Destination *destination, GError **error)
{
    *destination =
        (Destination){name->text, {.timeout_s = DELIVERY_TIMEOUT_S}, .first_retry_s = 1, .longest_retry_s = 60};
    if (!matches("^[A-Za-z0-9][A-Za-z0-9._-]{0,39}$", name->text))
        return node_fail(name, error, "a destination's name is up to 40 letters, digits, dots, dashes and underscores");
    if (!fields_read_both(map, ENDPOINT_FIELDS, &destination->endpoint, DESTINATION_FIELDS, destination, error))
        return false;
    memset(&destination->meanings[200], ANSWER_ACCEPTED, 100);
    for (size_t i = 0; i < G_N_ELEMENTS(REJECTING_STATUSES); i++)
        destination->meanings[REJECTING_STATUSES[i]] = ANSWER_REJECTED;
    if (!finish_endpoint(arena, map, !is_postgresql(destination->endpoint.url), &destination->endpoint, error) ||
        !read_statuses(node_get(map, "accepted"), ANSWER_ACCEPTED, destination, error) ||
        !read_statuses(node_get(map, "rejected"), ANSWER_REJECTED, destination, error) ||
        !check_wait(map, "longest_retry", destination->longest_retry_s, LONGEST_WAIT_S, error) ||
        !check_wait(map, "first_retry", destination->first_retry_s, LONGEST_WAIT_S, error))
        return false;
    g_autoptr(json_t) json = node_to_json(map);
    destination->written = arena_keep(arena, json_dumps(json, JSON_SORT_KEYS), free);
    return true;
}

static bool read_route_check(Arena *arena, const Node *map, RouteCheck *check, GError **error)
{
    const Node *purposes = node_get(map, "purposes");
    check->endpoint.timeout_s = ROUTE_TIMEOUT_S;
    if (!fields_read_both(map, ENDPOINT_FIELDS, &check->endpoint, ROUTE_CHECK_FIELDS, check, error) ||
        !finish_endpoint(arena, map, true, &check->endpoint, error))
        return false;
    if (!purposes)
        check->purposes = 1U << text_index(PURPOSE_NAMES, "production");
    for (guint i = 0; i < node_count(purposes); i++) {
        int purpose = 0;
        if (!field_read(node_item(purposes, i), (Field){"purpose", FIELD_CHOICE, .choices = PURPOSE_NAMES}, &purpose,
                        error))
            return false;
        check->purposes |= 1U << purpose;
    }
    return check->purposes || node_fail(purposes, error, "list the purposes for which the MES is asked");
}

bool uplink_settings_read(Arena *arena, const Node *map, bool is_simulated, UplinkSettings *settings, GError **error)
{
    const Node *destinations = node_get(map, "destinations");
    const Node *route_check = node_get(map, "route_check");
    *settings = (UplinkSettings){.linger_s = map ? LINGER_S : 0};
    if (!map)
        return true;
    if (!fields_read(map, UPLINK_FIELDS, settings, error) || !fields_check_distinct(destinations, error) ||
        !check_wait(map, "linger", settings->linger_s, LONGEST_LINGER_S, error))
        return false;
    settings->destination_count = node_count(destinations);
    settings->destinations = arena_alloc(arena, settings->destination_count * sizeof(Destination));
    for (guint i = 0; i < settings->destination_count; i++) {
        const Node *name = node_key(destinations, i);
        if (!read_destination(arena, name, node_item(destinations, i), &settings->destinations[i], error))
            return false;
        if (is_simulated && !settings->destinations[i].takes_simulated)
            return node_fail(name, error,
                             "this bench is simulated, and its records are made up; if %s is meant to get them, give "
                             "it \"simulated: true\"",
                             name->text);
    }
    return !route_check || read_route_check(arena, route_check, &settings->route_check, error);
}

Destination *destination_copy(Arena *arena, const Destination *destination)
{
    Destination *copy = arena_keep(arena, g_memdup2(destination, sizeof *destination), g_free);
    copy->name = arena_printf(arena, "%s", copy->name);
    copy->written = arena_printf(arena, "%s", copy->written);
    copy->endpoint.origin = arena_printf(arena, "%s", copy->endpoint.origin);
    for (const Field *field = ENDPOINT_FIELDS; field->key; field++)
        if (field->type == FIELD_TEXT)
            G_STRUCT_MEMBER(const char *, &copy->endpoint, field->offset) =
                arena_keep(arena, g_strdup(G_STRUCT_MEMBER(const char *, &copy->endpoint, field->offset)), g_free);
    return copy;
}
