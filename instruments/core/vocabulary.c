#include "instruments/core/vocabulary.h"

#include "common/text.h"

/* Checks a mask, a code or a word to write. A mask of 0 would never detect its fault. */
static bool check_number(const Node *entry, const Node *value, const char *key, GError **error)
{
    int word = 0;
    int most = !g_str_equal(key, "write") && profile_number(node_get(entry, "count")) == 2 ? G_MAXINT : G_MAXUINT16;
    return field_read(value, (Field){key, FIELD_INTEGER, .least = g_str_equal(key, "bits"), .most = most}, &word,
                      error);
}

bool vocabulary_check_template(const Node *text, const char *const *slots, GError **error)
{
    if (text && (!*text->text || !text_is_plain(text->text)))
        return node_fail(text, error, "a command is one line of text");
    for (const char *open = text ? strchr(text->text, '{') : NULL; open; open = strchr(open + 1, '{')) {
        g_autofree char *slot = g_strndup(open, strcspn(open, "}") + 1);
        if (g_strv_contains(slots, slot))
            continue;
        g_autofree char *hint = text_suggest(slot, slots);
        return node_fail(text, error, "nothing fills in %s here%s", slot, hint);
    }
    return true;
}

static bool check_command(const Node *entry, bool set_has_value, bool get_has_value, GError **error)
{
    const char *const *slots[] = {SLOTS("{channel}"), SLOTS("{channel}", "{value}")};
    return vocabulary_check_template(node_get(entry, "set"), slots[set_has_value], error) &&
           vocabulary_check_template(node_get(entry, "get"), slots[get_has_value], error);
}

bool vocabulary_check_setting(const Node *entry, GError **error)
{
    return check_command(entry, true, false, error) &&
           vocabulary_check_template(node_get(entry, "value"), SLOTS(NULL), error);
}

static bool check_meanings(const Term *term, const Node *entry, GError **error)
{
    bool has_other = term->other_key && node_get(entry, term->other_key);
    const char *key = has_other ? term->other_key : term->key;
    const Node *given = node_get(entry, key);
    if (has_other && node_get(entry, term->key))
        return node_fail(entry, error, "%s takes \"%s\" or \"%s\", not both", term->name, term->key, key);
    if (!node_count(given))
        return node_fail(entry, error, "%s needs \"%s\"", term->name, key);
    g_autoptr(GPtrArray) found = g_ptr_array_new();
    for (guint i = 0; i < node_count(given); i++) {
        const Node *value = node_item(given, i);
        const Node *meaning = given->kind == NODE_MAP ? node_key(given, i) : value;
        if (!field_read(value, (Field)NOTE(key), NULL, error))
            return false;
        bool literal = g_str_equal(key, "write") && g_ascii_isdigit(value->text[0]);
        if ((literal || g_str_equal(key, "bits") || g_str_equal(key, "codes")) &&
            !check_number(entry, value, key, error))
            return false;
        if (!literal && !g_strv_contains(term->meanings, meaning->text)) {
            g_autofree char *hint = text_suggest(meaning->text, term->meanings);
            return node_fail(meaning, error, "unknown \"%s\" in %s%s", meaning->text, key, hint);
        }
        if (g_str_equal(key, "words") && !(term->check_word ? term->check_word(value, meaning->text, error)
                                                            : vocabulary_check_template(value, SLOTS(NULL), error)))
            return false;
        g_ptr_array_add(found, (void *)meaning->text);
    }
    for (int i = 0; i < term->required_meanings; i++)
        if (!text_list_has(found, term->meanings[i]))
            return node_fail(given, error, "%s of %s needs \"%s\"", key, term->name, term->meanings[i]);
    return true;
}

static bool check_term(const Term *term, const Node *entries, GError **error)
{
    const Node *entry = node_get(entries, term->name);
    if (!entry)
        return (term->needs & TERM_OPTIONAL) || node_fail(entries, error, "\"%s\" is missing", term->name);
    const char *set = node_get_text(entry, "set");
    if ((term->needs & TERM_SET) && !set)
        return node_fail(entry, error, "%s needs \"set\"", term->name);
    if ((term->needs & TERM_GET) && !node_get(entry, "get"))
        return node_fail(entry, error, "%s needs \"get\"", term->name);
    bool selects = term->needs & TERM_SELECTS;
    const char *slot = selects ? "{channel}" : "{value}";
    if ((term->needs & TERM_SETTING) == TERM_SETTING && !strstr(set, slot))
        return node_fail(entry, error, "the set command of %s needs %s in it", term->name, slot);
    if (term->partner && !node_get(entries, term->partner))
        return node_fail(entry, error, "%s needs \"%s\" beside it", term->name, term->partner);
    return check_command(entry, (term->needs & TERM_SETTING) == TERM_SETTING && !selects, term->needs & TERM_ASKS,
                         error) &&
           (!term->key || check_meanings(term, entry, error));
}

const Term *vocabulary_find(const Term *terms, const char *name)
{
    while (terms->name && !g_str_equal(terms->name, name))
        terms++;
    return terms;
}

bool vocabulary_is_optional(const Term *terms)
{
    while (terms->name && (terms->needs & TERM_OPTIONAL))
        terms++;
    return !terms->name;
}

bool vocabulary_check(const Term *terms, const Node *entries, GError **error)
{
    g_autoptr(GPtrArray) known = g_ptr_array_new();
    for (const Term *term = terms; term->name; term++)
        g_ptr_array_add(known, (void *)term->name);
    for (guint i = 0; i < node_count(entries); i++) {
        const Node *key = node_key(entries, i);
        if (!vocabulary_find(terms, key->text)->name) {
            g_autofree char *hint = text_suggest_among(key->text, known);
            return node_fail(key, error, "unknown key \"%s\"%s", key->text, hint);
        }
    }
    for (const Term *term = terms; term->name; term++)
        if (!check_term(term, entries, error))
            return false;
    return true;
}
