#include "station/engine/plan_fit.h"

#include "common/text.h"
#include "station/bench/sharing.h"
#include "station/engine/step.h"

static void add_role(GPtrArray *roles, const Fixture *fixture, const char *role)
{
    if (fixture_role(fixture, role) && !text_list_has(roles, role))
        g_ptr_array_add(roles, (void *)role);
}

static void add_roles_with(GPtrArray *roles, const Fixture *fixture, unsigned traits)
{
    for (const Role *role = NULL; (role = fixture_next_role(fixture, traits, role));)
        add_role(roles, fixture, role->config.role);
}

static bool check_role(const char *role, const Fixture *fixture, GError **error)
{
    if (fixture_role(fixture, role))
        return true;
    g_autoptr(GPtrArray) known = g_ptr_array_new();
    for (guint i = 0; i < fixture->roles->len; i++)
        g_ptr_array_add(known, (void *)((const Role *)fixture->roles->pdata[i])->config.role);
    g_autofree char *hint = text_suggest_among(role, known);
    return fail(error, ERROR_INPUT, "it has no role \"%s\"%s", role, hint);
}

static bool check_step(const Step *step, const Recipe *recipe, const Fixture *fixture, GHashTable *unmeasured,
                       GError **error)
{
    for (guint i = 0; i < step->roles->len; i++)
        if (!check_role(step->roles->pdata[i], fixture, error))
            return false;
    const char *written = step->kind->writes ? step->roles->pdata[0] : "";
    if (!sharing_check_write(fixture, written, error))
        return false;
    for (guint i = 0; i < step->inputs->len; i++)
        if (g_hash_table_contains(unmeasured, step->inputs->pdata[i]))
            return fail(error, ERROR_INPUT, "it builds on %s, which is waived", (const char *)step->inputs->pdata[i]);
    return (!step->pattern || step_check_pattern(step->pattern, fixture, error)) &&
           (!step->kind->check_fixture || step->kind->check_fixture(step, recipe, fixture, error)) &&
           (!step->point || step_check_point(step->point, fixture, error));
}

static void *refuse(const Step *step, const Recipe *recipe, const Plan *plan, const Fixture *fixture,
                    const GError *cause, GError **error)
{
    g_autoptr(GString) remedy = g_string_new(NULL);
    for (guint i = 0; i < MIN(step->outputs->len, 3); i++)
        g_string_append_printf(remedy, "%s%s", i ? ", " : ". To test without it, the bench file can waive ",
                               ((const Limit *)step->outputs->pdata[i])->spec.name);
    return fail_null(error, ERROR_INPUT, "fixture %s cannot run step \"%s\" of %s's plan %s (%s:%d): %s%s%s",
                     fixture->name, step->name, recipe->suffix, plan->name, step->node->file, step->node->line,
                     cause->message, remedy->str, step->outputs->len > 3 ? " and the rest" : "");
}

GPtrArray *plan_check_fixture(const Recipe *recipe, const Plan *plan, const Fixture *fixture, GError **error)
{
    g_autoptr(GPtrArray) roles = g_ptr_array_new();
    g_autoptr(GHashTable) unmeasured = g_hash_table_new(g_str_hash, g_str_equal);
    add_roles_with(roles, fixture, ROLE_USED_ALWAYS);
    for (guint i = 0; i < plan->actions->len; i++) {
        const Step *step = plan->actions->pdata[i];
        g_autoptr(GError) cause = NULL;
        if (step_is_waived(step, fixture)) {
            for (guint j = 0; j < step->outputs->len; j++)
                g_hash_table_add(unmeasured, (void *)((const Limit *)step->outputs->pdata[j])->spec.name);
            continue;
        }
        if (!check_step(step, recipe, fixture, unmeasured, &cause))
            return refuse(step, recipe, plan, fixture, cause, error);
        for (guint j = 0; j < step->roles->len; j++)
            add_role(roles, fixture, step->roles->pdata[j]);
        if (step->kind->optional_role)
            add_role(roles, fixture, step->kind->optional_role);
    }
    /* These are used where they are present, though no step insists on them. */
    if (text_list_has(roles, "meter"))
        add_roles_with(roles, fixture, ROLE_USED_WITH_METER);
    if (plan->powers)
        add_roles_with(roles, fixture, ROLE_USED_WITH_POWER);
    return g_steal_pointer(&roles);
}
