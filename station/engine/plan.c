#include "station/engine/plan.h"

#include "common/text.h"
#include "station/recipe/variables.h"

#define MOST_STEPS_OF_ALL_PLANS ((size_t)2 * PLAN_MOST_STEPS)
#define MOST_LISTS_AND_STEPS ((size_t)3 * PLAN_MOST_STEPS)

/* What a step takes over from the groups and loops around it. */
typedef struct {
    const Variable *variables;
    Policy policy;
    int depth;
    bool is_conditional;
} Surroundings;

typedef struct {
    const char *name;
    Policy policy;
    const Node *when;
    const Node *setup;
    const Node *cleanup;
    const Node *steps;
    const Node *over;
    const char *as;
} Written;

static const char *const RETRY_ON_NAMES[] = {"any", "error", "fail", NULL};
static const char *const THEN_NAMES[] = {"continue", "stop", NULL};

const Field STEP_FIELDS[] = {
    NOTE("step"),
    {"name", FIELD_TEXT, AT(Written, name)},
    {"timeout", FIELD_POSITIVE, AT(Written, policy.timeout_s), .unit = "s"},
    {"retry", FIELD_INTEGER, AT(Written, policy.retries), .most = 100},
    {"retry_on", FIELD_CHOICE, AT(Written, policy.retry_on), .choices = RETRY_ON_NAMES},
    {"on_fail", FIELD_CHOICE, AT(Written, policy.on_fail), .choices = THEN_NAMES},
    {"on_error", FIELD_CHOICE, AT(Written, policy.on_error), .choices = THEN_NAMES},
    {"reuse", FIELD_FLAG, AT(Written, policy.reuses)},
    {"when", FIELD_ANY, AT(Written, when)},
    {"setup", FIELD_LIST, AT(Written, setup)},
    {"cleanup", FIELD_LIST, AT(Written, cleanup)},
    END_FIELDS,
};

static const Field GROUP_FIELDS[] = {{"steps", FIELD_LIST, AT(Written, steps), .required = true}, END_FIELDS};

static const Field LOOP_FIELDS[] = {
    {"over", FIELD_LIST, AT(Written, over), .required = true, .help = "The items."},
    {"as", FIELD_TEXT, AT(Written, as), .required = true, .help = "The variable that holds each in turn."},
    {"steps", FIELD_LIST, AT(Written, steps), .required = true},
    END_FIELDS,
};

const StepKind STEP_GROUP = {"group", "Steps that share their policy or a condition.", .fields = GROUP_FIELDS};
const StepKind STEP_LOOP = {"loop", "Repeats its steps for each item of a list.", .fields = LOOP_FIELDS};

static bool compile_list(Compiler *compiler, const Node *list, Surroundings around, GPtrArray **steps, GError **error);

/* Nested steps are left as written until they are compiled, by when a loop has set their variables. */
static const Node *expand_step(const Compiler *compiler, const Node *map, const Variable *variables, GError **error)
{
    static const char *const NESTED[] = {"steps", "setup", "cleanup", NULL};
    Node *expanded = node_new(compiler->arena, NODE_MAP, map);
    for (guint i = 0; i < node_count(map); i++) {
        const Node *value = node_item(map, i);
        if (value->kind != NODE_LIST || !g_strv_contains(NESTED, node_key(map, i)->text))
            value = variables_expand(compiler->arena, compiler->recipe->root, variables, value, error);
        if (!value)
            return NULL;
        node_append(expanded, node_key(map, i), value);
    }
    return expanded;
}

static const StepKind *find_kind(const Compiler *compiler, const Node *name, GError **error)
{
    for (const StepKind *const *kind = compiler->kinds; *kind; kind++)
        if (g_ascii_strcasecmp((*kind)->name, name->text) == 0)
            return *kind;
    g_autoptr(GPtrArray) known = g_ptr_array_new();
    g_ptr_array_add(known, "group");
    g_ptr_array_add(known, "loop");
    for (const StepKind *const *kind = compiler->kinds; *kind; kind++)
        g_ptr_array_add(known, (void *)(*kind)->name);
    g_autofree char *hint = text_suggest_among(name->text, known);
    return node_fail_null(name, error, "unknown kind of step \"%s\"%s", name->text, hint);
}

static bool read_step(Compiler *compiler, Step *step, Written *written, GError **error)
{
    const char *kind = node_get_text(step->node, "step");
    if (!kind)
        return node_fail(step->node, error, "a step says what kind it is, as in \"step: query\"");
    bool is_loop = g_ascii_strcasecmp(kind, "loop") == 0;
    if (is_loop || g_ascii_strcasecmp(kind, "group") == 0)
        return fields_read_both(step->node, STEP_FIELDS, written, is_loop ? LOOP_FIELDS : GROUP_FIELDS, written, error);
    if (!(step->kind = find_kind(compiler, node_get(step->node, "step"), error)))
        return false;
    step->settings = arena_alloc(compiler->arena, step->kind->settings_size);
    return fields_read_both(step->node, STEP_FIELDS, written, step->kind->fields, step->settings, error);
}

static bool compile_action(Compiler *compiler, Step *step, GError **error)
{
    if (step->kind->never_repeated) {
        if (node_get(step->node, "retry") && step->policy.retries > 0)
            return node_fail(node_get(step->node, "retry"), error,
                             "a %s step cannot be retried: what switches or writes is never repeated blindly",
                             step->kind->name);
        step->policy.retries = 0;
    }
    if (step->kind->needs_power && !compiler->plan->powers)
        return node_fail(step->node, error, "a %s step needs the module on: put {step: power, state: on} before it",
                         step->kind->name);
    step->outputs = arena_array(compiler->arena);
    step->inputs = arena_array(compiler->arena);
    step->roles = arena_array(compiler->arena);
    for (int i = 0; i < STEP_MOST_ROLES && step->kind->roles[i]; i++)
        step_needs(step, step->kind->roles[i]);
    if (step->kind->compile && !step->kind->compile(compiler, step, error))
        return false;
    const Limit *first = step->outputs->len ? step->outputs->pdata[0] : NULL;
    step_default_name(step, first ? first->spec.name : step->kind->name);
    g_ptr_array_add(compiler->plan->actions, step);
    return compiler->plan->actions->len <= PLAN_MOST_STEPS ||
           node_fail(step->node, error, "the plan has more than %d steps, with its loops unrolled", PLAN_MOST_STEPS);
}

static bool compile_body(Compiler *compiler, Step *step, const Written *written, Surroundings within, GError **error)
{
    if (step->kind)
        return compile_action(compiler, step, error);
    step_default_name(step, node_get_text(step->node, "step"));
    if (!written->over)
        return compile_list(compiler, written->steps, within, &step->steps, error);
    Variable variable = {written->as, NULL, within.variables};
    within.variables = &variable;
    guint before = compiler->plan->actions->len;
    for (guint i = 0; i < node_count(written->over); i++) {
        variable.value = node_item(written->over, i);
        if (!compile_list(compiler, written->steps, within, &step->steps, error))
            return false;
        /* The first pass shows how long the whole loop will be, so a loop that is too long is refused early. */
        if (i == 0 && (size_t)(compiler->plan->actions->len - before) * node_count(written->over) > PLAN_MOST_STEPS)
            return node_fail(step->node, error, "the plan has more than %d steps, with its loops unrolled",
                             PLAN_MOST_STEPS);
    }
    return true;
}

static bool compile_step(Compiler *compiler, const Node *map, Surroundings around, GPtrArray *into, GError **error)
{
    if (map->kind != NODE_MAP)
        return node_fail(map, error, "a step has keys and values, as in {step: wait, for: 1 s}");
    Step *step = arena_alloc(compiler->arena, sizeof(Step));
    Written written = {.policy = around.policy};
    bool possible = true;
    if (!(step->node = expand_step(compiler, map, around.variables, error)) ||
        !read_step(compiler, step, &written, error) ||
        (written.when &&
         !condition_compile(compiler->arena, written.when, compiler->measured, &possible, &step->when, error)))
        return false;
    if (!possible)
        return true;
    step->name = written.name;
    step->policy = written.policy;
    step->is_conditional = around.is_conditional || step->when;
    g_ptr_array_add(into, step);

    Surroundings within = {around.variables, step->kind ? around.policy : written.policy, around.depth + 1,
                           step->is_conditional};
    if (!compile_list(compiler, written.setup, within, &step->setup, error) ||
        !compile_body(compiler, step, &written, within, error))
        return false;
    compiler->cleanup_depth++;
    bool compiled = compile_list(compiler, written.cleanup, within, &step->cleanup, error);
    compiler->cleanup_depth--;
    return compiled;
}

static bool compile_list(Compiler *compiler, const Node *list, Surroundings around, GPtrArray **steps, GError **error)
{
    if (!list)
        return true;
    /* The list counts too, or empty loops within loops could run for ever. */
    compiler->size += 1 + node_count(list);
    if (compiler->size > MOST_LISTS_AND_STEPS)
        return node_fail(list, error, "the plan has more than %d steps, with its loops unrolled", PLAN_MOST_STEPS);
    if (around.depth > PLAN_MOST_DEPTH)
        return node_fail(list, error, "steps are nested deeper than %d levels", PLAN_MOST_DEPTH);
    if (!*steps)
        *steps = arena_array(compiler->arena);
    for (guint i = 0; i < node_count(list); i++)
        if (!compile_step(compiler, node_item(list, i), around, *steps, error))
            return false;
    return true;
}

/* The plans have a limit together too, since one YAML alias can repeat a whole plan. */
static bool check_recipe_size(const Recipe *recipe, const Plan *plan, const Node *name, GError **error)
{
    size_t count = plan->actions->len;
    for (guint i = 0; i < recipe->plans->len; i++) {
        const Plan *other = recipe->plans->pdata[i];
        count += other->actions ? other->actions->len : 0;
    }
    return count <= MOST_STEPS_OF_ALL_PLANS ||
           node_fail(name, error, "with this one, the plans have more than %zu steps together",
                     MOST_STEPS_OF_ALL_PLANS);
}

const Plan *plan_compile(const StepKind *const *kinds, Arena *arena, const Recipe *recipe, const Node *name,
                         const Node *steps, GError **error)
{
    Plan *plan = arena_alloc(arena, sizeof(Plan));
    *plan = (Plan){name->text, .actions = arena_array(arena), .outputs = arena_array(arena)};
    for (int rail = 0; rail < RAIL_COUNT; rail++)
        plan->highest_v[rail] = recipe->panel.rails[rail].apply_v;
    g_autoptr(GHashTable) measured = g_hash_table_new(g_str_hash, g_str_equal);
    Compiler compiler = {arena, recipe, plan, .measured = measured, .kinds = kinds};
    Surroundings around = {.policy = {.on_fail = THEN_CONTINUE, .on_error = THEN_STOP}};
    bool compiled =
        (steps->kind == NODE_LIST || node_fail(steps, error, "a plan is a list of steps")) &&
        compile_list(&compiler, steps, around, &plan->steps, error) && check_recipe_size(recipe, plan, name, error) &&
        (plan->actions->len > 0 || node_fail(name, error, "plan %s has no step, and would pass anything", plan->name));
    return compiled ? plan : NULL;
}
