#include "station/recipe/recipe.h"

#include "common/text.h"
#include "station/recipe/environment.h"
#include "station/recipe/screen.h"
#include "station/recipe/signal.h"

struct Deferred {
    PlanCompiler compile;
    GMutex lock;
    Arena *arena; /* its own, since other threads may be using the catalog's */
    GHashTable *compiled;
    const char *document;
    const char *sha256;
};

static const Field LIMIT_FIELDS[] = {LIMIT_KEYS, NOTE("plan"), END_FIELDS};

const Field RECIPE_FIELDS[] = {
    NOTE("format"),
    NOTE("extends"),
    {"suffix", FIELD_TEXT, AT(Recipe, suffix), .required = true},
    {"revision", FIELD_TEXT, AT(Recipe, revision), .required = true},
    {"production_plans", FIELD_WORDS, AT(Recipe, production_plans), .required = true},
    {"stage_prefix", FIELD_TEXT, AT(Recipe, stage_prefix), .required = true},
    {"panel", FIELD_MAP, .unstored = true, .required = true, .fields = PANEL_FIELDS},
    {"link", FIELD_MAP, .unstored = true, .required = true, .fields = LINK_FIELDS},
    {"option_pins", FIELD_MAP, .unstored = true, EACH_HAS(OPTION_PIN_FIELDS)},
    {"control_pins", FIELD_MAP, .unstored = true, .fields = CONTROL_PIN_FIELDS},
    {"rails", FIELD_MAP, .unstored = true, .required = true, .fields = RAILS_FIELDS},
    {"dimming", FIELD_MAP, .unstored = true, .required = true, .fields = DIMMING_FIELDS},
    {"timing", FIELD_MAP, .unstored = true, .required = true, .fields = TIMING_FIELDS, .more_fields = FRAME_FIELDS},
    {"sequence", FIELD_MAP, .unstored = true, .required = true, .fields = SEQUENCE_FIELDS},
    {"conditions", FIELD_MAP, .unstored = true, .required = true, .fields = CONDITION_FIELDS},
    {"operating", FIELD_MAP, .unstored = true, .required = true, .fields = OPERATING_FIELDS},
    {"environment_tests", FIELD_MAP, .unstored = true, EACH_HAS(ENVIRONMENT_TEST_FIELDS)},
    {"chamber", FIELD_MAP, .unstored = true, .fields = CHAMBER_RULE_FIELDS},
    {"patterns", FIELD_MAP, .unstored = true, EACH_HAS(PATTERN_FIELDS)},
    {"points", FIELD_MAP, .unstored = true},
    {"values", FIELD_MAP, .unstored = true},
    {"limits", FIELD_MAP, .unstored = true, EACH_HAS(LIMIT_FIELDS)},
    {"plans", FIELD_MAP, .unstored = true, .required = true},
    {"deferred_plans", FIELD_MAP, .unstored = true},
    END_FIELDS,
};

bool recipe_check_sections(const Node *root, GError **error)
{
    return fields_check_keys(root, RECIPE_FIELDS, NULL, error);
}

/* What a change leaves of the limit that it is laid on. A new tolerance must not be hidden by the old ends. */
static const Node *inherited_part(Arena *arena, const Node *limit, const Node *change)
{
    static const char *const PROVENANCE[] = {"basis", "source", NULL};
    static const char *const ENDS[] = {"min", "max", NULL};
    Node *rest = node_new(arena, NODE_MAP, limit);
    for (guint i = 0; i < node_count(limit); i++) {
        const char *key = node_key(limit, i)->text;
        if (!g_strv_contains(PROVENANCE, key) && !(node_get(change, "tolerance") && g_strv_contains(ENDS, key)))
            node_append(rest, node_key(limit, i), node_item(limit, i));
    }
    return rest;
}

static bool changes_the_limit(const Node *change)
{
    static const char *const BESIDE_IT[] = {"source", "plan", "guard_band", "guard_rejects", NULL};
    for (guint i = 0; change && change->kind == NODE_MAP && i < node_count(change); i++)
        if (!g_strv_contains(BESIDE_IT, node_key(change, i)->text))
            return true;
    return false;
}

const Node *recipe_merge(Arena *arena, const Node *base, const Node *over)
{
    Node *prepared = node_new(arena, NODE_MAP, base);
    for (guint i = 0; i < node_count(base); i++) {
        const Node *section = node_item(base, i);
        if (g_str_equal(node_key(base, i)->text, "limits") && section->kind == NODE_MAP) {
            Node *limits = node_new(arena, NODE_MAP, section);
            for (guint j = 0; j < node_count(section); j++) {
                const Node *limit = node_item(section, j);
                const Node *change = node_get(node_get(over, "limits"), node_key(section, j)->text);
                bool changed = limit->kind == NODE_MAP && changes_the_limit(change);
                node_append(limits, node_key(section, j), changed ? inherited_part(arena, limit, change) : limit);
            }
            section = limits;
        }
        node_append(prepared, node_key(base, i), section);
    }
    return node_merge(arena, prepared, over);
}

static bool read_limits(Arena *arena, Recipe *recipe, GError **error)
{
    const Node *limits = node_get(recipe->root, "limits");
    recipe->limits = arena_array(arena);
    for (guint i = 0; i < node_count(limits); i++) {
        Limit *limit = arena_alloc(arena, sizeof(Limit));
        if (!fields_read(node_item(limits, i), LIMIT_FIELDS, limit, error) ||
            !limit_read(node_item(limits, i), node_key(limits, i)->text, NULL, limit, error))
            return false;
        g_ptr_array_add(recipe->limits, limit);
    }
    return true;
}

static bool check_current_limits(const Recipe *recipe, GError **error)
{
    for (int rail = 0; rail < RAIL_COUNT; rail++)
        for (guint i = 0; i < recipe->limits->len; i++) {
            const Spec *spec = &((const Limit *)recipe->limits->pdata[i])->spec;
            double limit_a = recipe->panel.rails[rail].current_limit_a;
            if (!g_str_has_prefix(spec->name, RAIL_NAMES[rail]) || !g_str_equal(spec->unit, "A") ||
                !(spec->limits.max >= limit_a))
                continue;
            const Node *place = node_get(node_get(node_get(recipe->root, "rails"), RAIL_NAMES[rail]), "current_limit");
            const Node *limit = node_get(node_get(recipe->root, "limits"), spec->name);
            return node_fail(limit->file == recipe->root->file ? limit : place, error,
                             "the current_limit of %s, %g A, must be above the %g A that %s allows", RAIL_NAMES[rail],
                             limit_a, spec->limits.max, spec->name);
        }
    return true;
}

static void add_outputs(GHashTable *names, const Plan *plan)
{
    for (guint i = 0; i < plan->outputs->len; i++)
        g_hash_table_add(names, (void *)((const Limit *)plan->outputs->pdata[i])->spec.name);
}

static bool check_measured(const Node *name, GHashTable *measured, const Plan *plan, GError **error)
{
    if (g_hash_table_contains(measured, name->text))
        return true;
    g_autofree const char **known = (const char **)g_hash_table_get_keys_as_array(measured, NULL);
    g_autofree char *hint = text_suggest(name->text, known);
    return node_fail(name, error, "no step%s%s measures \"%s\"%s", plan ? " of plan " : "", plan ? plan->name : "",
                     name->text, hint);
}

/* A changed value can take a measurement out of a plan unnoticed. Whoever writes the plan anew chooses its steps. */
static bool check_plan_is_whole(const Recipe *recipe, guint index, const Plan *plan, GError **error)
{
    const Node *limits = node_get(recipe->root, "limits");
    const Node *plans = node_get(recipe->root, "plans");
    bool is_rewritten = node_key(plans, index)->file != node_item(plans, index)->file;
    g_autoptr(GHashTable) measured = g_hash_table_new(g_str_hash, g_str_equal);
    add_outputs(measured, plan);
    for (guint i = 0; !is_rewritten && i < node_count(limits); i++)
        if (((const Limit *)recipe->limits->pdata[i])->spec.basis != BASIS_NONE &&
            g_strcmp0(node_get_text(node_item(limits, i), "plan"), plan->name) == 0 &&
            !check_measured(node_key(limits, i), measured, plan, error))
            return false;
    return true;
}

static const Plan *compile_plan(Arena *arena, const Recipe *recipe, guint index, GError **error)
{
    const Node *plans = node_get(recipe->root, "plans");
    return recipe->deferred->compile(arena, recipe, node_key(plans, index), node_item(plans, index), error);
}

static const Plan *whole_plan(const Recipe *recipe, guint index, GError **error)
{
    const Plan *listed = recipe->plans->pdata[index];
    if (listed->actions)
        return listed;
    Deferred *deferred = recipe->deferred;
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&deferred->lock);
    const Plan *plan = g_hash_table_lookup(deferred->compiled, listed);
    if (plan)
        return plan;
    /* A plan that is refused keeps no memory, however often it is asked for. */
    g_autoptr(Arena) arena = arena_new();
    plan = compile_plan(arena, recipe, index, error);
    if (!plan || !check_plan_is_whole(recipe, index, plan, error))
        return NULL;
    arena_keep(deferred->arena, g_steal_pointer(&arena), (GDestroyNotify)arena_free);
    g_hash_table_insert(deferred->compiled, (void *)listed, (void *)plan);
    return plan;
}

bool recipe_check_plans(const Recipe *recipe, GError **error)
{
    for (guint i = 0; i < recipe->plans->len; i++)
        if (!whole_plan(recipe, i, error))
            return false;
    return true;
}

/* A misspelt limit would otherwise judge nothing, silently. One that names its plan may wait for that plan. */
static bool check_limits_are_used(const Recipe *recipe, GError **error)
{
    const Node *limits = node_get(recipe->root, "limits");
    g_autoptr(GHashTable) known = g_hash_table_new(g_str_hash, g_str_equal);
    for (guint i = 0; i < node_count(limits); i++)
        if (node_get(node_item(limits, i), "plan"))
            g_hash_table_add(known, (void *)node_key(limits, i)->text);
    guint searched = 0;
    for (guint i = 0; i < recipe->plans->len; i++)
        if (((const Plan *)recipe->plans->pdata[i])->actions)
            add_outputs(known, recipe->plans->pdata[i]);
    for (guint i = 0; i < node_count(limits); i++) {
        while (!g_hash_table_contains(known, node_key(limits, i)->text) && searched < recipe->plans->len) {
            const Plan *plan = whole_plan(recipe, searched++, error);
            if (!plan)
                return false;
            add_outputs(known, plan);
        }
        if (!check_measured(node_key(limits, i), known, NULL, error))
            return false;
    }
    return true;
}

static bool check_plans_are_whole(const Recipe *recipe, GError **error)
{
    for (guint i = 0; i < recipe->plans->len; i++) {
        const Plan *plan = recipe->plans->pdata[i];
        if (plan->actions && !check_plan_is_whole(recipe, i, plan, error))
            return false;
    }
    return true;
}

static void deferred_free(void *data)
{
    Deferred *deferred = data;
    g_hash_table_unref(deferred->compiled);
    arena_free(deferred->arena);
    g_mutex_clear(&deferred->lock);
    g_free(deferred);
}

static bool read_plans(Arena *arena, Recipe *recipe, PlanCompiler compile, GError **error)
{
    const Node *plans = node_get(recipe->root, "plans");
    recipe->plans = arena_array(arena);
    recipe->deferred = arena_keep(arena, g_new(Deferred, 1), deferred_free);
    *recipe->deferred = (Deferred){compile, .arena = arena_new(), .compiled = g_hash_table_new(NULL, NULL)};
    g_mutex_init(&recipe->deferred->lock);
    for (guint i = 0; i < node_count(plans); i++) {
        const char *name = node_key(plans, i)->text;
        const Node *flag = node_get(node_get(recipe->root, "deferred_plans"), name);
        bool is_deferred = false;
        if (flag && !field_read(flag, (Field){name, .type = FIELD_FLAG}, &is_deferred, error))
            return false;
        const Plan *plan = is_deferred ? arena_keep(arena, g_memdup2(&(Plan){.name = name}, sizeof(Plan)), g_free)
                                       : compile_plan(arena, recipe, i, error);
        if (!plan)
            return false;
        g_ptr_array_add(recipe->plans, (void *)plan);
    }
    return true;
}

/* A misspelt name would make the real plan an audit, which no golden check guards. The default need not be there. */
static bool check_production_plans(const Node *root, GError **error)
{
    const Node *names = node_get(root, "production_plans");
    for (guint i = 0; i < node_count(names); i++) {
        const Node *name = node_item(names, i);
        g_autofree char *hint = node_suggest_key(node_get(root, "plans"), name->text);
        if (!node_get(node_get(root, "plans"), name->text))
            return node_fail(name, error, "there is no plan \"%s\"%s", name->text, hint);
    }
    return !names || node_count(names) > 0 || node_fail(names, error, "name at least one production plan");
}

const Recipe *recipe_read(Arena *arena, const Node *root, const Node *defaults, PlanCompiler compile, GError **error)
{
    Recipe *recipe = arena_alloc(arena, sizeof(Recipe));
    recipe->root = root;
    if (!fields_read(node_merge(arena, defaults, root), RECIPE_FIELDS, recipe, error) ||
        !check_production_plans(root, error))
        return NULL;
    recipe->suffix = arena_keep(arena, g_ascii_strup(recipe->suffix, -1), g_free);
    if (!text_is_name(recipe->suffix))
        return node_fail_null(node_get(root, "suffix"), error, "a suffix is letters and digits");
    if (!panel_read(arena, root, &recipe->panel, error) || !screen_check(root, &recipe->panel, error) ||
        !read_limits(arena, recipe, error) || !read_plans(arena, recipe, compile, error) ||
        !check_limits_are_used(recipe, error) || !check_plans_are_whole(recipe, error) ||
        !check_current_limits(recipe, error))
        return NULL;
    return recipe;
}

static const Deferred *with_document(const Recipe *recipe)
{
    Deferred *deferred = recipe->deferred;
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&deferred->lock);
    if (deferred->document)
        return deferred;
    g_autoptr(json_t) json = node_to_json(recipe->root);
    deferred->document = arena_keep(deferred->arena, json_dumps(json, JSON_COMPACT | JSON_SORT_KEYS), free);
    deferred->sha256 =
        arena_keep(deferred->arena, g_compute_checksum_for_string(G_CHECKSUM_SHA256, deferred->document, -1), g_free);
    return deferred;
}

const char *recipe_document(const Recipe *recipe)
{
    return with_document(recipe)->document;
}

const char *recipe_sha256(const Recipe *recipe)
{
    return with_document(recipe)->sha256;
}

const Plan *recipe_find_plan(const Recipe *recipe, const char *name, GError **error)
{
    for (guint i = 0; i < recipe->plans->len; i++)
        if (g_str_equal(((const Plan *)recipe->plans->pdata[i])->name, name))
            return whole_plan(recipe, i, error);
    g_autofree char *hint = node_suggest_key(node_get(recipe->root, "plans"), name);
    g_autofree char *shown = text_printable(name);
    return fail_null(error, ERROR_INPUT, "%s has no plan \"%s\"%s", recipe->suffix, shown, hint);
}

const Limit *recipe_find_limit(const Recipe *recipe, const char *name)
{
    return text_find_named(recipe->limits, name);
}

const Limit *plan_find_output(const Plan *plan, const char *name)
{
    return text_find_named(plan->outputs, name);
}

const char *recipe_default_plan(const Recipe *recipe)
{
    return node_item(recipe->production_plans, 0)->text;
}

bool recipe_is_production_plan(const Recipe *recipe, const char *name)
{
    for (guint i = 0; i < node_count(recipe->production_plans); i++)
        if (g_str_equal(node_item(recipe->production_plans, i)->text, name))
            return true;
    return false;
}
