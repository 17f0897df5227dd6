#include "station/report/json_stream.h"

#include "common/code_page.h"
#include "common/text.h"
#include "station/report/openhtf_reader.h"

#include <errno.h>

#define BLOCK_BYTES 65536
#define BYTE_ORDER_MARK "\xEF\xBB\xBF"
#define LARGEST_BYTES ((size_t)JSON_STREAM_LARGEST_MIB << 20)

struct JsonStream {
    char *name;
    FILE *file;
    bool begun;
    GIConv converter; /* from UTF-16 or UTF-32; NULL for any other encoding */
    bool is_in_code_page;
    CodePageEvidence evidence;
    char raw[BLOCK_BYTES];
    size_t unconverted; /* bytes that may be half a character, at the start of `raw` */
    char block[3 * BLOCK_BYTES];
    size_t length;
    size_t next;
    const char *early_end; /* why the text ended early */
    long line;
    bool in_list;
    GString *object;
    GString *place;
};

JsonStream *json_stream_open(const char *path, GError **error)
{
    bool is_standard = g_str_equal(path, "-");
    FILE *file = is_standard ? stdin : fopen(path, "rbe");
    if (!file)
        return fail_null(error, ERROR_INPUT, "%s: %s", path, g_strerror(errno));
    JsonStream *stream = g_new0(JsonStream, 1);
    stream->name = g_strdup(is_standard ? "standard input" : path);
    stream->file = file;
    stream->line = 1;
    stream->object = g_string_new(NULL);
    stream->place = g_string_new(NULL);
    return stream;
}

void json_stream_close(JsonStream *stream)
{
    if (stream->file != stdin)
        fclose(stream->file);
    if (stream->converter)
        g_iconv_close(stream->converter);
    g_string_free(stream->object, TRUE);
    g_string_free(stream->place, TRUE);
    g_free(stream->name);
    g_free(stream);
}

const char *json_stream_place(const JsonStream *stream)
{
    return stream->place->str;
}

/* JSON starts with an ASCII character or a byte-order mark, so its first bytes tell. */
static const char *wide_encoding(const char *start, size_t length)
{
    if (length < 4)
        return NULL;
    if (!start[0] && !start[1])
        return "UTF-32BE";
    if (!start[2] && !start[3])
        return "UTF-32LE";
    if (!start[0] || memcmp(start, "\xFE\xFF", 2) == 0)
        return "UTF-16BE";
    return !start[1] || memcmp(start, "\xFF\xFE", 2) == 0 ? "UTF-16LE" : NULL;
}

static void convert(JsonStream *stream, size_t count)
{
    char *in = stream->raw;
    char *out = stream->block;
    gsize left = stream->unconverted + count;
    gsize room = sizeof stream->block;
    if (g_iconv(stream->converter, &in, &left, &out, &room) == (gsize)-1 && (errno != EINVAL || count == 0))
        stream->early_end = "not a text file, or a damaged one";
    memmove(stream->raw, in, left);
    stream->unconverted = left;
    stream->length = (size_t)(out - stream->block);
}

/* Converts a code page to UTF-8. That must precede the search for quotes and braces, because in Japanese and Chinese
 * code pages a character's second byte may be a brace or a backslash. */
static void convert_narrow(JsonStream *stream, size_t count)
{
    size_t length = stream->unconverted + count;
    size_t whole = feof(stream->file) ? length : code_page_whole_length(stream->raw, length);
    if (whole == 0 && length == BLOCK_BYTES) {
        const char *last = g_utf8_find_prev_char(stream->raw, stream->raw + length);
        whole = last && last > stream->raw ? (size_t)(last - stream->raw) : length;
    }
    stream->is_in_code_page = stream->is_in_code_page || !g_utf8_validate_len(stream->raw, whole, NULL);
    g_autoptr(GString) told = stream->is_in_code_page ? code_page_decode(&stream->evidence, stream->raw, whole) : NULL;
    stream->length = told ? told->len : whole;
    memcpy(stream->block, told ? told->str : stream->raw, stream->length);
    stream->unconverted = length - whole;
    memmove(stream->raw, stream->raw + whole, stream->unconverted);
}

static bool refill(JsonStream *stream)
{
    stream->next = stream->length = 0;
    if (stream->early_end)
        return false;
    size_t count = fread(stream->raw + stream->unconverted, 1, BLOCK_BYTES - stream->unconverted, stream->file);
    if (ferror(stream->file))
        stream->early_end = g_strerror(errno);
    const char *encoding = stream->begun ? NULL : wide_encoding(stream->raw, count);
    stream->begun = true;
    if (encoding)
        stream->converter = g_iconv_open("UTF-8", encoding);
    if (stream->converter)
        convert(stream, count);
    else
        convert_narrow(stream, count);
    return stream->length > 0 || (count > 0 && refill(stream));
}

static int next_byte(JsonStream *stream)
{
    if (stream->next == stream->length && !refill(stream))
        return EOF;
    int byte = (guchar)stream->block[stream->next++];
    stream->line += byte == '\n';
    return byte;
}

/* Files that were joined have a byte-order mark each. */
static int skip_to_object(JsonStream *stream)
{
    for (;;) {
        int byte = next_byte(stream);
        if (byte == (stream->in_list ? ']' : '['))
            stream->in_list = !stream->in_list;
        else if (byte <= 0 || !(strchr(" \t\r\n" BYTE_ORDER_MARK, byte) || (stream->in_list && byte == ',')))
            return byte;
    }
}

typedef struct {
    int depth; /* 0 once the object has ended, or a line has within its quotes */
    bool quoted;
    bool escaped;
} Scan;

/* How many of these bytes belong to the object. */
static size_t scan_bytes(Scan *state, const char *bytes, size_t count, long *line)
{
    static const bool MATTERS[256] = {['"'] = 1, ['\\'] = 1, ['{'] = 1, ['}'] = 1, ['\n'] = 1, ['\r'] = 1};
    Scan scan = *state;
    size_t i = 0;
    for (; scan.depth > 0 && i < count; i++) {
        char byte = bytes[i];
        if (!MATTERS[(guchar)byte] && !scan.escaped)
            continue;
        if (scan.quoted && (byte == '\n' || byte == '\r')) {
            scan.depth = 0;
            break;
        }
        *line += byte == '\n';
        if (!scan.quoted)
            scan.depth += (byte == '{') - (byte == '}');
        scan.quoted ^= byte == '"' && !scan.escaped;
        scan.escaped = byte == '\\' && !scan.escaped;
    }
    *state = scan;
    return i;
}

/* Copies up to the brace that closes the first. Whether the text between is sound is for the parser to say. */
static void gather(JsonStream *stream)
{
    GString *object = g_string_assign(stream->object, "{");
    Scan scan = {.depth = 1};
    while (scan.depth > 0 && object->len < LARGEST_BYTES && (stream->next < stream->length || refill(stream))) {
        const char *bytes = stream->block + stream->next;
        size_t count = MIN(stream->length - stream->next, LARGEST_BYTES - object->len);
        count = scan_bytes(&scan, bytes, count, &stream->line);
        g_string_append_len(object, bytes, (gssize)count);
        stream->next += count;
    }
}

/* OpenHTF writes with Python, which allows a bare NaN, the character 0 and whole numbers of any size. */
static json_t *parse_as_python(const GString *text)
{
    static const char *const BARE[][2] = {{"NaN", "\"nan\""}, {"-Infinity", "\"-inf\""}, {"Infinity", "\"inf\""}};
    g_autoptr(GString) strict = g_string_sized_new(text->len);
    bool quoted = false;
    for (const char *at = text->str; *at;) {
        size_t bare = 0;
        while (!quoted && bare < G_N_ELEMENTS(BARE) && strncmp(at, BARE[bare][0], strlen(BARE[bare][0])) != 0)
            bare++;
        bool is_bare = !quoted && bare < G_N_ELEMENTS(BARE);
        bool is_zero = strncmp(at, "\\u0000", 6) == 0;
        size_t length = is_bare ? strlen(BARE[bare][0]) : is_zero ? 6 : *at == '\\' && at[1] ? 2 : 1;
        if (is_bare || is_zero)
            g_string_append(strict, is_bare ? BARE[bare][1] : TEXT_UNREADABLE);
        else
            g_string_append_len(strict, at, (gssize)length);
        quoted ^= *at == '"';
        at += length;
    }
    g_autoptr(json_t) object = json_loads(strict->str, JSON_REJECT_DUPLICATES, NULL);
    if (!object)
        object = json_loads(strict->str, JSON_REJECT_DUPLICATES | JSON_DECODE_INT_AS_REAL, NULL);
    return openhtf_is_record(object) ? g_steal_pointer(&object) : NULL;
}

static bool explain(const JsonStream *stream, long first_line, const json_error_t *problem, GError **error)
{
    const char *place = stream->place->str;
    enum json_error_code code = json_error_code(problem);
    if (code == json_error_invalid_utf8)
        return fail(error, ERROR_INPUT, "%s:%ld: " TEXT_ENCODING_ADVICE, stream->name, first_line + problem->line - 1);
    if (stream->object->len >= LARGEST_BYTES && (size_t)problem->position + 1 >= LARGEST_BYTES)
        return fail(error, ERROR_INPUT, "%s: this record is larger than %d MiB", place, JSON_STREAM_LARGEST_MIB);
    if (code == json_error_null_character)
        return fail(error, ERROR_INPUT, "%s: text cannot hold the character \\u0000", place);
    if (code == json_error_premature_end_of_input)
        return fail(error, ERROR_INPUT, "%s: this record is cut short", place);
    g_autofree char *cause = text_printable(problem->text);
    return fail(error, ERROR_INPUT, "%s: not valid JSON: %s (line %ld, column %d)", place, cause,
                first_line + problem->line - 1, problem->column);
}

bool json_stream_next(JsonStream *stream, json_t **object, GError **error)
{
    *object = NULL;
    int first = skip_to_object(stream);
    long line = stream->line;
    g_string_printf(stream->place, "%s:%ld", stream->name, line);
    if (first == '{')
        gather(stream);
    if (stream->early_end && stream->length == 0)
        return fail(error, ERROR_INPUT, "%s: %s", stream->place->str, stream->early_end);
    if (first == EOF)
        return !stream->in_list || fail(error, ERROR_INPUT, "%s: the list is cut short", stream->place->str);
    if (first != '{')
        return fail(error, ERROR_INPUT, "%s: expected a record, which is JSON and starts with {", stream->place->str);
    json_error_t problem;
    *object = json_loadb(stream->object->str, stream->object->len, JSON_REJECT_DUPLICATES, &problem);
    if (!*object)
        *object = parse_as_python(stream->object);
    return *object || explain(stream, line, &problem, error);
}
