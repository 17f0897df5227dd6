#include "station/bench/ccmx.h"

#include "common/quantity.h"
#include "common/text.h"

#include <stddef.h>

#define MOST_BYTES ((size_t)1024 * 1024)
#define MOST_FIELDS 16
#define BLANKS " \t\f\v"

static const char *const FIELD_NAMES[] = {"XYZ_X", "XYZ_Y", "XYZ_Z", NULL};

static const struct {
    const char *name;
    size_t offset;
    bool is_standard; /* CGATS wants the others announced */
} KEYWORDS[] = {
    {"DESCRIPTOR", offsetof(Ccmx, descriptor), true},
    {"INSTRUMENT", offsetof(Ccmx, instrument), false},
    {"INSTRUMENT_SERIAL", offsetof(Ccmx, instrument_serial), false},
    {"DISPLAY", offsetof(Ccmx, display), false},
    {"REFERENCE", offsetof(Ccmx, reference), false},
    {"CREATED", offsetof(Ccmx, created), true},
};

typedef struct {
    Arena *arena;
    const char *name;
    const char *next;
    int next_line;
    const char *word; /* the one in hand; NULL at the end */
    int line;         /* of the last word */
    int field_count;
    int columns[3]; /* where each of FIELD_NAMES stands among the fields, from 1 */
    bool is_xyz;
} Reader;

static bool refuse(const Reader *reader, GError **error, const char *format, ...) G_GNUC_PRINTF(3, 4);

static bool refuse(const Reader *reader, GError **error, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *message = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    return fail(error, ERROR_INPUT, "%s:%d: %s", reader->name, reader->line, message);
}

static const char *shown_word(const Reader *reader)
{
    return arena_keep(reader->arena, text_printable(reader->word), g_free);
}

static bool is_word(const Reader *reader, const char *word)
{
    return reader->word && g_ascii_strcasecmp(reader->word, word) == 0;
}

static bool line_has_more(Reader *reader)
{
    reader->next += strspn(reader->next, BLANKS);
    if (*reader->next == '#')
        reader->next += strcspn(reader->next, "\n");
    return *reader->next && *reader->next != '\n';
}

/* Within quotes, two quotes stand for one. An unclosed text ends with its line. */
static char *take_quoted(Reader *reader)
{
    GString *text = g_string_new(NULL);
    for (reader->next++; *reader->next && *reader->next != '\n'; reader->next++) {
        if (*reader->next == '"' && *++reader->next != '"')
            break;
        g_string_append_c(text, *reader->next);
    }
    return g_string_free(text, FALSE);
}

/* False at the end of the file. */
static bool advance(Reader *reader)
{
    for (; !line_has_more(reader); reader->next++, reader->next_line++)
        if (!*reader->next) {
            reader->word = NULL;
            return false;
        }
    size_t length = *reader->next == '"' ? 0 : strcspn(reader->next, BLANKS "\n#");
    reader->word = arena_keep(reader->arena, length ? g_strndup(reader->next, length) : take_quoted(reader), g_free);
    reader->next += length;
    reader->line = reader->next_line;
    return true;
}

static bool read_format(Reader *reader, GError **error)
{
    while (advance(reader) && !is_word(reader, "END_DATA_FORMAT")) {
        int known = text_index(FIELD_NAMES, reader->word);
        if (is_word(reader, "BEGIN_DATA") || ++reader->field_count > MOST_FIELDS)
            return refuse(reader, error, "END_DATA_FORMAT is missing after the names of the fields");
        if (known >= 0 && reader->columns[known])
            return refuse(reader, error, "the field %s is named twice", FIELD_NAMES[known]);
        if (known >= 0)
            reader->columns[known] = reader->field_count;
    }
    return true;
}

static bool read_keyword(Reader *reader, Ccmx *ccmx, GError **error)
{
    const char *keyword = reader->word;
    const char *value = line_has_more(reader) && advance(reader) ? reader->word : "";
    /* The other keywords only describe. */
    if (g_ascii_strcasecmp(keyword, "INSTRUMENT_SERIAL") == 0 && strstr(value, TEXT_UNREADABLE))
        return refuse(reader, error, TEXT_ENCODING_ADVICE);
    /* Keywords that mean nothing here may have any value. */
    while (line_has_more(reader))
        advance(reader);
    for (size_t i = 0; i < G_N_ELEMENTS(KEYWORDS); i++)
        if (*value && g_ascii_strcasecmp(keyword, KEYWORDS[i].name) == 0)
            *(const char **)((char *)ccmx + KEYWORDS[i].offset) = value;
    if (g_ascii_strcasecmp(keyword, "NUMBER_OF_SETS") == 0 && !g_str_equal(value, "3"))
        return refuse(reader, error, "NUMBER_OF_SETS must be 3, for the three rows of the matrix");
    if (g_ascii_strcasecmp(keyword, "COLOR_REP") != 0)
        return true;
    reader->is_xyz = g_ascii_strcasecmp(value, "XYZ") == 0;
    return reader->is_xyz || refuse(reader, error, "COLOR_REP must be \"XYZ\"");
}

static bool read_head(Reader *reader, Ccmx *ccmx, GError **error)
{
    if (!advance(reader) || !is_word(reader, "CCMX"))
        return refuse(reader, error, "%s",
                      is_word(reader, "CCSS") ? "this is a spectral sample (.ccss); a matrix (.ccmx) is needed"
                                              : "not a .ccmx file: it must begin with the word CCMX");
    while (advance(reader) && !is_word(reader, "BEGIN_DATA"))
        if (!(is_word(reader, "BEGIN_DATA_FORMAT") ? read_format(reader, error) : read_keyword(reader, ccmx, error)))
            return false;
    if (!reader->word)
        return refuse(reader, error, "the file ends without BEGIN_DATA");
    for (int i = 0; i < 3; i++)
        if (!reader->columns[i])
            return refuse(reader, error, "the data's format has no field %s", FIELD_NAMES[i]);
    return reader->is_xyz || refuse(reader, error, "COLOR_REP \"XYZ\" is missing before the data");
}

static bool read_cell(const Reader *reader, double *cell, GError **error)
{
    if (number_parse(reader->word, cell))
        return true;
    return strchr(reader->word, ',')
               ? refuse(reader, error, "\"%s\" has a comma: write decimals with a point, and blanks between them",
                        shown_word(reader))
               : refuse(reader, error, "\"%s\" is not a number", shown_word(reader));
}

/* A row is a line, so that a lost number cannot shift the rest. */
static bool read_row(Reader *reader, int row, double cells[3], GError **error)
{
    if (!advance(reader) || is_word(reader, "END_DATA"))
        return refuse(reader, error, "the matrix ends after %d of its 3 rows", row);
    for (int field = 1; field <= reader->field_count; field++) {
        if (field > 1 && !(line_has_more(reader) && advance(reader)))
            return refuse(reader, error, "this row has %d of its %d values", field - 1, reader->field_count);
        for (int column = 0; column < 3; column++)
            if (reader->columns[column] == field && !read_cell(reader, &cells[column], error))
                return false;
    }
    return !line_has_more(reader) || refuse(reader, error, "this row has more than %d values", reader->field_count);
}

static bool read_matrix(Reader *reader, ColourMatrix *matrix, GError **error)
{
    int lines[3];
    int row = 0;
    for (; row < 3; row++) {
        if (!read_row(reader, row, matrix->cells[row], error))
            return false;
        lines[row] = reader->line;
    }
    if (!advance(reader) || !is_word(reader, "END_DATA"))
        return refuse(reader, error, "END_DATA must follow the 3 rows of the matrix");
    /* DOS ends a file with Ctrl-Z. */
    if (advance(reader) && !is_word(reader, "\x1A"))
        return refuse(reader, error, "\"%s\" follows the matrix; a file holds only one", shown_word(reader));
    return matrix_check(matrix, &row, error) || fail_within(error, "%s:%d: ", reader->name, lines[row]);
}

static bool parse_text(Arena *arena, const char *name, const char *text, Ccmx *ccmx, GError **error)
{
    Reader reader = {arena, name, text, .next_line = 1, .line = 1};
    *ccmx = (Ccmx){.text = arena_printf(arena, "%s", text)};
    return read_head(&reader, ccmx, error) && read_matrix(&reader, &ccmx->matrix, error);
}

bool ccmx_parse(Arena *arena, const char *name, const void *bytes, size_t length, Ccmx *ccmx, GError **error)
{
    g_autofree char *text = text_decode(name, bytes, length, error);
    return text && parse_text(arena, name, text, ccmx, error);
}

bool ccmx_load(Arena *arena, const char *path, Ccmx *ccmx, GError **error)
{
    g_autofree char *text = text_read_file(path, MOST_BYTES, error);
    return text && parse_text(arena, path, text, ccmx, error);
}

static void append_keyword(GString *out, const char *name, const char *value, bool is_standard)
{
    g_autoptr(GString) quoted = g_string_new(value);
    g_string_replace(quoted, "\"", "\"\"", 0);
    if (!is_standard)
        g_string_append_printf(out, "KEYWORD \"%s\"\n", name);
    g_string_append_printf(out, "%s \"%s\"\n", name, g_strdelimit(quoted->str, "\r\n", ' '));
}

char *ccmx_format(const Ccmx *ccmx)
{
    GString *out = g_string_new("CCMX   \n\n");
    for (size_t i = 0; i < G_N_ELEMENTS(KEYWORDS); i++) {
        const char *value = *(const char *const *)((const char *)ccmx + KEYWORDS[i].offset);
        if (value)
            append_keyword(out, KEYWORDS[i].name, value, KEYWORDS[i].is_standard);
    }
    append_keyword(out, "ORIGINATOR", "lcmstation", true);
    append_keyword(out, "COLOR_REP", "XYZ", false);
    g_string_append(out, "\nNUMBER_OF_FIELDS 3\nBEGIN_DATA_FORMAT\nXYZ_X XYZ_Y XYZ_Z\nEND_DATA_FORMAT\n\n"
                         "NUMBER_OF_SETS 3\nBEGIN_DATA\n");
    for (int row = 0; row < 3; row++) {
        const double *cells = ccmx->matrix.cells[row];
        g_string_append_printf(out, "%.8f %.8f %.8f\n", cells[0], cells[1], cells[2]);
    }
    return g_string_free(g_string_append(out, "END_DATA\n"), FALSE);
}

bool ccmx_is_named(const char *path)
{
    const char *ending = strrchr(path, '.');
    return ending && g_ascii_strcasecmp(ending, ".ccmx") == 0;
}
