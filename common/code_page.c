#include "common/code_page.h"

#include "common/code_page_odds.h"

#include <string.h>

#define UNTOLD '\xFF'
/* A decoding that is 256 times less likely than the best one is ruled out. */
#define MARGIN_BITS 8
#define IMPOSSIBLE_BITS ((gint64)1 << 40)
/* No second byte of a character is below this. */
#define LEAST_TRAIL_BYTE 0x40

static const char *const ICONV_NAMES[CODE_PAGE_COUNT] = {"WINDOWS-1252", "WINDOWS-1250", "CP949", "GBK", "CP932"};

typedef struct {
    GIConv converters[CODE_PAGE_COUNT];
    CodePageEvidence *evidence;
} Decoder;

/* NULL where the line cannot be in that code page. */
static char *read_as(const Decoder *decoder, CodePage page, const char *line)
{
    GIConv converter = decoder->converters[page];
    return (gintptr)converter == -1 ? NULL : g_convert_with_iconv(line, -1, converter, NULL, NULL, NULL);
}

static void weigh(const Decoder *decoder, const char *line)
{
    bool has_utf8 = odds_show_utf8(line);
    for (CodePage page = 0; page < CODE_PAGE_COUNT; page++) {
        gint64 *surprise = &decoder->evidence->surprise[page];
        if (*surprise == IMPOSSIBLE_BITS)
            continue;
        /* A single-byte code page decodes anything, and would garble valid UTF-8 around a stray byte. */
        g_autofree char *reading = has_utf8 && page <= PAGE_POLISH ? NULL : read_as(decoder, page, line);
        *surprise = reading ? *surprise + odds_surprise(page, line, reading) : IMPOSSIBLE_BITS;
    }
}

static CodePage likeliest(const CodePageEvidence *evidence)
{
    CodePage best = 0;
    for (CodePage page = 1; page < CODE_PAGE_COUNT; page++)
        if (evidence->surprise[page] < evidence->surprise[best])
            best = page;
    return best;
}

static void append_untold(GString *out, const char *line)
{
    bool has_utf8 = odds_show_utf8(line);
    for (; *line; line++)
        g_string_append_c(out, has_utf8 || (guchar)*line < 0x80 ? *line : UNTOLD);
}

/* Appends the likeliest decoding, with 0xFF for each character on which a nearly as likely one disagrees. */
static void append_agreed(const Decoder *decoder, GString *out, const char *line)
{
    const gint64 *surprise = decoder->evidence->surprise;
    CodePage best = likeliest(decoder->evidence);
    g_autofree char *reading = surprise[best] < 0 ? read_as(decoder, best, line) : NULL;
    if (!reading) {
        append_untold(out, line);
        return;
    }
    glong count = 0;
    g_autofree gunichar *agreed = g_utf8_to_ucs4_fast(reading, -1, &count);
    for (CodePage page = 0; page < CODE_PAGE_COUNT; page++) {
        bool is_rival = page != best && surprise[page] < surprise[best] + MARGIN_BITS;
        g_autofree char *rival = is_rival ? read_as(decoder, page, line) : NULL;
        glong rival_count = 0;
        g_autofree gunichar *other = rival ? g_utf8_to_ucs4_fast(rival, -1, &rival_count) : NULL;
        for (glong i = 0; other && i < count; i++)
            if (agreed[i] >= 0x80 && (rival_count != count || other[i] != agreed[i]))
                agreed[i] = 0;
    }
    for (glong i = 0; i < count; i++)
        if (agreed[i])
            g_string_append_unichar(out, agreed[i]);
        else
            g_string_append_c(out, UNTOLD);
}

/* A short word in a code page may be sound UTF-8 by chance: 체크 is "üũ". */
static bool is_utf8_by_chance(const Decoder *decoder, const char *line)
{
    CodePage best = likeliest(decoder->evidence);
    for (const char *at = line; *at; at++)
        if ((guchar)*at >= 0xE0)
            return false;
    if (g_str_is_ascii(line) || odds_show_utf8(line))
        return false;
    g_autofree char *reading = read_as(decoder, best, line);
    return reading && odds_surprise(best, line, reading) < MARGIN_BITS;
}

/* Returns a copy in which every CR and LF is a NUL, so that each line is a string at its original offset. */
static char *cut_into_lines(const char *bytes, size_t length)
{
    char *lines = g_malloc0(length + 1);
    for (size_t i = 0; i < length; i++)
        if (bytes[i] != '\n' && bytes[i] != '\r')
            lines[i] = bytes[i];
    return lines;
}

GString *code_page_decode(CodePageEvidence *evidence, const char *bytes, size_t length)
{
    Decoder decoder = {.evidence = evidence};
    for (CodePage page = 0; page < CODE_PAGE_COUNT; page++)
        decoder.converters[page] = g_iconv_open("UTF-8", ICONV_NAMES[page]);
    g_autofree char *lines = cut_into_lines(bytes, length);
    for (size_t at = 0; at < length; at += strlen(lines + at) + 1)
        if (!g_utf8_validate(lines + at, -1, NULL))
            weigh(&decoder, lines + at);

    GString *out = g_string_sized_new(length);
    for (size_t at = 0; at < length; at++) {
        const char *line = lines + at;
        if (g_utf8_validate(line, -1, NULL) && !is_utf8_by_chance(&decoder, line))
            g_string_append(out, line);
        else
            append_agreed(&decoder, out, line);
        at += strlen(line);
        if (at < length)
            g_string_append_c(out, bytes[at]);
    }
    for (CodePage page = 0; page < CODE_PAGE_COUNT; page++)
        if ((gintptr)decoder.converters[page] != -1)
            g_iconv_close(decoder.converters[page]);
    return out;
}

size_t code_page_whole_length(const char *bytes, size_t length)
{
    while (length > 0 && (guchar)bytes[length - 1] >= LEAST_TRAIL_BYTE)
        length--;
    return length;
}
