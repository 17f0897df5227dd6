/* What instruments send, live and as recorded. */
#include "instruments/drivers/astro.h"
#include "instruments/drivers/ca410.h"
#include "instruments/drivers/cr.h"
#include "instruments/drivers/quantum.h"
#include "instruments/drivers/vendor_session.h"
#include "instruments/scpi/header.h"
#include "instruments/scpi/reply.h"
#include "station/replay/entry.h"
#include "tests/fuzz/fuzz.h"

static void check_scpi_line(const char *line)
{
    g_autoptr(GError) error = NULL;
    double number = NAN;
    unsigned word = 0;
    bool is_number = settled(reply_number(line, &number, &error), &error);
    require(!is_number || fabs(number) < 9e37);
    if (settled(reply_word(line, &word, &error), &error))
        require(is_number && word == number);
    require(reply_matches(line, line, 0));
    g_autofree char *essence = header_short_form(line);
    const char *parameters = header_parameters(line);
    require(essence && parameters >= line && parameters <= line + strlen(line));
}

void fuzz_scpi(Input input)
{
    g_autoptr(GError) error = NULL;
    ReplySpan span;
    ReplySpan early;
    ReplyShape shape = reply_find(input.bytes, input.size, &span, &error);
    if (!settled(shape != REPLY_BROKEN, &error) || shape == REPLY_INCOMPLETE)
        return;
    size_t end = span.start + span.length + (shape == REPLY_LINE);
    require(end <= input.size);
    /* However the bytes are split on their way, the reply is found with its last byte and no sooner. */
    for (size_t count = 0; count < end; count++)
        require(reply_find(input.bytes, count, &early, NULL) == REPLY_INCOMPLETE);
    require(reply_find(input.bytes, end, &early, NULL) == shape && memcmp(&early, &span, sizeof span) == 0);
    if (shape == REPLY_BLOCK)
        return;
    g_autofree char *line = g_strndup(input.bytes + span.start, span.length);
    require(*line && strcspn(line, "\r\n") == span.length);
    check_scpi_line(line);
}

static void require_possible(const Light *light)
{
    require(isfinite(light->luminance) && light->luminance > 0);
    require(isnan(light->x) ? isnan(light->y) : light->x > 0 && light->x < 1 && light->y > 0 && light->y < 1);
}

static void check_cr(const char *line)
{
    g_autoptr(GError) error = NULL;
    g_autofree char *text = cr_parse_reply("RM XYZ", line, &error);
    if (!settled(text, &error))
        return;
    require(g_str_has_prefix(line, "OK:") && g_str_has_suffix(line, text));
    Light light;
    if (settled(cr_parse_light(text, &light, &error), &error))
        require_possible(&light);
}

static void check_ca410(const char *line)
{
    g_autoptr(GError) error = NULL;
    Ca410Reply reply;
    Light light;
    if (!settled(ca410_parse_reply(line, &reply, &error), &error) ||
        !settled(ca410_parse_light(reply.data, &light, &error), &error) ||
        !settled(ca410_judge(reply.flags, &light, &error), &error))
        return;
    require(g_str_has_prefix(line, "OK"));
    require_possible(&light);
}

static size_t frame(Framing framing, Input input)
{
    size_t length = framing(input.bytes, input.size);
    require(length <= input.size);
    require(!length || (framing(input.bytes, length) == length && framing(input.bytes, length - 1) == 0));
    return length;
}

static void check_astro(Input input)
{
    g_autoptr(GError) error = NULL;
    g_autofree char *data = NULL;
    double numbers[3];
    size_t length = frame(astro_frame, input);
    if (!length || !settled(astro_parse_reply(input.bytes, length, &data, &error), &error) || !data)
        return;
    require(strlen(data) == length - 3);
    if (settled(astro_parse_numbers(data, numbers, G_N_ELEMENTS(numbers), &error), &error))
        for (size_t i = 0; i < G_N_ELEMENTS(numbers); i++)
            require(numbers[i] >= 0 && numbers[i] == floor(numbers[i]));
}

static void check_quantum(Input input)
{
    g_autoptr(GError) error = NULL;
    g_auto(GStrv) lines = quantum_parse_lines(input.bytes, frame(quantum_frame, input));
    for (char **line = lines; *line; line++)
        require(**line && !strpbrk(*line, "\r\n>\xFF"));
    if (settled(quantum_take_data(lines, "HRES?", &error), &error))
        require(g_strv_length(lines) <= 2 && g_ascii_strcasecmp(lines[0], "HRES?") == 0);
}

static bool same_span(Span a, Span b)
{
    return a.size == b.size && (!a.size || memcmp(a.bytes, b.bytes, a.size) == 0);
}

static void check_traffic(Input input)
{
    ChunkReader reader = {input.bytes, input.bytes + input.size, 0};
    g_autoptr(GString) bytes = g_string_new(NULL);
    Chunk chunk = {bytes, 0};
    for (Entry entry, again; chunk_read(&reader, &entry);) {
        require(reader.at <= reader.end && entry.kind < ENTRY_KINDS && entry.at_us >= 0 && entry.took_us >= 0);
        gint64 before_us = chunk.last_us;
        g_string_truncate(bytes, 0);
        chunk_append(&chunk, &entry);
        ChunkReader second = {bytes->str, bytes->str + bytes->len, before_us};
        require(chunk_read(&second, &again) && second.at == second.end);
        require(again.kind == entry.kind && again.thread == entry.thread && again.at_us == entry.at_us);
        require(again.took_us == entry.took_us && again.detail == entry.detail && again.code == entry.code);
        require(same_span(again.party, entry.party) && same_span(again.request, entry.request) &&
                same_span(again.reply, entry.reply));
    }
}

void fuzz_replies(Input input)
{
    check_cr(input.text);
    check_ca410(input.text);
    check_astro(input);
    check_quantum(input);
    check_traffic(input);
}
