#include "station/bench/setup.h"

#include "common/clock.h"
#include "common/text.h"

Setup *setup_load(const char *recipes, const char *bench_path, PlanCompiler compile, GError **error)
{
    g_autoptr(Setup) setup = g_new0(Setup, 1);
    setup->holders = 1;
    setup->loaded_ms = clock_wall_ms();
    setup->catalog = catalog_open(recipes, compile, error);
    g_autoptr(GPtrArray) all = setup->catalog ? catalog_recipes(setup->catalog, error) : NULL;
    int year = 0;
    bool loaded = all && catalog_year(setup->catalog, 'A', &year, error) &&
                  (!bench_path || (setup->bench = bench_load(setup->catalog, bench_path, error)));
    return loaded ? g_steal_pointer(&setup) : NULL;
}

bool setup_check_plans(const Setup *setup, GError **error)
{
    for (guint i = 0; setup->bench && i < setup->bench->fixtures->len; i++) {
        const GPtrArray *recipes = ((const Fixture *)setup->bench->fixtures->pdata[i])->recipes;
        for (guint j = 0; j < recipes->len; j++)
            if (!recipe_check_plans(recipes->pdata[j], error))
                return false;
    }
    return true;
}

Setup *setup_hold(Setup *setup)
{
    setup->holders++;
    return setup;
}

void setup_release(Setup *setup)
{
    if (--setup->holders > 0)
        return;
    g_clear_pointer(&setup->bench, bench_free);
    g_clear_pointer(&setup->catalog, catalog_close);
    g_free(setup);
}

const Fixture *setup_fixture(const Setup *setup, const char *name)
{
    return setup->bench ? text_find_named(setup->bench->fixtures, name) : NULL;
}

bool is_same_address(const Address *a, const Address *b)
{
    return a->text && b->text && g_str_equal(a->text, b->text) && serial_line_equal(&a->line, &b->line);
}

static bool has_same_role(const Fixture *fixture, const Role *role)
{
    const InstrumentConfig *mine = &role->config;
    const Role *twin = fixture ? fixture_role(fixture, mine->role) : NULL;
    const InstrumentConfig *theirs = twin ? &twin->config : NULL;
    return twin && is_same_address(&mine->address, &theirs->address) &&
           mine->profile->protocol == theirs->profile->protocol && mine->channel == theirs->channel &&
           mine->unit == theirs->unit && role->shares_mainframe == twin->shares_mainframe &&
           memcmp(&role->lamps, &twin->lamps, sizeof(Lamps)) == 0;
}

bool fixture_is_wired_alike(const Fixture *a, const Fixture *b)
{
    bool alike = a->roles->len == b->roles->len;
    for (guint i = 0; alike && i < a->roles->len; i++)
        alike = has_same_role(b, a->roles->pdata[i]);
    return alike;
}

const Role *fixture_find_address_conflict(const Fixture *after, const Fixture *before, const Fixture *other)
{
    for (guint i = 0; i < after->roles->len; i++) {
        const Role *role = after->roles->pdata[i];
        if (has_same_role(before, role) || (role_has(role->type, ROLE_COMMON_SENSOR) && has_same_role(other, role)))
            continue;
        for (guint j = 0; j < other->roles->len; j++) {
            const Role *theirs = other->roles->pdata[j];
            if (address_same(&theirs->config.address, &role->config.address))
                return role;
        }
    }
    return NULL;
}
