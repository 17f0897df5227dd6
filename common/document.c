#include "common/document.h"

#include "common/quantity.h"
#include "common/text.h"

#include <yaml.h>

typedef struct {
    size_t nodes;
    size_t text_bytes;
    int depth;
} Extent;

typedef struct {
    const Node *node;
    Extent extent;
} Anchor;

typedef struct {
    Arena *arena;
    const char *file;
    const char *text;
    yaml_parser_t parser;
    yaml_event_t event;
    GHashTable *anchors;
    Extent extent; /* so far; the depth is the deepest within the node being read */
} Reader;

static Node place_at(const Reader *reader, yaml_mark_t mark)
{
    return (Node){.file = reader->file, .line = (int)mark.line + 1};
}

static const char *start_of_line(const char *text, int line)
{
    for (; line > 1 && *text; text++)
        line -= *text == '\n';
    return text;
}

static bool fail_syntax(const Reader *reader, GError **error)
{
    const yaml_parser_t *parser = &reader->parser;
    Node place = place_at(reader, parser->problem_mark);
    if (parser->error == YAML_READER_ERROR)
        for (size_t i = 0; i < parser->problem_offset && reader->text[i]; i++)
            place.line += reader->text[i] == '\n';
    const char *line = start_of_line(reader->text, place.line);
    /* The second byte of an ambiguous character may look like a bracket or a backslash. */
    if (g_strstr_len(line, (gssize)strcspn(line, "#\n"), TEXT_UNREADABLE))
        return node_fail(&place, error, TEXT_ENCODING_ADVICE);
    if (line[strspn(line, " ")] == '\t')
        return node_fail(&place, error, "this line is indented with a tab; YAML needs spaces");
    const char *key = parser->context ? start_of_line(reader->text, (int)parser->context_mark.line + 1) : line;
    if (g_strstr_len(key, (gssize)strcspn(key, ":#\n"), "：")) {
        place.line = parser->context ? (int)parser->context_mark.line + 1 : place.line;
        return node_fail(&place, error, "\"：\" is a full-width colon; YAML needs \": \"");
    }
    if (g_str_has_prefix(line, "```"))
        return node_fail(&place, error, "``` is Markdown's fence around the text, not YAML; remove the line");
    g_autofree char *context =
        parser->context ? g_strdup_printf(" (%s from line %zu)", parser->context, parser->context_mark.line + 1) : NULL;
    return node_fail(&place, error, "not valid YAML: %s%s%s", parser->problem, context ? context : "",
                     parser->error == YAML_READER_ERROR
                         ? ""
                         : "; check the indentation, and put quotes around text that holds any of : ? % @ { } [ ]");
}

static bool advance(Reader *reader, GError **error)
{
    yaml_event_delete(&reader->event);
    return yaml_parser_parse(&reader->parser, &reader->event) || fail_syntax(reader, error);
}

static const Node *read_node(Reader *reader, int depth, GError **error);

static bool check_scalar(const yaml_event_t *event, const Node *place, GError **error)
{
    const char *text = (const char *)event->data.scalar.value;
    const char *tag = (const char *)event->data.scalar.tag;
    if (strstr(text, TEXT_UNREADABLE))
        return node_fail(place, error, TEXT_ENCODING_ADVICE);
    if (strlen(text) != event->data.scalar.length)
        return node_fail(place, error, "text cannot hold \\0; a backslash stays one between single quotes");
    return !tag || *tag != '!' ||
           node_fail(place, error, "YAML would drop \"%s\" as a tag; put quotes around text that starts with !", tag);
}

static const Node *read_scalar(Reader *reader, const Node *place, GError **error)
{
    static const char *const NULLS[] = {"", "~", "null", NULL};
    const yaml_event_t *event = &reader->event;
    const char *text = (const char *)event->data.scalar.value;
    if (!check_scalar(event, place, error))
        return NULL;
    reader->extent.text_bytes += event->data.scalar.length;
    if (event->data.scalar.style != YAML_PLAIN_SCALAR_STYLE || text_index(NULLS, text) < 0)
        return node_new_text(reader->arena, text, place);
    Node *null = node_new(reader->arena, NODE_NULL, place);
    null->is_blank = !*text;
    return null;
}

static const Node *read_list(Reader *reader, const Node *place, int depth, GError **error)
{
    Node *list = node_new(reader->arena, NODE_LIST, place);
    while (advance(reader, error)) {
        if (reader->event.type == YAML_SEQUENCE_END_EVENT)
            return list;
        const Node *item = read_node(reader, depth + 1, error);
        if (!item)
            break;
        node_append(list, NULL, item);
    }
    return NULL;
}

static bool check_key(GHashTable *seen, const Node *key, GError **error)
{
    if (key->kind != NODE_TEXT)
        return node_fail(key, error, "a key must be plain text; put quotes around a value that starts with { or [");
    if (g_str_has_prefix(key->text, "\u3000"))
        return node_fail(key, error, "this line is indented with a full-width space; YAML needs ordinary ones");
    const Node *first = g_hash_table_lookup(seen, key->text);
    if (first)
        return node_fail(key, error, "duplicate key \"%s\", first given on line %d", key->text, first->line);
    g_hash_table_insert(seen, (void *)key->text, (void *)key);
    return g_hash_table_size(seen) <= DOCUMENT_MOST_KEYS ||
           node_fail(key, error, "more than %d keys side by side", DOCUMENT_MOST_KEYS);
}

/* Inside braces, "max: 1,053 mA" is a max of 1, and then a key without a value. */
static bool check_no_split_number(const Node *map, const Node *key, const Node *value, GError **error)
{
    const Node *before = node_count(map) ? node_item(map, node_count(map) - 1) : NULL;
    double number = 0;
    bool is_split = value->is_blank && g_ascii_isdigit(*key->text) && before && before->line == key->line &&
                    before->text && number_parse(before->text, &number);
    return !is_split || node_fail(key, error, "the comma in \"%s,%s\" " QUANTITY_COMMA_ADVICE, before->text, key->text);
}

static const Node *read_map(Reader *reader, const Node *place, int depth, GError **error)
{
    Node *map = node_new(reader->arena, NODE_MAP, place);
    const Node *inherited = NULL;
    g_autoptr(GHashTable) seen = g_hash_table_new(g_str_hash, g_str_equal);
    while (advance(reader, error)) {
        if (reader->event.type == YAML_MAPPING_END_EVENT)
            return node_merge(reader->arena, inherited, map);
        const Node *key = read_node(reader, depth + 1, error);
        if (!key || !check_key(seen, key, error) || !advance(reader, error))
            break;
        const Node *value = read_node(reader, depth + 1, error);
        if (!value || !check_no_split_number(map, key, value, error))
            break;
        if (g_str_equal(key->text, "<<") && value->kind == NODE_MAP)
            inherited = value;
        else
            node_append(map, key, value);
    }
    return NULL;
}

static const Node *read_alias(Reader *reader, const Node *place, int depth, GError **error)
{
    const char *name = (const char *)reader->event.data.alias.anchor;
    const Anchor *anchor = g_hash_table_lookup(reader->anchors, name);
    if (!anchor)
        return node_fail_null(place, error, "no anchor \"%s\" above; put quotes around text that starts with *", name);
    reader->extent.nodes += anchor->extent.nodes - 1;
    reader->extent.text_bytes += anchor->extent.text_bytes;
    reader->extent.depth = depth + anchor->extent.depth;
    return anchor->node;
}

static bool check_extent(Extent extent, const Node *place, GError **error)
{
    if (extent.depth > DOCUMENT_MOST_DEPTH)
        return node_fail(place, error, "nested deeper than %d levels", DOCUMENT_MOST_DEPTH);
    return (extent.nodes <= DOCUMENT_MOST_NODES && extent.text_bytes <= DOCUMENT_MOST_TEXT) ||
           node_fail(place, error, "more than %d values or %zu MiB of text, with what aliases repeat",
                     DOCUMENT_MOST_NODES, DOCUMENT_MOST_TEXT >> 20);
}

/* Also gives the name of its anchor, if it has one. */
static const Node *read_content(Reader *reader, const Node *place, int depth, char **name, GError **error)
{
    const yaml_event_t *event = &reader->event;
    switch (event->type) {
    case YAML_ALIAS_EVENT:
        return read_alias(reader, place, depth, error);
    case YAML_SCALAR_EVENT:
        *name = g_strdup((const char *)event->data.scalar.anchor);
        return read_scalar(reader, place, error);
    case YAML_SEQUENCE_START_EVENT:
        *name = g_strdup((const char *)event->data.sequence_start.anchor);
        return read_list(reader, place, depth, error);
    default:
        *name = g_strdup((const char *)event->data.mapping_start.anchor);
        return read_map(reader, place, depth, error);
    }
}

static const Node *read_node(Reader *reader, int depth, GError **error)
{
    Node place = place_at(reader, reader->event.start_mark);
    Extent before = reader->extent;
    Extent *now = &reader->extent;
    now->nodes++;
    now->depth = depth;
    g_autofree char *name = NULL;
    const Node *node = check_extent(*now, &place, error) ? read_content(reader, &place, depth, &name, error) : NULL;
    if (!node || !check_extent(*now, &place, error))
        return NULL;
    if (name) {
        Anchor *anchor = g_new(Anchor, 1);
        *anchor = (Anchor){node, {now->nodes - before.nodes, now->text_bytes - before.text_bytes, now->depth - depth}};
        g_hash_table_insert(reader->anchors, g_steal_pointer(&name), anchor);
    }
    now->depth = MAX(now->depth, before.depth);
    return node;
}

/* Reads the next document's root; at the end of the stream that is NULL. */
static bool read_document(Reader *reader, const Node **root, GError **error)
{
    *root = NULL;
    if (!advance(reader, error))
        return false;
    if (reader->event.type != YAML_DOCUMENT_START_EVENT)
        return true;
    return advance(reader, error) && (*root = read_node(reader, 0, error)) && advance(reader, error);
}

static bool read_stream(Reader *reader, const Node **root, GError **error)
{
    const Node *second = NULL;
    if (!advance(reader, error) || !read_document(reader, root, error))
        return false;
    if (!*root || (*root)->kind == NODE_NULL)
        return fail(error, ERROR_INPUT, "%s:1: the file is empty", reader->file);
    if ((*root)->kind != NODE_MAP)
        return node_fail(*root, error, "expected keys and values, such as \"format: 1\"");
    do {
        if (!read_document(reader, &second, error))
            return false;
    } while (second && second->kind == NODE_NULL);
    return !second || node_fail(second, error, "a second YAML document; a file holds one");
}

const Node *document_parse(Arena *arena, const char *name, const char *text, GError **error)
{
    Reader reader = {.arena = arena, .file = arena_keep(arena, g_utf8_make_valid(name, -1), g_free), .text = text};
    reader.anchors = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    yaml_parser_initialize(&reader.parser);
    yaml_parser_set_input_string(&reader.parser, (const unsigned char *)text, strlen(text));
    const Node *root = NULL;
    bool read = read_stream(&reader, &root, error);
    yaml_event_delete(&reader.event);
    yaml_parser_delete(&reader.parser);
    g_hash_table_unref(reader.anchors);
    return read ? root : NULL;
}

/* Editors leave tabs on empty lines, and DOS ends a file with Ctrl-Z. YAML allows neither. */
static char *without_leftovers(char *text)
{
    for (char *line = text; *line; line += strcspn(line, "\n"), line += *line == '\n') {
        size_t blanks = strspn(line, " \t");
        if (!line[blanks] || line[blanks] == '\n' || line[blanks] == '#')
            memset(line, ' ', blanks);
    }
    if (g_str_has_suffix(text, "\x1A"))
        text[strlen(text) - 1] = '\0';
    return text;
}

const Node *document_load(Arena *arena, const char *path, GError **error)
{
    g_autofree char *text = text_read_file(path, DOCUMENT_MOST_BYTES, error);
    return text ? document_parse(arena, path, without_leftovers(text), error) : NULL;
}

bool document_check_format(const Node *root, GError **error)
{
    const char *format = node_get_text(root, "format");
    if (!format)
        return node_fail(root, error, "the file needs the line \"format: 1\"");
    if (!g_str_equal(format, "1"))
        return node_fail(node_get(root, "format"), error,
                         "format %s is not known to this release, which reads format 1", format);
    return true;
}
