#include "station/recipe/variables.h"

#include "common/text.h"

typedef struct {
    Arena *arena;
    const Node *root;
    const Variable *variables;
} Context;

static const Node *find_name(const Context *context, const char *name, const Node *place, GError **error)
{
    const Node *values = node_get(context->root, "values");
    g_autoptr(GPtrArray) known = g_ptr_array_new();
    for (const Variable *variable = context->variables; variable; variable = variable->outer) {
        if (g_str_equal(variable->name, name))
            return variable->value;
        g_ptr_array_add(known, (void *)variable->name);
    }
    if (node_get(values, name))
        return node_get(values, name);
    for (guint i = 0; i < node_count(values); i++)
        g_ptr_array_add(known, (void *)node_key(values, i)->text);
    g_autofree char *hint = text_suggest_among(name, known);
    return node_fail_null(place, error, "unknown variable $%s%s", name, hint);
}

static const Node *find_path(const Context *context, const char *path, const Node *place, GError **error)
{
    if (!strchr(path, '.'))
        return node_get(context->root, path) ? node_get(context->root, path) : find_name(context, path, place, error);
    const Node *found = context->root;
    /* A measurement's name has dots of its own, so the longest key that fits is taken. */
    for (const char *rest = path; *rest;) {
        const Node *next = NULL;
        size_t length = 0;
        for (guint i = 0; found->kind == NODE_MAP && i < node_count(found); i++) {
            size_t key_length = strlen(node_key(found, i)->text);
            if (key_length > length && g_str_has_prefix(rest, node_key(found, i)->text) &&
                (rest[key_length] == '.' || !rest[key_length])) {
                next = node_item(found, i);
                length = key_length;
            }
        }
        if (!next) {
            g_autofree char *key = g_strndup(rest, strcspn(rest, "."));
            g_autofree char *hint = node_suggest_key(found, key);
            return node_fail_null(place, error, "the recipe has no \"%s\" in ${%s}%s", key, path, hint);
        }
        found = next;
        rest += length + (rest[length] == '.');
    }
    return found;
}

/* Looks up the reference that `*text` starts with, and moves past it. */
static const Node *take_reference(const Context *context, const char **text, const Node *place, GError **error)
{
    const char *start = *text + 1;
    bool braced = *start == '{';
    size_t length = braced ? strcspn(start + 1, "}") : strspn(start, G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS "_");
    if (length == 0 || (braced && start[1 + length] != '}'))
        return node_fail_null(place, error, "\"%s\" has a $ without a name; write $$ for a dollar sign", place->text);
    g_autofree char *name = g_strndup(start + braced, length);
    *text = start + length + (braced ? 2 : 0);
    return braced ? find_path(context, name, place, error) : find_name(context, name, place, error);
}

static bool append_value(GString *text, const Node *value)
{
    if (value->kind == NODE_TEXT)
        g_string_append(text, value->text);
    for (guint i = 0; value->kind == NODE_LIST && i < node_count(value); i++)
        if (!append_value(g_string_append(text, i ? ", " : ""), node_item(value, i)))
            return false;
    return (value->kind == NODE_TEXT || value->kind == NODE_LIST) && text->len <= VARIABLES_MOST_TEXT;
}

static const Node *expand_text(const Context *context, const Node *node, GError **error)
{
    g_autoptr(GString) result = g_string_new(NULL);
    for (const char *next = node->text; *next;) {
        if (next[0] != '$' || next[1] == '$') {
            g_string_append_c(result, *next);
            next += 1 + (*next == '$');
            continue;
        }
        bool at_start = next == node->text;
        const Node *value = take_reference(context, &next, node, error);
        if (!value || (at_start && !*next))
            return value;
        if (!append_value(result, value))
            return node_fail_null(node, error,
                                  "a variable in \"%s\" is neither text nor a list, or makes it longer than %d bytes",
                                  node->text, VARIABLES_MOST_TEXT);
    }
    return node_new_text(context->arena, result->str, node);
}

const Node *variables_expand(Arena *arena, const Node *root, const Variable *variables, const Node *node,
                             GError **error)
{
    if (node->kind == NODE_NULL || node->kind == NODE_TEXT)
        return node->text && strchr(node->text, '$') ? expand_text(&(Context){arena, root, variables}, node, error)
                                                     : node;
    Node *expanded = node_new(arena, node->kind, node);
    for (guint i = 0; i < node_count(node); i++) {
        const Node *value = variables_expand(arena, root, variables, node_item(node, i), error);
        if (!value)
            return NULL;
        node_append(expanded, node->kind == NODE_MAP ? node_key(node, i) : NULL, value);
    }
    return expanded;
}
