#include "station/report/csv.h"

#include "common/clock.h"

#include <math.h>

/* Excel's limit for the text between a formula's quotes. */
#define LONGEST_LITERAL 255

bool csv_read_decimal(const char *word, bool *decimal_comma, GError **error)
{
    *decimal_comma = g_strcmp0(word, "comma") == 0;
    return !word || *decimal_comma || g_str_equal(word, "point") ||
           fail(error, ERROR_INPUT, "decimal must be one of: point, comma");
}

static void begin_cell(Csv *csv)
{
    if (csv->within_row)
        g_string_append_c(csv->text, csv->decimal_comma ? ';' : ',');
    csv->within_row = true;
}

/* Tells whether the word begins like a month's name, in English or another western language. */
static bool is_month(const char *word, size_t length)
{
    static const char MONTHS[] = "jan feb mar apr may jun jul aug sep oct nov dec mrz mai okt dez ene abr ago dic "
                                 "gen mag giu lug set ott out fev avr mrt mei";
    for (size_t i = 0; length >= 3 && length <= strlen("september") && i < sizeof MONTHS; i += 4)
        if (g_ascii_strncasecmp(word, MONTHS + i, 3) == 0)
            return true;
    return false;
}

/* Tells whether the word is the E of an exponent, or AM or PM. */
static bool may_follow_digits(const char *word, size_t length)
{
    return (length == 1 && strchr("eEaApP", word[0])) ||
           (length == 2 && strchr("aApP", word[0]) && g_ascii_tolower(word[1]) == 'm');
}

/* Digits among which every word could belong to a number or a date: 0123, 1E5, 1-2, MAR1, 5 %. */
static bool looks_numeric(const char *text)
{
    bool has_digit = false;
    while (*text) {
        size_t letters = 0;
        while (g_ascii_isalpha(text[letters]))
            letters++;
        if (letters && !is_month(text, letters) && !(has_digit && may_follow_digits(text, letters)))
            return false;
        has_digit |= g_ascii_isdigit(*text);
        text += MAX(letters, 1);
    }
    return has_digit;
}

static bool would_be_converted(const char *text)
{
    return (*text && strchr("=+-@#' \t\r\n", *text)) || g_ascii_strcasecmp(text, "true") == 0 ||
           g_ascii_strcasecmp(text, "false") == 0 || looks_numeric(text);
}

static void append_doubling_quotes(GString *out, const char *text)
{
    for (; *text; text++)
        g_string_append_len(out, *text == '"' ? "\"\"" : text, *text == '"' ? 2 : 1);
}

/* Returns the text as the formula ="text". If a formula cannot hold it, it gets a leading apostrophe instead. */
static char *kept_as_text(const char *text)
{
    if (strlen(text) > LONGEST_LITERAL || strpbrk(text, "\r\n"))
        return g_strconcat("'", text, NULL);
    GString *formula = g_string_new("=\"");
    append_doubling_quotes(formula, text);
    return g_string_free(g_string_append_c(formula, '"'), FALSE);
}

void csv_text(Csv *csv, const char *text)
{
    begin_cell(csv);
    if (!text)
        return;
    g_autofree char *guarded = would_be_converted(text) ? kept_as_text(text) : NULL;
    const char *cell = guarded ? guarded : text;
    const char *quote = strpbrk(cell, "\",;\t\r\n") ? "\"" : "";
    append_doubling_quotes(g_string_append(csv->text, quote), cell);
    g_string_append(csv->text, quote);
}

void csv_number(Csv *csv, double value)
{
    begin_cell(csv);
    if (!isfinite(value))
        return;
    char digits[G_ASCII_DTOSTR_BUF_SIZE];
    g_ascii_formatd(digits, sizeof digits, "%.15g", value);
    g_string_append(csv->text, csv->decimal_comma ? g_strdelimit(digits, ".", ',') : digits);
}

/* The milliseconds are left out, because with them Excel would show only minutes and seconds. */
void csv_time(Csv *csv, gint64 wall_ms)
{
    begin_cell(csv);
    if (!wall_ms)
        return;
    g_autofree char *time = clock_format(wall_ms);
    g_string_append_len(csv->text, g_strdelimit(time, "T", ' '), (gssize)strcspn(time, "."));
}

void csv_end_row(Csv *csv)
{
    g_string_append(csv->text, "\r\n");
    csv->within_row = false;
}

Csv csv_begin(GString *text, bool decimal_comma, const char *const *titles)
{
    Csv csv = {g_string_append(text, "\xEF\xBB\xBF"), decimal_comma, false};
    for (; *titles; titles++)
        csv_text(&csv, *titles);
    csv_end_row(&csv);
    return csv;
}
