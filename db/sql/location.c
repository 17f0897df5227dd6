/* Tells a file's path from a postgresql:// URL, which may hold a password that no message must show. */
#include "db/sql/backend.h"

#include <libpq-fe.h>

/* Malformed URLs and libpq's "keyword=value" form count too, and are refused later. Taken for paths, they would be
 * shown in messages with their passwords. */
bool database_is_url(const char *location)
{
    bool is_keywords = strstr(location, "host=") || strstr(location, "dbname=") || strstr(location, "password=");
    return is_keywords || strstr(location, "://") || g_str_has_prefix(location, "postgresql:") ||
           g_str_has_prefix(location, "postgres:");
}

bool database_require_file(const char *location, const char *purpose, GError **error)
{
    return !database_is_url(location) ||
           fail(error, ERROR_INPUT, "%s needs a station's own database file, not a URL", purpose);
}

static const char *option(const PQconninfoOption *options, const char *keyword)
{
    for (; options->keyword; options++)
        if (g_str_equal(options->keyword, keyword) && options->val)
            return options->val;
    return "";
}

/* A bare "@" or "/" in a password moves the rest of it into the host, the port or the database's name, which libpq's
 * own messages quote. */
static bool is_misread(const PQconninfoOption *options)
{
    const char *port = option(options, "port");
    return port[strspn(port, "0123456789,")] || strchr(option(options, "host"), '@') ||
           strchr(option(options, "dbname"), '@');
}

/* Returns the URL with only its user, hosts, ports and database, or NULL if it is malformed. */
static char *describe(const char *url)
{
    bool has_scheme = g_str_has_prefix(url, "postgresql://") || g_str_has_prefix(url, "postgres://");
    PQconninfoOption *options = has_scheme ? PQconninfoParse(url, NULL) : NULL;
    if (!options)
        return NULL;
    const char *user = option(options, "user");
    const char *host = option(options, "host");
    const char *port = option(options, "port");
    bool is_ipv6 = strchr(host, ':');
    char *shown = is_misread(options)
                      ? NULL
                      : g_strconcat("postgresql://", user, *user ? "@" : "", is_ipv6 ? "[" : "", host,
                                    is_ipv6 ? "]" : "", *port ? ":" : "", port, "/", option(options, "dbname"), NULL);
    PQconninfoFree(options);
    return shown;
}

bool database_check_url(const char *url, GError **error)
{
    g_autofree char *shown = describe(url);
    return shown ||
           fail(error, ERROR_INPUT,
                "the database's URL must be like postgresql://USER@HOST:5432/DATABASE?sslmode=verify-full, "
                "with only parameters that libpq knows; in a password, write @ as %%40, / as %%2F and %% as %%25");
}

char *database_shown(const char *location)
{
    char *shown = database_is_url(location) ? describe(location) : g_strdup(location);
    return shown ? shown : g_strdup("postgresql://...");
}
