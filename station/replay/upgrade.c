/* Converts a recording of version 1, which has sentences in place of keys and lists its numbers by position. */
#include "station/replay/format.h"

/* A regular expression for the beginning of a question or of a side check's name, and what takes its place. */
static const char *const REWORDED[][2] = {
    {"confirming the bench", "check.bench"},
    {"looking for an overload", "check.overload"},
    {"waits for the meter", "meter.take"},
    {"does another fixture wait\\?", "meter.is_wanted"},
    {"was one begun\\?", "move.was_begun"},
    {"has it arrived\\?", "move.has_arrived"},
    {"([xy]) in mm", "move.\\1_mm"},
    {"dry since\\?", "chamber.dry_since_s"},
    {"are these the instruments of the golden check\\?", "golden.instruments"},
    {"has the module rested\\?", "unit.has_rested"},
    {"may this unit be tested here\\?", "unit.route"},
    {"probe.move: Put the probe on point (.*): (\\S+) mm from the picture's left edge, (\\S+) mm from its top\\.",
     "probe.move: \\1 \\2 \\3"},
    {"goniometer.move: Set the goniometer to the normal: 0 degrees on both axes\\.", "goniometer.move: 0 right 0 up"},
    {"goniometer.move: Set the goniometer to (\\S+) degrees (\\w+) and (\\S+) degrees (\\w+)\\.",
     "goniometer.move: \\1 \\2 \\3 \\4"},
    {"(eyeglass\\.\\w+|meter\\.(?:un)?cap): (?:Take|Put) the .*probe.*\\.(?= \\[confirm\\])", "\\1: "},
    {"screen.lit: The meter sees no light\\. Is the screen lit white\\?", "screen.lit: "},
    {"(\\S+\\.(?:place|defect)): (?:Where is|What is wrong with) it\\?", "\\1: "},
};

/* The run's checks were not listed, so each that was made is found by its key. */
static const RunCheck CHECKS[] = {
    {CHECK_WHEN_IDENTIFIED, "database", .key = "golden.instruments"},
    {CHECK_WHEN_CONNECTED, "database", .key = "unit.has_rested"},
    {CHECK_AS_STEP, "MES", "unit.route", .step_name = "route check"},
};

static const char BENCH_STATE_ORDER[] = "showing pattern red green blue columns rows first second frames aimed turned "
                                        "cover_in_doubt cover x_mm y_mm right_deg up_deg vlcd_v vbl_v";
static const char PART_ORDER[] = "instruments deviations steps measurements power_sequence waveforms";

typedef struct {
    LoadedRecording *recording;
    GHashTable *keys; /* each sentence met so far -> its key */
    bool has_check[G_N_ELEMENTS(CHECKS)];
} Upgrade;

static const char *key_for(const Upgrade *upgrade, const char *sentence)
{
    const char *key = g_hash_table_lookup(upgrade->keys, sentence);
    for (size_t i = 0; !key && i < G_N_ELEMENTS(REWORDED) && g_utf8_validate(sentence, -1, NULL); i++) {
        g_autoptr(GRegex) regex = g_regex_new(REWORDED[i][0], G_REGEX_ANCHORED, 0, NULL);
        if (g_regex_match(regex, sentence, 0, NULL))
            key = arena_keep(upgrade->recording->arena,
                             g_regex_replace(regex, sentence, -1, 0, REWORDED[i][1], 0, NULL), g_free);
    }
    key = key ? key : sentence;
    g_hash_table_insert(upgrade->keys, (void *)sentence, (void *)key);
    return key;
}

static const char *name_bench_state(Arena *arena, const char *numbers)
{
    g_auto(GStrv) keys = g_strsplit(BENCH_STATE_ORDER, " ", -1);
    g_auto(GStrv) values = g_strsplit(numbers, " ", -1);
    GString *text = g_string_new(NULL);
    for (int i = 0; keys[i] && values[i]; i++)
        g_string_append_printf(text, " %s=%s", keys[i], values[i]);
    return arena_keep(arena, g_string_free(text, FALSE), g_free);
}

static void upgrade_entry(Upgrade *upgrade, Entry *entry)
{
    bool is_question = entry->kind == ENTRY_CALL && (entry->detail == CALL_CONSULT || entry->detail == CALL_GLANCE);
    if (entry->kind == ENTRY_STEP) {
        const char *state = name_bench_state(upgrade->recording->arena, entry->reply.bytes);
        entry->reply = span_of(state);
    }
    if (!is_question && entry->kind != ENTRY_SIDE_CHECK && entry->kind != ENTRY_SIDE_CHECK_END)
        return;
    const char *key = key_for(upgrade, entry->request.bytes);
    entry->request = span_of(key);
    for (size_t i = 0; i < G_N_ELEMENTS(CHECKS); i++)
        upgrade->has_check[i] |= g_str_equal(key, CHECKS[i].key);
    if (g_str_equal(entry->party.bytes, "turn"))
        entry->party = span_of("lease");
    /* The database answered with a 0, where a check's answer is the text of a deviation. */
    if (g_str_equal(entry->party.bytes, "database") && entry->result == WAIT_READY)
        entry->reply = span_of("");
}

static void upgrade_start(const Upgrade *upgrade, json_t *start)
{
    g_auto(GStrv) parts = g_strsplit(PART_ORDER, " ", -1);
    json_t *counts = json_object();
    for (size_t i = 0; parts[i]; i++)
        json_object_set(counts, parts[i], json_array_get(json_object_get(start, "parts"), i));
    json_object_set_new(start, "parts", counts);
    json_t *checks = json_array();
    for (size_t i = 0; i < G_N_ELEMENTS(CHECKS); i++)
        if (upgrade->has_check[i])
            json_array_append_new(
                checks, json_pack("[isss?]", CHECKS[i].time, CHECKS[i].party, CHECKS[i].key, CHECKS[i].step_name));
    json_object_set_new(start, "checks", checks);
}

bool recording_upgrade(LoadedRecording *recording, GError **error)
{
    const json_t *version = json_object_get(recording->start, "version");
    if (version)
        return json_integer_value(version) == RECORDING_VERSION ||
               fail(error, ERROR_STORAGE, "its recorded traffic is from a newer release");
    g_autoptr(GHashTable) keys = g_hash_table_new(g_str_hash, g_str_equal);
    Upgrade upgrade = {recording, .keys = keys};
    for (guint i = 0; i < recording->events->len; i++)
        upgrade_entry(&upgrade, &recording_event(recording, i)->entry);
    for (guint i = 0; i < recording->watched->len; i++)
        upgrade_entry(&upgrade, &g_array_index(recording->watched, Event, i).entry);
    upgrade_start(&upgrade, recording->start);
    return true;
}
