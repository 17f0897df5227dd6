#include "station/replay/comparison.h"

#include "common/clock.h"
#include "db/record/record_json.h"
#include "station/report/table.h"

#define MOST_NAMED 6

static const struct {
    const char *list;
    const char *kind;
    const char *const *fields; /* NULL: all of them */
} COMPARED[] = {
    {"measurements", "measurement", NULL}, {"steps", "step", (const char *const[]){"outcome", "message", NULL}},
    {"power_sequence", "gap", NULL},       {"waveforms", "waveform", NULL},
    {"deviations", "deviation", NULL},
};

/* Gives an object with each item under a key made of its name, its try, and how often those two have come before. */
static json_t *by_key(const json_t *list)
{
    json_t *keyed = json_object();
    for (size_t i = 0; i < json_array_size(list); i++) {
        json_t *item = json_array_get(list, i);
        g_autofree char *key = NULL;
        for (int earlier = 0; !key || json_object_get(keyed, key); earlier++) {
            g_free(key);
            key = g_strdup_printf("%d %" JSON_INTEGER_FORMAT " %s", earlier,
                                  json_integer_value(json_object_get(item, "try")),
                                  json_is_string(item) ? json_string_value(item) : json_text(item, "name"));
        }
        json_object_set(keyed, key, item);
    }
    return keyed;
}

static json_t *differing_fields(json_t *recorded, json_t *replayed, const char *const *only)
{
    json_t *fields = json_array();
    g_autoptr(json_t) both = json_object();
    json_object_update(both, recorded);
    json_object_update(both, replayed);
    for (void *at = json_object_iter(both); recorded && replayed && at; at = json_object_iter_next(both, at)) {
        const char *key = json_object_iter_key(at);
        if ((!only || g_strv_contains(only, key)) &&
            !json_equal(json_object_get(recorded, key), json_object_get(replayed, key)))
            json_array_append_new(fields, json_string(key));
    }
    return fields;
}

static void compare_list(json_t *differences, size_t which, const json_t *recorded_run, const json_t *replayed_run)
{
    g_autoptr(json_t) recorded = by_key(json_object_get(recorded_run, COMPARED[which].list));
    g_autoptr(json_t) replayed = by_key(json_object_get(replayed_run, COMPARED[which].list));
    g_autoptr(json_t) both = json_copy(recorded);
    json_object_update(both, replayed);
    for (void *at = json_object_iter(both); at; at = json_object_iter_next(both, at)) {
        const json_t *item = json_object_iter_value(at);
        json_t *before = json_object_get(recorded, json_object_iter_key(at));
        json_t *after = json_object_get(replayed, json_object_iter_key(at));
        g_autoptr(json_t) fields = differing_fields(before, after, COMPARED[which].fields);
        if (!before || !after || json_array_size(fields) > 0)
            json_array_append_new(differences,
                                  json_pack("{ss ss sO sO? sO?}", "kind", COMPARED[which].kind, "name",
                                            json_is_string(item) ? json_string_value(item) : json_text(item, "name"),
                                            "fields", fields, "recorded", before, "replayed", after));
    }
}

static json_t *remarks_to_json(const GArray *remarks, bool is_miss)
{
    json_t *list = json_array();
    for (guint i = 0; i < remarks->len; i++) {
        const Remark *remark = &g_array_index(remarks, Remark, i);
        if (remark->is_miss == is_miss)
            json_array_append_new(list, json_pack("{ss ss}", "step", remark->step, "text", remark->text));
    }
    return list;
}

static json_t *pair(const char *recorded, const char *replayed)
{
    return json_pack("{ss? ss?}", "recorded", recorded, "replayed", replayed);
}

json_t *comparison_to_json(const Replay *replay)
{
    const RecordHead *before = &replay->recorded->head;
    const RecordHead *after = &replay->replayed->head;
    g_autoptr(json_t) recorded = record_to_json(replay->recorded);
    json_t *replayed = record_to_json(replay->replayed);
    json_t *differences = json_array();
    for (size_t i = 0; i < G_N_ELEMENTS(COMPARED); i++)
        compare_list(differences, i, recorded, replayed);
    json_t *missed = remarks_to_json(replay->remarks, true);
    bool is_complete = json_array_size(missed) == 0;
    bool is_same = is_complete && json_array_size(differences) == 0 && before->verdict == after->verdict &&
                   g_strcmp0(before->reason, after->reason) == 0;
    /* No import takes this purpose. */
    json_object_set_new(replayed, "purpose", json_string("replay"));
    return json_pack("{ss sb sb so so so so so so so}", "run", before->id, "same", is_same, "complete", is_complete,
                     "recipe", pair(before->recipe_sha256, after->recipe_sha256), "verdict",
                     pair(VERDICT_NAMES[before->verdict], is_complete ? VERDICT_NAMES[after->verdict] : NULL), "reason",
                     pair(before->reason, after->reason), "differences", differences, "not_recorded", missed, "caveats",
                     remarks_to_json(replay->remarks, false), "record", replayed);
}

static char *describe_measurement(const Measurement *measurement)
{
    GString *text = g_string_new(OUTCOME_NAMES[measurement->outcome]);
    const Spec *spec = &measurement->spec;
    if (!isnan(measurement->value) || measurement->text)
        table_append_value(g_string_append(text, ": "), measurement);
    g_autofree char *limits = range_describe(spec->limits, "");
    if (!table_is_yes_or_no(measurement) && !(isnan(spec->limits.min) && isnan(spec->limits.max)))
        g_string_append_printf(text, ", %s (%s)", g_strchomp(limits), BASIS_NAMES[spec->basis]);
    return g_string_free(text, FALSE);
}

static char *describe_side(const json_t *difference, const char *side, const Record *record)
{
    json_t *item = json_object_get(difference, side);
    const char *kind = json_text(difference, "kind");
    if (json_is_null(item))
        return g_strdup("-");
    if (g_str_equal(kind, "measurement"))
        return describe_measurement(record_find(record, json_text(item, "name")));
    if (g_str_equal(kind, "step"))
        return g_strjoin(": ", json_text(item, "outcome"), json_text(item, "message"), NULL);
    if (g_str_equal(kind, "gap"))
        return g_strdup_printf("%g to %g ms", json_number_value(json_object_get(item, "at_least_ms")),
                               json_number_value(json_object_get(item, "at_most_ms")));
    g_autofree char *whole = json_dumps(item, JSON_STYLE | JSON_ENCODE_ANY);
    return g_strdup(json_is_string(item) ? "noted" : whole);
}

static void append_pair(GString *out, const char *kind, const char *name, const char *recorded, const char *replayed)
{
    g_string_append_printf(out, "\n%s%s%s\n    recorded  %s\n    replayed  %s\n", kind, *name ? " " : "", name,
                           recorded, replayed);
}

/* A replay that ends early lacks most of the plan, so what is absent is named in one line. */
static void append_absent(GString *out, const json_t *differences, const char *kind)
{
    g_autoptr(GString) names = g_string_new(NULL);
    int count = 0;
    for (size_t i = 0; i < json_array_size(differences); i++) {
        const json_t *difference = json_array_get(differences, i);
        if (g_str_equal(json_text(difference, "kind"), kind) && json_is_null(json_object_get(difference, "replayed")) &&
            ++count <= MOST_NAMED)
            g_string_append_printf(names, "%s%s", count > 1 ? ", " : "", json_text(difference, "name"));
    }
    if (count > MOST_NAMED)
        g_string_append_printf(names, " and %d more", count - MOST_NAMED);
    if (count > 0)
        g_string_append_printf(out, "\n%ss only in the recorded run: %s\n", kind, names->str);
}

static void append_differences(GString *out, const Replay *replay, const json_t *differences)
{
    for (size_t i = 0; i < json_array_size(differences); i++) {
        const json_t *difference = json_array_get(differences, i);
        if (json_is_null(json_object_get(difference, "replayed")))
            continue;
        g_autofree char *recorded = describe_side(difference, "recorded", replay->recorded);
        g_autofree char *replayed = describe_side(difference, "replayed", replay->replayed);
        /* They differ in what the short form does not show. */
        for (int side = 0, is_alike = g_str_equal(recorded, replayed); is_alike && side < 2; side++) {
            char **text = side ? &replayed : &recorded;
            g_free(*text);
            *text = json_dumps(json_object_get(difference, side ? "replayed" : "recorded"), JSON_STYLE);
        }
        append_pair(out, json_text(difference, "kind"), json_text(difference, "name"), recorded, replayed);
    }
    for (size_t i = 0; i < G_N_ELEMENTS(COMPARED); i++)
        append_absent(out, differences, COMPARED[i].kind);
}

void comparison_append_table(GString *out, const Replay *replay, const json_t *comparison)
{
    const RecordHead *before = &replay->recorded->head;
    const RecordHead *after = &replay->replayed->head;
    g_autofree char *started = clock_format(before->started_ms);
    g_string_append_printf(out, "%s %s, plan %s, %s\nrun %s, replayed under %s\n", before->unit.serial,
                           before->unit.suffix, before->plan, started, before->id,
                           g_strcmp0(before->recipe_sha256, after->recipe_sha256) == 0 ? "its own recipe"
                                                                                       : "a changed recipe");
    append_differences(out, replay, json_object_get(comparison, "differences"));
    for (guint i = 0; i < replay->remarks->len; i++) {
        const Remark *remark = &g_array_index(replay->remarks, Remark, i);
        g_string_append_printf(out, "%s%s: step \"%s\" %s\n", i ? "" : "\n", remark->is_miss ? "not recorded" : "note",
                               remark->step, remark->text);
    }
    bool is_complete = json_is_true(json_object_get(comparison, "complete"));
    g_autofree char *recorded = g_strjoin(": ", VERDICT_NAMES[before->verdict], before->reason, NULL);
    g_autofree char *replayed = g_strjoin(": ", VERDICT_NAMES[after->verdict], after->reason, NULL);
    if (json_is_true(json_object_get(comparison, "same")))
        g_string_append_printf(out, "\nnothing differs: %s\n", recorded);
    else
        append_pair(out, "verdict", "", recorded,
                    is_complete ? replayed : "none: the recording lacks what is named above");
}
