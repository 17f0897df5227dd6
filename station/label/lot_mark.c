#include "station/label/lot_mark.h"

#include <string.h>

#define LONGEST_SCAN 256
#define PRINTED_TAIL_LENGTH 4
#define YEAR_AT 3
#define MONTH_AT 4

static const char MONTHS[] = "123456789ABC";

static const char *likely_cause(gunichar character)
{
    switch (g_unichar_get_script(character)) {
    case G_UNICODE_SCRIPT_HANGUL:
        return "a Korean input method (IME) is on: switch the keyboard to Latin input";
    case G_UNICODE_SCRIPT_HAN:
    case G_UNICODE_SCRIPT_HIRAGANA:
    case G_UNICODE_SCRIPT_KATAKANA:
        return "a Chinese or Japanese input method (IME) is on: switch the keyboard to Latin input";
    case G_UNICODE_SCRIPT_CYRILLIC:
        return "the keyboard layout is Cyrillic, such as Russian: switch it to US English";
    default:
        return "the keyboard layout (French AZERTY, for one) is not the scanner's: set both to US English";
    }
}

/* Returns the scan as upper-case ASCII, with a blank for each control character that scanners frame a code with. */
static char *to_plain(const char *scanned, GError **error)
{
    if (!g_utf8_validate(scanned, -1, NULL))
        return fail_null(error, ERROR_INPUT, "it has bytes that are not UTF-8; %s", likely_cause(0));
    g_autoptr(GString) plain = g_string_new(NULL);
    for (const char *next = scanned; *next; next = g_utf8_next_char(next)) {
        gunichar character = g_utf8_get_char(next);
        if (character >= 0xFF01 && character <= 0xFF5E) /* full-width forms */
            character -= 0xFF01 - '!';
        if (g_unichar_type(character) == G_UNICODE_DASH_PUNCTUATION) /* a model line, out of a word processor */
            character = '-';
        if (g_unichar_isspace(character) || g_unichar_iscntrl(character) || character == 0xFEFF || character == 0x200B)
            character = ' ';
        if (character > 0x7F)
            return fail_null(error, ERROR_INPUT, "\"%.*s\" at position %zu is not on any label; %s",
                             (int)(g_utf8_next_char(next) - next), next, plain->len + 1, likely_cause(character));
        g_string_append_c(plain, g_ascii_toupper((char)character));
    }
    return g_strstrip(g_string_free(g_steal_pointer(&plain), FALSE));
}

/* Blanks out a symbology prefix such as "]C0" at the start of each code, and Code 39's stars around one. */
static void blank_framing(char *text)
{
    for (char *next = text; *next; next++)
        if (next[0] == ']' && g_ascii_isalpha(next[1]) && g_ascii_isalnum(next[2]) && (next == text || next[-1] == ' '))
            memset(next, ' ', 3);
    char *first = strchr(text, '*');
    char *last = strrchr(text, '*');
    if (first != last && (first == text || first[-1] == ' ') && (!last[1] || last[1] == ' '))
        *first = *last = ' ';
}

/* Finds a model line and blanks it out. */
static bool take_model_line(char *text, ModelLine *line)
{
    *line = (ModelLine){"", ""};
    if (!strpbrk(text, "(-"))
        return false;
    g_autoptr(GRegex) pattern = g_regex_new(
        "\\b([A-Z]{2}\\d{3}[A-Z0-9]{3}) *(?|\\((\\w\\w)\\) *\\((\\w\\w)\\)|- *(\\w\\w)(\\w\\w)\\b)", 0, 0, NULL);
    g_autoptr(GMatchInfo) match = NULL;
    if (!g_regex_match(pattern, text, 0, &match))
        return false;
    g_auto(GStrv) parts = g_match_info_fetch_all(match);
    g_strlcpy(line->model, parts[1], sizeof line->model);
    g_snprintf(line->suffix, sizeof line->suffix, "%s%s", parts[2], parts[3]);
    memset(strstr(text, parts[0]), ' ', strlen(parts[0]));
    return true;
}

bool model_line_parse(const char *text, ModelLine *line)
{
    g_autofree char *plain = to_plain(text, NULL);
    if (!plain)
        return false;
    blank_framing(plain);
    return take_model_line(plain, line) && !*g_strstrip(plain);
}

static bool check_length(const char *text, GError **error)
{
    size_t length = 0;
    while (g_ascii_isalnum(text[length]))
        length++;
    const char *rest = text + length + strspn(text + length, " ");
    if (length == (size_t)2 * LOT_MARK_LENGTH || (length == LOT_MARK_LENGTH && strlen(rest) >= LOT_MARK_LENGTH))
        return fail(error, ERROR_INPUT, "two marks run together: a second starts at position %d; scan once",
                    LOT_MARK_LENGTH + 1);
    if (text[length] && (text[length] != ' ' || length < LOT_MARK_LENGTH))
        return fail(error, ERROR_INPUT, "\"%c\" at position %zu: a lot mark is %d letters and digits%s", text[length],
                    length + 1, LOT_MARK_LENGTH,
                    text[length] == ' ' ? ", with no blank" : " (is the keyboard layout the scanner's?)");
    if (length < LOT_MARK_LENGTH)
        return fail(error, ERROR_INPUT, "too short: it ends at position %zu, and a lot mark has %d characters", length,
                    LOT_MARK_LENGTH);
    if (length > LOT_MARK_LENGTH)
        return fail(error, ERROR_INPUT, "too long: %zu characters, and a lot mark ends at position %d", length,
                    LOT_MARK_LENGTH);
    bool is_printed_tail = strlen(rest) == PRINTED_TAIL_LENGTH;
    for (const char *next = rest; *next; next++)
        is_printed_tail = is_printed_tail && g_ascii_isalnum(*next);
    if (*rest && !is_printed_tail)
        return fail(error, ERROR_INPUT, "too long: \"%s\" follows position %d, where only a tail of %d may", rest,
                    LOT_MARK_LENGTH, PRINTED_TAIL_LENGTH);
    return true;
}

static bool check_fields(const char *text, GError **error)
{
    for (int i = 0; i < YEAR_AT; i++)
        if (!g_ascii_isdigit(text[i]))
            return fail(error, ERROR_INPUT, "\"%c\" at position %d: the size must be three digits", text[i], i + 1);
    if (g_str_has_prefix(text, "000"))
        return fail(error, ERROR_INPUT, "\"000\" at position 1 is not a size");
    if (text[YEAR_AT] == 'I' || text[YEAR_AT] == 'O')
        return fail(error, ERROR_INPUT, "\"%c\" at position %d is not a year: I and O are never used (is it a %c?)",
                    text[YEAR_AT], YEAR_AT + 1, text[YEAR_AT] == 'I' ? '1' : '0');
    if (!strchr(MONTHS, text[MONTH_AT]))
        return fail(error, ERROR_INPUT, "\"%c\" at position %d is not a month: months are 1 to 9, A, B and C",
                    text[MONTH_AT], MONTH_AT + 1);
    return true;
}

bool lot_mark_parse(const char *scanned, LotMark *mark, GError **error)
{
    if (strlen(scanned) > LONGEST_SCAN)
        return fail(error, ERROR_INPUT, "too long: a lot mark ends at position %d", LOT_MARK_LENGTH);
    g_autofree char *text = to_plain(scanned, error);
    if (!text)
        return false;
    blank_framing(text);
    bool has_model_line = take_model_line(text, &mark->model_line);
    if (!*g_strstrip(text))
        return fail(error, ERROR_INPUT,
                    has_model_line ? "that is the model line; scan the lot mark too" : "it is empty");
    if (!check_length(text, error) || !check_fields(text, error))
        return false;
    g_strlcpy(mark->serial, text, sizeof mark->serial);
    g_strlcpy(mark->size_code, text, sizeof mark->size_code);
    mark->year_code = text[YEAR_AT];
    mark->month = (int)(strchr(MONTHS, text[MONTH_AT]) - MONTHS) + 1;
    return true;
}

double size_code_inches(const char *size_code)
{
    return g_ascii_strtod(size_code, NULL) / 10;
}

char *lot_mark_serial(const char *text)
{
    LotMark mark;
    return lot_mark_parse(text, &mark, NULL) ? g_strdup(mark.serial) : g_utf8_make_valid(text, -1);
}
