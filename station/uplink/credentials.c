#include "station/uplink/credentials.h"

#include "common/text.h"

#include <errno.h>
#include <unistd.h>

#define MOST_SECRET_BYTES 16384
#define MOST_SHOWN_CHARACTERS 300
/* A shorter part of a URL is a word such as "records", which a message may well hold. */
#define SHORTEST_KEY 8

/* The message leaves out the path: it may be the secret itself, written where its file's name belongs. */
static bool read_secret(const char *key, const char *path, char **secret, GError **error)
{
    if (!path)
        return true;
    if (access(path, R_OK) != 0)
        return fail(error, ERROR_LINK, "cannot read the %s: %s", key, g_strerror(errno));
    *secret = g_file_test(path, G_FILE_TEST_IS_REGULAR) ? text_read_file(path, MOST_SECRET_BYTES, NULL) : NULL;
    if (*secret && strstr(*secret, TEXT_UNREADABLE))
        return fail(error, ERROR_LINK, "the %s: " TEXT_ENCODING_ADVICE, key);
    return (*secret && *g_strstrip(*secret) && text_is_plain(*secret)) ||
           fail(error, ERROR_LINK, "the %s must hold one line of text, and nothing else", key);
}

/* Adds a secret to those to censor: as it is, and as a URL, a JSON text or an HTML page would escape it. */
static void hide(Credentials *credentials, const char *secret)
{
    if (!secret)
        return;
    g_ptr_array_add(credentials->hidden, g_strdup(secret));
    g_ptr_array_add(credentials->hidden, g_uri_escape_string(secret, NULL, FALSE));
    g_autoptr(json_t) json = json_string(secret);
    if (json)
        g_ptr_array_add(credentials->hidden, g_markup_escape_text(secret, -1));
    for (size_t style = 0; json && style < 4; style++) {
        g_autofree char *quoted = json_dumps(json, JSON_ENCODE_ANY | (style & 1 ? JSON_ESCAPE_SLASH : 0) |
                                                       (style & 2 ? JSON_ENSURE_ASCII : 0));
        g_ptr_array_add(credentials->hidden, g_strndup(quoted + 1, strlen(quoted) - 2));
    }
}

static void hide_parts(Credentials *credentials, const char *text, const char *separators, size_t shortest)
{
    g_auto(GStrv) parts = g_strsplit_set(text, separators, -1);
    for (char **part = parts; *part; part++) {
        g_autofree char *decoded = g_uri_unescape_string(*part, NULL);
        if (strlen(*part) < shortest)
            continue;
        hide(credentials, *part);
        hide(credentials, decoded);
    }
}

static int longest_first(const void *a, const void *b)
{
    return (int)strlen(*(char *const *)b) - (int)strlen(*(char *const *)a);
}

Credentials *credentials_read(const Endpoint *endpoint, GError **error)
{
    g_autoptr(Credentials) credentials = g_new0(Credentials, 1);
    credentials->hidden = g_ptr_array_new_with_free_func(g_free);
    if (!read_secret("password_file", endpoint->password_file, &credentials->password, error) ||
        !read_secret("token_file", endpoint->token_file, &credentials->token, error))
        return NULL;
    hide(credentials, credentials->password);
    hide(credentials, credentials->token);
    if (endpoint->user) {
        g_autofree char *pair = g_strconcat(endpoint->user, ":", credentials->password, NULL);
        g_autofree char *basic = g_base64_encode((const guchar *)pair, strlen(pair));
        hide(credentials, basic);
    }
    /* A token may follow the name of its scheme. */
    hide_parts(credentials, credentials->token ? credentials->token : "", " ", SHORTEST_KEY);
    if (!g_str_has_prefix(endpoint->url, "postgres")) {
        const char *rest = endpoint->url + strlen(endpoint->origin);
        hide_parts(credentials, rest, "/?&=;#", SHORTEST_KEY);
        hide_parts(credentials, rest + strcspn(rest, "?"), "?&", strlen("k=v"));
    }
    g_ptr_array_sort(credentials->hidden, longest_first);
    return g_steal_pointer(&credentials);
}

void credentials_free(Credentials *credentials)
{
    g_free(credentials->password);
    g_free(credentials->token);
    g_ptr_array_unref(credentials->hidden);
    g_free(credentials);
}

char *credentials_censor(const Credentials *credentials, const char *words)
{
    /* The text is censored before it is shortened, since shortening could leave half a secret. */
    g_autoptr(GString) censored = g_string_new(words);
    for (guint i = 0; i < credentials->hidden->len; i++)
        g_string_replace(censored, credentials->hidden->pdata[i], "***", 0);
    g_autofree char *valid = g_utf8_make_valid(censored->str, -1);
    GString *line = g_string_new(NULL);
    const char *next = valid;
    for (int count = 0; *next && count < MOST_SHOWN_CHARACTERS; next = g_utf8_next_char(next), count++) {
        gunichar character = g_utf8_get_char(next);
        if (!g_unichar_iscntrl(character) && !g_unichar_isspace(character))
            g_string_append_unichar(line, character);
        else if (line->len > 0 && line->str[line->len - 1] != ' ')
            g_string_append_c(line, ' ');
    }
    return g_strchomp(g_string_free(g_string_append(line, *next ? "..." : ""), FALSE));
}
