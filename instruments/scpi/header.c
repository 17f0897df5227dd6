#include "instruments/scpi/header.h"

#include <glib.h>

#define SIGNIFICANT_LETTERS 3

static const char *skip_blanks(const char *text)
{
    return text + strspn(text, " \t");
}

const char *header_parameters(const char *command)
{
    const char *header = skip_blanks(command);
    return skip_blanks(header + strcspn(header, " \t"));
}

bool header_is_query(const char *command)
{
    const char *header = skip_blanks(command);
    size_t length = strcspn(header, " \t");
    return length > 0 && header[length - 1] == '?';
}

/* Gives the significant letters of the next keyword that is not optional, and steps past it; false at the end. */
static bool next_keyword(const char **rest, char letters[SIGNIFICANT_LETTERS + 2])
{
    static const char *const OPTIONAL[] = {"", "SOU", "LEV", "IMM", "AMP", NULL};
    while (**rest && !strchr(" \t?", **rest)) {
        const char *keyword = *rest;
        size_t length = strcspn(keyword, ": \t?");
        size_t count = MIN(length, (size_t)SIGNIFICANT_LETTERS + (*keyword == '*'));
        for (size_t i = 0; i < count; i++)
            letters[i] = g_ascii_toupper(keyword[i]);
        letters[count] = '\0';
        *rest += length + (keyword[length] == ':');
        if (!g_strv_contains(OPTIONAL, letters))
            return true;
    }
    *letters = '\0';
    return false;
}

char *header_short_form(const char *command)
{
    char letters[SIGNIFICANT_LETTERS + 2];
    GString *essence = g_string_new(NULL);
    for (const char *rest = skip_blanks(command); next_keyword(&rest, letters);)
        g_string_append(g_string_append(essence, essence->len ? ":" : ""), letters);
    return g_string_free(g_string_append(essence, header_is_query(command) ? "?" : ""), FALSE);
}

bool header_shares_root(const char *a, const char *b)
{
    char first[SIGNIFICANT_LETTERS + 2];
    char second[SIGNIFICANT_LETTERS + 2];
    next_keyword(&(const char *){skip_blanks(a)}, first);
    next_keyword(&(const char *){skip_blanks(b)}, second);
    return g_str_equal(first, second);
}
