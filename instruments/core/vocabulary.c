#include "instruments/core/vocabulary.h"

#include "common/fields.h"
#include "common/text.h"
#include "instruments/core/operator.h"
#include "instruments/core/vocabulary_private.h"

static const Term SCPI_SCOPE[] = {
    {"probe", .needs = SETTING},
    {"scale", .needs = SETTING},
    {"offset", .needs = SETTING},
    {"time_scale", .needs = SETTING},
    {"time_offset", .needs = SETTING},
    {"depth", .needs = SETTING},
    {"trigger_level", .needs = SETTING},
    {"data_first", .needs = SETTING},
    {"data_last", .needs = SETTING},
    {"trigger_source", SETTING, .key = "words", MEANINGS("1", "2", "3", "4"), 4},
    {"data_source", SETTING, .key = "words", MEANINGS("1", "2", "3", "4"), 4},
    {"trigger_slope", SETTING, .key = "words", MEANINGS("rising", "falling"), 2},
    {"run", .needs = TERM_SET},
    {"stop", .needs = TERM_SET},
    {"single", .needs = TERM_SET},
    {"state", TERM_GET, .key = "words", MEANINGS("waiting", "stopped"), 2},
    {"preamble", .needs = TERM_GET},
    {"data", .needs = TERM_GET},
    SCPI_TERMS,
};

static const Term SCPI_PWM[] = {
    {"output", .needs = SETTING},     {"frequency", .needs = SETTING}, {"duty", .needs = SETTING},
    {"high_level", .needs = SETTING}, {"low_level", .needs = SETTING}, SCPI_TERMS,
};

static const Term SCPI_HANDLER[] = {{"load", .needs = SETTING}, SCPI_TERMS};

static const Term SCPI_OPERATOR[] = {{"ask", TERM_GET | TERM_ASKS, .key = "words", .meanings = PROMPT_NAMES, 4},
                                     SCPI_TERMS};

static const Term MODBUS_CLIMATE[] = {{"temperature", NUMBER_REGISTER}, {"humidity", NUMBER_REGISTER}, MODBUS_TERMS};

#define SET_POINT .tables = 1U << TABLE_HOLDING, .most_words = 2
#define SWITCH TERM_OPTIONAL, .key = "write", MEANINGS(NULL), .tables = 1U << TABLE_HOLDING, .most_words = 1
#define FAULT TERM_OPTIONAL | TERM_CODES, .tables = WORD_TABLES | BIT_TABLES, .most_words = 1

static const Term MODBUS_CHAMBER[] = {
    {"temperature", NUMBER_REGISTER},
    {"humidity", NUMBER_REGISTER},
    {"temperature_set_point", SET_POINT},
    {"humidity_set_point", SET_POINT},
    {"temperature_mode", SWITCH},
    {"humidity_mode", SWITCH},
    {"humidity_enable", SWITCH},
    {"start", SWITCH},
    {"units", FAULT},
    {"program", FAULT},
    {"limit", FAULT},
    {"limit_input", FAULT},
    {"alarm", FAULT},
    {"alarm_2", FAULT},
    {"alarm_3", FAULT},
    {"alarm_4", FAULT},
    {"alarm_5", FAULT},
    {"alarm_6", FAULT},
    MODBUS_TERMS,
};

static const Term MODBUS_THERMOMETER[] = {{"temperature", NUMBER_REGISTER}, MODBUS_TERMS};

static const Term MODBUS_AXIS[] = {
    {"status", 0, .key = "bits", MEANINGS("fault", "moving", "arrived", "homed"), 4, .tables = WORD_TABLES,
     .most_words = 1},
    {"move", 0, .key = "write", MEANINGS("target_high", "target_low", "rpm"), 2, .tables = 1U << TABLE_HOLDING},
    {"home", 0, .key = "write", MEANINGS(NULL), .tables = 1U << TABLE_HOLDING},
    {"stop", 0, .key = "write", MEANINGS(NULL), .tables = 1U << TABLE_HOLDING},
    {"position", TERM_OPTIONAL, NUMBER_REGISTER},
    MODBUS_TERMS,
};

static const Term SCPI_OTHER[] = {SCPI_TERMS};

static const Term MODBUS_OTHER[] = {MODBUS_TERMS};

const Term *vocabulary_find(InstrumentKind kind, Protocol protocol)
{
    static const Term *const TERMS[KIND_OTHER + 1][PROTOCOL_MODBUS + 1] = {
        [KIND_HANDLER] = {SCPI_HANDLER},
        [KIND_OPERATOR] = {SCPI_OPERATOR},
        [KIND_AXIS] = {NULL, MODBUS_AXIS},
        [KIND_CLIMATE] = {NULL, MODBUS_CLIMATE},
        [KIND_CHAMBER] = {NULL, MODBUS_CHAMBER},
        [KIND_THERMOMETER] = {NULL, MODBUS_THERMOMETER},
        [KIND_SCOPE] = {SCPI_SCOPE},
        [KIND_PWM] = {SCPI_PWM},
        [KIND_OTHER] = {SCPI_OTHER, MODBUS_OTHER},
    };
    switch (kind) {
    case KIND_SUPPLY:
        return vocabulary_of_supply(protocol);
    case KIND_IO:
        return vocabulary_of_io(protocol);
    case KIND_VIDEO:
        return vocabulary_of_video(protocol);
    case KIND_METER:
        return vocabulary_of_meter(protocol);
    default:
        return protocol <= PROTOCOL_MODBUS ? TERMS[kind][protocol] : NULL;
    }
}

/* A mask of 0 would never see its fault. */
static bool check_word(const Node *entry, const Node *value, const char *key, GError **error)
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

static bool check_instrument_word(const Node *word, const char *meaning, GError **error)
{
    /* Without its levels, every such field would be the same picture. */
    static const struct {
        const char *meaning;
        const char *slots[4];
        const char *needs_all;
    } PATTERNS[] = {{"flat", {"{red}", "{green}", "{blue}"}, "a flat field"},
                    {"checker", {"{columns}", "{rows}"}, NULL},
                    {"alternate", {"{first}", "{second}", "{frames}"}, "an alternation"},
                    {"stereo", {"{first}", "{second}"}, "a stereo picture"},
                    {NULL, {NULL}, NULL}};
    size_t i = 0;
    while (PATTERNS[i].meaning && !g_str_equal(PATTERNS[i].meaning, meaning))
        i++;
    if (!vocabulary_check_template(word, PATTERNS[i].slots, error))
        return false;
    for (const char *const *slot = PATTERNS[i].slots; PATTERNS[i].needs_all && *slot; slot++)
        if (!strstr(word->text, *slot))
            return node_fail(word, error, "%s needs %s in it", PATTERNS[i].needs_all, *slot);
    return true;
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
        if ((literal || g_str_equal(key, "bits") || g_str_equal(key, "codes")) && !check_word(entry, value, key, error))
            return false;
        if (!literal && !g_strv_contains(term->meanings, meaning->text)) {
            g_autofree char *hint = text_suggest(meaning->text, term->meanings);
            return node_fail(meaning, error, "unknown \"%s\" in %s%s", meaning->text, key, hint);
        }
        if (g_str_equal(key, "words") && !check_instrument_word(value, meaning->text, error))
            return false;
        g_ptr_array_add(found, (void *)meaning->text);
    }
    for (int i = 0; i < term->required_meanings; i++)
        if (!g_ptr_array_find_with_equal_func(found, term->meanings[i], g_str_equal, NULL))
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
    if ((term->needs & SETTING) == SETTING && !strstr(set, slot))
        return node_fail(entry, error, "the set command of %s needs %s in it", term->name, slot);
    if (term->partner && !node_get(entries, term->partner))
        return node_fail(entry, error, "%s needs \"%s\" beside it", term->name, term->partner);
    return check_command(entry, (term->needs & SETTING) == SETTING && !selects, term->needs & TERM_ASKS, error) &&
           (!term->key || check_meanings(term, entry, error));
}

bool vocabulary_check(const Term *terms, const Node *entries, GError **error)
{
    g_autoptr(GPtrArray) known = g_ptr_array_new();
    for (const Term *term = terms; term->name; term++)
        g_ptr_array_add(known, (void *)term->name);
    for (guint i = 0; i < node_count(entries); i++) {
        const Node *key = node_key(entries, i);
        if (!g_ptr_array_find_with_equal_func(known, key->text, g_str_equal, NULL)) {
            g_autofree char *hint = text_suggest_among(key->text, known);
            return node_fail(key, error, "unknown key \"%s\"%s", key->text, hint);
        }
    }
    for (const Term *term = terms; term->name; term++)
        if (!check_term(term, entries, error))
            return false;
    return true;
}
