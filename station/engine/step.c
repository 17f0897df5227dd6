#include "station/engine/step.h"

#include "common/text.h"

/* A loop over "10.8 V" gives names such as "vlcd.current.10.8V". */
static const char *without_blanks(Arena *arena, const char *name)
{
    GString *plain = g_string_new(name);
    g_string_replace(plain, " ", "", 0);
    return arena_keep(arena, g_string_free(plain, FALSE), g_free);
}

static const Limit *declare(Compiler *compiler, Step *step, Limit limit, GError **error)
{
    const char *name = limit.spec.name;
    if (!text_is_name(name))
        return node_fail_null(step->node, error,
                              "\"%s\": a measurement's name is letters, digits, dots, dashes and underscores", name);
    /* A later pass would hide an earlier failure. */
    if (g_hash_table_contains(compiler->measured, name))
        return node_fail_null(step->node, error,
                              "%s is measured twice in plan %s; give each its own name (in a loop, with its variable)",
                              name, compiler->plan->name);
    limit.choices = node_get(step->node, "choices");
    Limit *kept = arena_keep(compiler->arena, g_memdup2(&limit, sizeof limit), g_free);
    g_hash_table_insert(compiler->measured, (void *)name, kept);
    g_ptr_array_add(step->outputs, kept);
    g_ptr_array_add(compiler->plan->outputs, kept);
    return kept;
}

/* The checks around an environment test repeat measurements, as PREFIX.STAGE.NAME, under the limits of NAME. */
static const Node *recipe_entry(const Compiler *compiler, const char *name)
{
    const Node *limits = node_get(compiler->recipe->root, "limits");
    g_autofree char *prefix = g_strconcat(compiler->recipe->stage_prefix, ".", NULL);
    const char *stage_end = g_str_has_prefix(name, prefix) ? strchr(name + strlen(prefix), '.') : NULL;
    const Node *own = node_get(limits, name);
    return own || !stage_end ? own : node_get(limits, stage_end + 1);
}

const Limit *step_measures(Compiler *compiler, Step *step, const char *unit, GError **error, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *written = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    const char *name = without_blanks(compiler->arena, written);
    Limit limit;
    if (!limit_read(recipe_entry(compiler, name), name, unit, &limit, error))
        return NULL;
    return declare(compiler, step, limit, error);
}

static bool take_name(const Compiler *compiler, Step *step, bool has_own_limit, GError **error)
{
    if (!step->name)
        return node_fail(step->node, error, "\"name\" is missing: the measurement needs one");
    step->name = without_blanks(compiler->arena, step->name);
    const Node *entry = recipe_entry(compiler, step->name);
    return !has_own_limit || !(limit_has_figures(entry) || node_get(entry, "guard_band")) ||
           node_fail(step->node, error, "%s has its limit from this step, and also at %s:%d", step->name, entry->file,
                     entry->line);
}

/* Where the step has no figures, these would be ignored. */
static bool check_no_stray_keys(const Step *step, GError **error)
{
    static const char *const KEYS[] = {"advisory", "basis", "guard_band", "guard_rejects"};
    for (size_t i = 0; i < G_N_ELEMENTS(KEYS); i++)
        if (node_get(step->node, KEYS[i]))
            return node_fail(node_get(step->node, KEYS[i]), error, "\"%s\" belongs beside a min or max", KEYS[i]);
    return true;
}

/* A reply is a bare number. Taking its unit from "max: 1053 mA" would let a reply of 2, in amperes, pass. */
static bool check_unit_of_reply(const Compiler *compiler, const Step *step, const Limit *limit, GError **error)
{
    if (!node_get(step->node, "role") || quantity_is_unprefixed(limit->spec.unit) || node_get(step->node, "unit") ||
        node_get(recipe_entry(compiler, step->name), "unit"))
        return true;
    return node_fail(step->node, error, "the limit of %s is in %s: say under \"unit\" what the instrument answers in",
                     step->name, limit->spec.unit);
}

const Limit *step_measures_own(Compiler *compiler, Step *step, const char *unit, GError **error)
{
    Limit own;
    bool has_own_limit = limit_has_figures(step->node);
    if (!take_name(compiler, step, has_own_limit, error) || !limit_read(step->node, step->name, unit, &own, error) ||
        (!has_own_limit && !check_no_stray_keys(step, error)))
        return NULL;
    const char *known_unit = unit || node_get(step->node, "unit") ? own.spec.unit : NULL;
    const Limit *limit = has_own_limit ? declare(compiler, step, own, error)
                                       : step_measures(compiler, step, known_unit, error, "%s", step->name);
    return limit && (unit || check_unit_of_reply(compiler, step, limit, error)) ? limit : NULL;
}

const Limit *step_checks(Compiler *compiler, Step *step, bool expected, GError **error)
{
    if (limit_has_figures(step->node) || node_get(step->node, "guard_band"))
        return node_fail_null(step->node, error,
                              "this step gives a yes or a no, so it takes no min, typ or max, nor a guard band");
    if (!take_name(compiler, step, true, error))
        return NULL;
    Limit limit = limit_expecting(step->name, expected);
    const Node *advisory = node_get(step->node, "advisory");
    if (!advisory)
        advisory = node_get(recipe_entry(compiler, step->name), "advisory");
    if (advisory && !field_read(advisory, (Field){"advisory", .type = FIELD_FLAG}, &limit.advisory, error))
        return NULL;
    return declare(compiler, step, limit, error);
}

void step_default_name(Step *step, const char *name)
{
    step->name = step->name ? step->name : name;
}

void step_needs(Step *step, const char *role)
{
    g_ptr_array_add(step->roles, (void *)role);
}

void step_needs_power_roles(Compiler *compiler, Step *step, bool switches_on)
{
    for (const char *const *role = POWER_ROLES; *role; role++)
        step_needs(step, *role);
    compiler->plan->powers |= switches_on;
}

bool step_refuse_cleanup(const Compiler *compiler, const Step *step, const char *action, GError **error)
{
    return compiler->cleanup_depth == 0 ||
           node_fail(step->node, error, "a clean-up runs even after an emergency stop, so it cannot %s", action);
}

bool step_read_pattern(const Compiler *compiler, Step *step, Pattern *pattern, GError **error)
{
    const Node *name = node_get(step->node, "pattern");
    step_needs(step, "video");
    step->pattern = pattern;
    *pattern = FULL_WHITE;
    return !name || screen_find_pattern(compiler->recipe->root, name, pattern, error);
}

bool step_read_point(const Compiler *compiler, Step *step, Point *point, GError **error)
{
    const Node *name = node_get(step->node, "point");
    step_needs(step, "meter");
    step->point = point;
    *point = POINT_CENTRE;
    return !name || screen_find_point(compiler->recipe->root, &compiler->recipe->panel, name, point, error);
}

bool step_check_pattern(const Pattern *pattern, const Fixture *fixture, GError **error)
{
    return video_admit_pattern(&fixture_role(fixture, "video")->config, pattern, error);
}

bool step_check_point(const Point *point, const Fixture *fixture, GError **error)
{
    const Role *x = fixture_role(fixture, "probe.x");
    const Role *y = fixture_role(fixture, "probe.y");
    if (x && y)
        return (probe_reaches(&x->geometry, point->x_mm) && probe_reaches(&y->geometry, point->y_mm)) ||
               fail(error, ERROR_INPUT,
                    "the gantry cannot reach point %s, %.0f mm right of the centre and %.0f mm above it", point->name,
                    point->x_mm, point->y_mm);
    /* Without the role, the probe is taken to be fixed at the centre. */
    return fixture->manual_probe || (point->x_mm == 0 && point->y_mm == 0) ||
           fail(error, ERROR_INPUT, "point %s needs the role \"probe\": a gantry, or \"probe: manual\"", point->name);
}

bool step_is_waived(const Step *step, const Fixture *fixture)
{
    for (guint i = 0; i < step->outputs->len; i++)
        if (!fixture_waiver(fixture, ((const Limit *)step->outputs->pdata[i])->spec.name))
            return false;
    return step->outputs->len > 0;
}
