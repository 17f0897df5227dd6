#include "common/text.h"

#include "common/code_page.h"
#include "common/watch.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

#define MOST_SHOWN_CHARACTERS 80
#define MOST_LISTED_CHOICES 16
#define LONGEST_COMPARED 64
#define NO_BREAK_SPACE 0xA0
#define NARROW_NO_BREAK_SPACE 0x202F
#define BYTE_ORDER_MARK 0xFEFF

static GString *read_bytes(const char *path, size_t most_bytes, GError **error)
{
    watch_note(path);
    FILE *file = fopen(path, "rbe");
    if (!file)
        return fail_null(error, ERROR_INPUT, "%s: %s", path, g_strerror(errno));
    g_autoptr(GString) bytes = g_string_new(NULL);
    char block[8192];
    for (size_t count; bytes->len <= most_bytes && (count = fread(block, 1, sizeof block, file)) > 0;)
        g_string_append_len(bytes, block, (gssize)count);
    int cause = ferror(file) ? errno : 0;
    fclose(file);
    if (cause)
        fail(error, ERROR_INPUT, "%s: %s", path, g_strerror(cause));
    else if (bytes->len > most_bytes)
        fail(error, ERROR_INPUT, "%s: larger than %zu KiB", path, most_bytes / 1024);
    else
        return g_steal_pointer(&bytes);
    return NULL;
}

/* By the byte-order mark, or else by where the zero bytes of the first (ASCII) character stand. */
static const char *wide_encoding(const GString *bytes)
{
    const char *start = bytes->str;
    if (bytes->len < 2)
        return NULL;
    if (bytes->len >= 4 && (memcmp(start, "\xFF\xFE\0\0", 4) == 0 || memcmp(start, "\0\0\xFE\xFF", 4) == 0))
        return start[0] ? "UTF-32LE" : "UTF-32BE";
    if (memcmp(start, "\xFF\xFE", 2) == 0 || (start[0] && !start[1]))
        return "UTF-16LE";
    if (memcmp(start, "\xFE\xFF", 2) == 0 || (!start[0] && start[1]))
        return "UTF-16BE";
    return NULL;
}

/* NULL if the bytes are not text. */
static char *decode(const GString *bytes)
{
    const char *wide = wide_encoding(bytes);
    if (wide) {
        gsize length = 0;
        g_autofree char *utf8 = g_convert(bytes->str, (gssize)bytes->len, "UTF-8", wide, NULL, &length, NULL);
        return utf8 && strlen(utf8) == length ? g_steal_pointer(&utf8) : NULL;
    }
    if (strlen(bytes->str) != bytes->len)
        return NULL;
    if (g_utf8_validate(bytes->str, -1, NULL))
        return g_strdup(bytes->str);
    g_autoptr(GString) told = code_page_decode(&(CodePageEvidence){0}, bytes->str, bytes->len);
    return g_utf8_make_valid(told->str, -1);
}

static char *with_plain_blanks(const char *utf8)
{
    if (g_str_is_ascii(utf8) && !strchr(utf8, '\r'))
        return g_strdup(utf8);
    GString *plain = g_string_sized_new(strlen(utf8));
    for (const char *next = utf8; *next; next = g_utf8_next_char(next)) {
        gunichar character = g_utf8_get_char(next);
        if (character == BYTE_ORDER_MARK || (character == '\r' && next[1] == '\n'))
            continue;
        bool is_no_break_space = character == NO_BREAK_SPACE || character == NARROW_NO_BREAK_SPACE;
        g_string_append_unichar(plain, character == '\r' ? '\n' : is_no_break_space ? ' ' : character);
    }
    return g_string_free(plain, FALSE);
}

char *text_decode(const char *name, const void *bytes, size_t length, GError **error)
{
    g_autoptr(GString) terminated = g_string_new_len(bytes, (gssize)length);
    g_autofree char *utf8 = decode(terminated);
    if (!utf8)
        fail(error, ERROR_INPUT, "%s: not a text file; save it as UTF-8", name);
    return utf8 ? with_plain_blanks(utf8) : NULL;
}

char *text_read_file(const char *path, size_t most_bytes, GError **error)
{
    g_autoptr(GString) bytes = read_bytes(path, most_bytes, error);
    return bytes ? text_decode(path, bytes->str, bytes->len, error) : NULL;
}

/* Edits that turn one word into the other; swapping neighbours counts as one. */
static size_t edit_distance(const char *a, const char *b)
{
    size_t rows = MIN(strlen(a), LONGEST_COMPARED);
    size_t columns = MIN(strlen(b), LONGEST_COMPARED);
    size_t cost[LONGEST_COMPARED + 1][LONGEST_COMPARED + 1] = {{0}};
    for (size_t i = 0; i <= rows; i++)
        for (size_t j = 0; j <= columns; j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = i + j;
                continue;
            }
            size_t change = cost[i - 1][j - 1] + (g_ascii_tolower(a[i - 1]) != g_ascii_tolower(b[j - 1]));
            cost[i][j] = MIN(change, MIN(cost[i - 1][j], cost[i][j - 1]) + 1);
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                cost[i][j] = MIN(cost[i][j], cost[i - 2][j - 2] + 1);
        }
    return cost[rows][columns];
}

const char *text_closest(const char *word, const char *const *known)
{
    const char *best = NULL;
    size_t allowed = MIN(strlen(word) / 4 + 1, 4);
    size_t best_distance = allowed + 1;
    for (; *known; known++) {
        size_t distance = edit_distance(word, *known);
        /* "maximum" for "max", and "retries" for "retry". */
        size_t shorter = MIN(strlen(word), strlen(*known));
        bool abbreviates = shorter >= 3 && g_ascii_strncasecmp(word, *known, shorter - (shorter > 4)) == 0;
        if (abbreviates)
            distance = MIN(distance, allowed);
        if (distance < best_distance && distance < strlen(word)) {
            best = *known;
            best_distance = distance;
        }
    }
    return best;
}

char *text_suggest(const char *word, const char *const *known)
{
    /* An input method may have typed it in full-width letters. */
    g_autofree char *folded = g_utf8_validate(word, -1, NULL) ? g_utf8_normalize(word, -1, G_NORMALIZE_NFKC) : NULL;
    const char *meant = text_closest(folded ? folded : word, known);
    if (meant)
        return g_strdup_printf("; did you mean \"%s\"?", meant);
    if (!*known || g_strv_length((char **)known) > MOST_LISTED_CHOICES)
        return g_strdup("");
    g_autofree char *choices = g_strjoinv(", ", (char **)known);
    return g_strdup_printf(" (known: %s)", choices);
}

char *text_suggest_among(const char *word, const GPtrArray *known)
{
    g_autofree const char **names = g_new0(const char *, known->len + 1);
    for (guint i = 0; i < known->len; i++)
        names[i] = known->pdata[i];
    return text_suggest(word, names);
}

int text_index(const char *const *words, const char *word)
{
    for (int i = 0; words[i]; i++)
        if (g_ascii_strcasecmp(words[i], word) == 0)
            return i;
    return -1;
}

char *text_printable(const char *bytes)
{
    g_autofree char *valid = g_utf8_make_valid(bytes, -1);
    GString *shown = g_string_new(NULL);
    const char *next = valid;
    for (int count = 0; *next && count < MOST_SHOWN_CHARACTERS; count++, next = g_utf8_next_char(next)) {
        gunichar character = g_utf8_get_char(next);
        if (g_unichar_iscntrl(character))
            g_string_append_printf(shown, "\\x%02X", character);
        else
            g_string_append_unichar(shown, character);
    }
    return g_string_free(g_string_append(shown, *next ? "..." : ""), FALSE);
}

bool text_is_plain(const char *text)
{
    /* An import asks this of every text, and nearly all are ASCII. */
    while (*text >= ' ' && *text <= '~')
        text++;
    if (!*text)
        return true;
    if (!g_utf8_validate(text, -1, NULL))
        return false;
    for (; *text; text = g_utf8_next_char(text))
        if (g_unichar_iscntrl(g_utf8_get_char(text)))
            return false;
    return true;
}

bool text_is_name(const char *text)
{
    return *text && !text[strspn(text, G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS "._-")];
}

int text_compare_entries(const void *a, const void *b)
{
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

const void *text_find_named(const GPtrArray *things, const char *name)
{
    for (guint i = 0; i < things->len; i++)
        if (g_str_equal(*(const char *const *)things->pdata[i], name))
            return things->pdata[i];
    return NULL;
}

bool text_list_has(GPtrArray *list, const char *text)
{
    return g_ptr_array_find_with_equal_func(list, text, g_str_equal, NULL);
}

void text_list_add_once(GPtrArray *list, const char *text)
{
    if (!text_list_has(list, text))
        g_ptr_array_add(list, (void *)text);
}
