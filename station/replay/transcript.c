#include "station/replay/transcript.h"

#include "station/engine/run.h"

#define SHOWN_BYTES 160
#define NOTHING_CAME "nothing came"

static void append_bytes(GString *out, Span span, size_t most)
{
    bool is_text = g_utf8_validate_len(span.bytes, span.size, NULL);
    size_t i = 0;
    for (; i < span.size && (i < most || (is_text && (span.bytes[i] & 0xC0) == 0x80)); i++) {
        guchar byte = (guchar)span.bytes[i];
        bool is_control = byte < ' ' || byte == 0x7F || (byte == 0xC2 && is_text && (guchar)span.bytes[i + 1] < 0xA0);
        if (byte == '\n' || byte == '\r' || byte == '\\')
            g_string_append(out, byte == '\n' ? "\\n" : byte == '\r' ? "\\r" : "\\\\");
        else if (is_control || (byte > 0x7F && !is_text))
            g_string_append_printf(out, "\\x%02X", byte);
        else
            g_string_append_c(out, (char)byte);
        if (is_control && byte == 0xC2)
            g_string_append_printf(out, "\\x%02X", (guchar)span.bytes[++i]);
    }
    if (i < span.size)
        g_string_append_printf(out, "... (%zu bytes)", span.size);
}

char *transcript_describe_request(CallKind kind, Span request)
{
    if (kind == CALL_OPEN)
        return g_strdup("to connect");
    while (request.size > 0 && (request.bytes[request.size - 1] == '\n' || request.bytes[request.size - 1] == '\r'))
        request.size--;
    GString *text = g_string_new("\"");
    append_bytes(text, request, SHOWN_BYTES);
    return g_string_free(g_string_append_c(text, '"'), FALSE);
}

typedef struct {
    gint64 at_us;
    char *text;
} Line;

typedef struct {
    GArray *lines;
    GStringChunk *texts; /* of those lines */
    const char *party;
    size_t most;
    gint64 started_us;
} Page;

static void add_line(const Page *page, const Entry *entry, gint64 at_us, const char *mark, Span text)
{
    g_autoptr(GString) line = g_string_new(NULL);
    g_string_printf(line, "%-5s ", entry->thread > 1 && thread_is_watcher(entry->thread) ? "guard" : "");
    size_t column = line->len + 10;
    append_bytes(line, entry->party, SHOWN_BYTES);
    g_string_append_printf(line, "%*s %s ", (int)(column - MIN(column, line->len)), "", mark);
    append_bytes(line, text, page->most);
    g_array_append_vals(page->lines, &(Line){at_us, g_string_chunk_insert(page->texts, line->str)}, 1);
}

static void add_call(const Page *page, const Entry *call)
{
    gint64 end_us = call->at_us + call->took_us;
    if (call->detail == CALL_OPEN)
        add_line(page, call, call->at_us, "+", span_of("connect"));
    else if (call->request.size > 0)
        add_line(page, call, call->at_us, ">", call->request);
    if (call->result != WAIT_READY)
        add_line(page, call, end_us, "!", call->result == WAIT_ELAPSED ? span_of(NOTHING_CAME) : call->reply);
    else if (call->reply.size > 0)
        add_line(page, call, end_us, "<", call->reply);
}

/* NULL for an entry that tells a person nothing. */
static char *describe_note(const Entry *entry)
{
    static const char *const STOPS[] = {"stop: ", "alarm: ", "HAZARD: ", "the clean-ups are cut short"};
    const char *text = entry->request.bytes;
    switch (entry->kind) {
    case ENTRY_STEP:
        return entry->code > 1 ? g_strdup_printf("step %s, try %d", text, entry->code)
                               : g_strconcat("step ", text, NULL);
    case ENTRY_SIDE_CHECK:
        return g_strdup(text);
    case ENTRY_STOP:
        return g_strconcat(STOPS[MIN(entry->detail, STOP_CLEANUPS)], text, NULL);
    case ENTRY_OMITTED:
        return g_strdup_printf("%d look%s left out", entry->code, entry->code > 1 ? "s" : "");
    default:
        return NULL;
    }
}

static void add_entry(void *data, const Entry *entry)
{
    Page *page = data;
    if (entry->kind == ENTRY_START && !page->started_us) {
        g_autoptr(json_t) start = json_loads(entry->reply.bytes, 0, NULL);
        page->started_us = llround(json_number_value(json_object_get(start, "started_s")) * G_USEC_PER_SEC);
    }
    if (page->party && entry->party.size > 0 && g_ascii_strcasecmp(entry->party.bytes, page->party) != 0)
        return;
    g_autofree char *note = describe_note(entry);
    if (entry->kind == ENTRY_CALL)
        add_call(page, entry);
    else if (note)
        add_line(page, entry, entry->at_us, "=", span_of(note));
}

static int compare_instants(const void *a, const void *b)
{
    gint64 difference = ((const Line *)a)->at_us - ((const Line *)b)->at_us;
    return (difference > 0) - (difference < 0);
}

/* Sorts the threads' lines by time. A driver may wait twice for a reply that does not come, which is printed once. */
static void print_lines(FILE *out, const Page *page)
{
    g_array_sort(page->lines, compare_instants);
    const Line *lines = (const Line *)page->lines->data;
    for (guint i = 0; i < page->lines->len; i++)
        if (i == 0 || !g_str_has_suffix(lines[i].text, NOTHING_CAME) || !g_str_equal(lines[i].text, lines[i - 1].text))
            fprintf(out, "%11.4f %s\n", (double)(lines[i].at_us - page->started_us) / G_USEC_PER_SEC, lines[i].text);
    g_array_set_size(page->lines, 0);
    g_string_chunk_clear(page->texts);
}

bool transcript_print(FILE *out, const Recording *recording, const char *party, bool is_whole, GError **error)
{
    g_autoptr(GArray) lines = g_array_new(FALSE, FALSE, sizeof(Line));
    g_autoptr(GStringChunk) texts = g_string_chunk_new(BUFSIZ);
    Page page = {lines, texts, party, is_whole ? G_MAXSIZE : SHOWN_BYTES, 0};
    gint64 position = 0;
    for (guint i = 0; i < recording->chunks->len; i++) {
        const StoredChunk *chunk = &g_array_index(recording->chunks, StoredChunk, i);
        g_autoptr(GString) bytes = recording_read_chunk(chunk, add_entry, &page, error);
        if (!bytes)
            return false;
        if (chunk->position != position)
            fputs("(traffic is left out here: the run had more than its limit)\n", out);
        position = chunk->position + 1;
        print_lines(out, &page);
    }
    if (!recording->is_whole)
        fputs("(the recording ends here: the run is under way, or its process was killed)\n", out);
    return true;
}
