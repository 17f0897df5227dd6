#include "station/bench/calibration.h"

#include "common/clock.h"
#include "common/text.h"
#include "station/label/lot_mark.h"

#define DAY_MS (G_TIME_SPAN_DAY / 1000)
#define DIGEST_DIGITS 16

const char *const DUE_STATE_NAMES[] = {"untracked", "valid", "due_soon", "overdue", NULL};

Due calibration_due(const Bench *bench, const Role *role, gint64 now_ms)
{
    gint64 due_ms = 0;
    if (!role->config.calibration_due || !clock_parse(role->config.calibration_due, &due_ms))
        return (Due){DUE_UNTRACKED, 0};
    int days = (int)(due_ms / DAY_MS - now_ms / DAY_MS);
    return (Due){days < 0                                            ? DUE_OVERDUE
                 : days <= bench->operation.calibration_warning_days ? DUE_SOON
                                                                     : DUE_VALID,
                 days};
}

char *calibration_describe_due(const Role *role, Due due)
{
    const InstrumentConfig *config = &role->config;
    const char *plural = abs(due.days_left) == 1 ? "" : "s";
    if (due.state == DUE_UNTRACKED)
        return g_strdup_printf("%s has no calibration_due", config->role);
    if (due.days_left < 0)
        return g_strdup_printf("the calibration of %s was due on %s, %d day%s ago", config->role,
                               config->calibration_due, -due.days_left, plural);
    return due.days_left == 0
               ? g_strdup_printf("the calibration of %s is due today, %s", config->role, config->calibration_due)
               : g_strdup_printf("the calibration of %s is due on %s, in %d day%s", config->role,
                                 config->calibration_due, due.days_left, plural);
}

static const Field GOLDEN_READING_FIELDS[] = {
    {"value", FIELD_NOTE, .required = true}, {"tolerance", FIELD_NOTE, .required = true}, END_FIELDS};

static const Recipe *cabled_recipe(const Fixture *fixture, const Node *suffix, GError **error)
{
    g_autoptr(GPtrArray) known = g_ptr_array_new();
    for (guint i = 0; i < fixture->recipes->len; i++) {
        const Recipe *recipe = fixture->recipes->pdata[i];
        if (g_ascii_strcasecmp(recipe->suffix, suffix->text) == 0)
            return recipe;
        g_ptr_array_add(known, (void *)recipe->suffix);
    }
    g_autofree char *hint = text_suggest_among(suffix->text, known);
    return node_fail_null(suffix, error, "fixture %s is not cabled for \"%s\"%s", fixture->name, suffix->text, hint);
}

static bool read_correction(const Bench *bench, const Node *suffix, const Node *file, Fixture *fixture, GError **error)
{
    Arena *arena = bench->arena;
    Correction *correction = arena_alloc(arena, sizeof(Correction));
    if (!fixture_role(fixture, "meter"))
        return node_fail(suffix, error, "a correction needs the role \"meter\"");
    if (!(correction->recipe = cabled_recipe(fixture, suffix, error)))
        return false;
    if (!file->text || !*file->text)
        return node_fail(suffix, error, "name the .ccmx file of %s", suffix->text);
    g_autofree char *folder = g_path_get_dirname(file->file);
    correction->name = file->text;
    correction->path = g_path_is_absolute(file->text) || g_str_equal(folder, ".")
                           ? file->text
                           : arena_keep(arena, g_build_filename(folder, file->text, NULL), g_free);
    const char *stored = node_get_text(bench->stored_files, file->text);
    if (!(stored ? ccmx_parse(arena, file->text, stored, strlen(stored), &correction->ccmx, error)
                 : ccmx_load(arena, correction->path, &correction->ccmx, error)))
        return node_locate(file, error);
    g_ptr_array_add(fixture->corrections, correction);
    return true;
}

static bool refuse_unmeasured(const Node *name, const Plan *plan, GError **error)
{
    g_autoptr(GPtrArray) known = g_ptr_array_new();
    for (guint i = 0; i < plan->outputs->len; i++)
        g_ptr_array_add(known, (void *)((const Limit *)plan->outputs->pdata[i])->spec.name);
    g_autofree char *hint = text_suggest_among(name->text, known);
    return node_fail(name, error, "no step of plan %s measures \"%s\"%s", plan->name, name->text, hint);
}

static bool read_reference(Arena *arena, const Fixture *fixture, const Node *name, const Node *map,
                           GoldenModule *module, GError **error)
{
    const Limit *measured = plan_find_output(module->plan, name->text);
    if (!measured)
        return refuse_unmeasured(name, module->plan, error);
    if (fixture_waiver(fixture, name->text))
        return node_fail(name, error, "%s is waived on this fixture, so it could never agree", name->text);
    const char *unit = measured->spec.unit;
    double value = 0;
    Allowance tolerance;
    if (!fields_read(map, GOLDEN_READING_FIELDS, &value, error) ||
        !field_read(node_get(map, "value"), (Field){"value", FIELD_NUMBER, .unit = unit}, &value, error) ||
        !allowance_read(node_get(map, "tolerance"), "tolerance", unit, &tolerance, error))
        return false;
    double width = allowance_at(tolerance, value);
    Reference *reference = arena_alloc(arena, sizeof(Reference));
    reference->measurement = name->text;
    reference->limit.spec = (Spec){arena_printf(arena, "golden.%s", name->text), unit,
                                   (Range){number_tidy(value - width), value, number_tidy(value + width)}, BASIS_PLANT};
    g_ptr_array_add(module->references, reference);
    return true;
}

const Field GOLDEN_FIELDS[] = {{"suffix", FIELD_NOTE, .required = true},
                               NOTE("plan"),
                               NOTE("source"),
                               {"readings", FIELD_MAP, .required = true, EACH_HAS(GOLDEN_READING_FIELDS)},
                               END_FIELDS};

static const char *digest_setup(Arena *arena, const Fixture *fixture, const Node *golden)
{
    g_autoptr(json_t) setup = json_pack("{so s{} s{}}", "golden", node_to_json(golden), "roles", "matrices");
    for (const Role *role = NULL; (role = fixture_next_role(fixture, 0, role));) {
        if (!role->type->golden_rank)
            continue;
        json_t *entry = node_to_json(role->place);
        json_object_del(entry, "timeout");
        json_object_set_new(entry, "profile", node_to_json(role->config.profile->root));
        json_object_set_new(json_object_get(setup, "roles"), role->type->name, entry);
    }
    for (guint i = 0; i < fixture->corrections->len; i++) {
        const Correction *correction = fixture->corrections->pdata[i];
        json_t *cells = json_array();
        for (int cell = 0; cell < 9; cell++)
            json_array_append_new(cells, json_real(correction->ccmx.matrix.cells[cell / 3][cell % 3]));
        json_object_set_new(json_object_get(setup, "matrices"), correction->recipe->suffix, cells);
    }
    g_autofree char *text = json_dumps(setup, JSON_COMPACT | JSON_SORT_KEYS);
    g_autofree char *digest = g_compute_checksum_for_string(G_CHECKSUM_SHA256, text, -1);
    return arena_printf(arena, "%.*s", DIGEST_DIGITS, digest);
}

static bool read_golden(Arena *arena, const Node *serial, const Node *map, Fixture *fixture, GError **error)
{
    GoldenModule *module = arena_alloc(arena, sizeof(GoldenModule));
    const Node *readings = NULL;
    LotMark mark;
    if (!lot_mark_parse(serial->text, &mark, error))
        return node_locate(serial, error);
    if (!fields_read(map, GOLDEN_FIELDS, &readings, error) ||
        !(module->recipe = cabled_recipe(fixture, node_get(map, "suffix"), error)))
        return false;
    if (!g_str_equal(mark.size_code, module->recipe->panel.size_code))
        return node_fail(serial, error, "%s is not the size of a %s", mark.serial, module->recipe->suffix);
    const char *plan = node_get_text(map, "plan");
    if (!(module->plan = recipe_find_plan(module->recipe, plan ? plan : recipe_default_plan(module->recipe), error)))
        return node_locate(node_place(map, "plan"), error);
    if (node_count(readings) == 0)
        return node_fail(readings, error, "a golden module needs a reading to compare");
    module->serial = arena_printf(arena, "%s", mark.serial);
    module->setup = digest_setup(arena, fixture, map);
    module->references = arena_array(arena);
    for (guint i = 0; i < node_count(readings); i++)
        if (!read_reference(arena, fixture, node_key(readings, i), node_item(readings, i), module, error))
            return false;
    g_ptr_array_add(fixture->golden, module);
    return true;
}

bool calibration_read(const Bench *bench, const Node *corrections, const Node *golden, Fixture *fixture, GError **error)
{
    fixture->corrections = arena_array(bench->arena);
    fixture->golden = arena_array(bench->arena);
    if (!fields_check_distinct(corrections, error) || !fields_check_distinct(golden, error))
        return false;
    for (guint i = 0; i < node_count(corrections); i++)
        if (!read_correction(bench, node_key(corrections, i), node_item(corrections, i), fixture, error))
            return false;
    for (guint i = 0; i < node_count(golden); i++)
        if (!read_golden(bench->arena, node_key(golden, i), node_item(golden, i), fixture, error))
            return false;
    return true;
}

const Correction *fixture_correction(const Fixture *fixture, const Recipe *recipe)
{
    for (guint i = 0; i < fixture->corrections->len; i++) {
        const Correction *correction = fixture->corrections->pdata[i];
        if (g_str_equal(correction->recipe->suffix, recipe->suffix))
            return correction;
    }
    return NULL;
}

const GoldenModule *fixture_golden(const Fixture *fixture, const char *serial)
{
    return text_find_named(fixture->golden, serial);
}
