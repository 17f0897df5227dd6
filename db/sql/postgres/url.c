#include "db/sql/postgres/url.h"

#include "db/sql/postgres/libpq.h"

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

/* NULL for what is not such a URL. */
static char *describe(const char *url)
{
    bool has_scheme = g_str_has_prefix(url, "postgresql://") || g_str_has_prefix(url, "postgres://");
    PQconninfoOption *options = has_scheme ? pq.PQconninfoParse(url, NULL) : NULL;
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
    pq.PQconninfoFree(options);
    return shown;
}

bool url_check(const char *url, GError **error)
{
    if (!libpq_load(error))
        return false;
    g_autofree char *shown = describe(url);
    return shown ||
           fail(error, ERROR_INPUT,
                "the database's URL must be like postgresql://USER@HOST:5432/DATABASE?sslmode=verify-full, "
                "with only parameters that libpq knows; in a password, write @ as %%40, / as %%2F and %% as %%25");
}

char *url_shown(const char *url)
{
    char *shown = libpq_load(NULL) ? describe(url) : NULL;
    return shown ? shown : g_strdup("postgresql://...");
}
