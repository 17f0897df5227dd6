#include "station/bench/sharing.h"

bool sharing_goes_with_meter(const char *role)
{
    return role_type_find(role)->sharing != SHARED_NEVER;
}

bool sharing_check_write(const Fixture *fixture, const char *role, GError **error)
{
    return fixture->meter_neighbours == 0 || !sharing_goes_with_meter(role) ||
           fail(error, ERROR_INPUT,
                "it would change %s for the other fixtures too; put a setting into its profile's \"setup\", which "
                "each turn makes",
                role);
}

static bool is_one_instrument(const Role *a, const Role *b)
{
    return a && b && address_same(&a->config.address, &b->config.address) &&
           (a->config.profile->protocol != PROTOCOL_MODBUS || a->config.unit == b->config.unit);
}

static const Role *find_shared(const Fixture *fixture, const Fixture *other)
{
    for (const Role *role = NULL; (role = fixture_next_role(fixture, 0, role));)
        if (role->type->sharing != SHARED_NEVER && is_one_instrument(role, fixture_role(other, role->type->name)))
            return role;
    return NULL;
}

/* Returns the key in which two descriptions of one instrument contradict each other, or NULL. */
static const char *find_difference(const Role *a, const Role *b)
{
    return g_strcmp0(a->config.serial, b->config.serial) != 0                     ? "serial"
           : g_strcmp0(a->config.calibration_due, b->config.calibration_due) != 0 ? "calibration_due"
           : a->geometry.travel_mm != b->geometry.travel_mm                       ? "travel"
           : a->geometry.pulses_per_mm == b->geometry.pulses_per_mm               ? NULL
           : a->geometry.is_rotary                                                ? "pulses_per_degree"
                                                                                  : "pulses_per_mm";
}

static bool check_shared_too(const Fixture *fixture, const Fixture *other, const Role *shared, const RoleType *type,
                             GError **error)
{
    const char *name = type->name;
    const Role *mine = fixture_role(fixture, name);
    const Role *theirs = fixture_role(other, name);
    bool is_optional = type->sharing == SHARED_OPTIONALLY || (type->sharing == SHARED_IF_FITTED && !mine && !theirs);
    if (!is_one_instrument(mine, theirs))
        return is_optional ||
               node_fail(shared->place, error,
                         "this is fixture %s's %s too, so both need the same %s: fixtures share the meter together "
                         "with the motors that bring it to each",
                         other->name, shared->config.role, name);
    const char *key = find_difference(mine, theirs);
    return !key || node_fail(mine->place, error, "this is fixture %s's %s too (line %d): give both the same \"%s\"",
                             other->name, name, theirs->place->line, key);
}

static Area largest_screen(const Fixture *fixture)
{
    Area largest = {0};
    for (guint i = 0; i < fixture->recipes->len; i++) {
        const Area *area = &((const Recipe *)fixture->recipes->pdata[i])->panel.active_area;
        largest.width_mm = fmax(largest.width_mm, area->width_mm);
        largest.height_mm = fmax(largest.height_mm, area->height_mm);
    }
    return largest;
}

static double distance_mm(const Fixture *fixture, const Fixture *other, const char *axis)
{
    return fabs(fixture_role(fixture, axis)->geometry.centre_mm - fixture_role(other, axis)->geometry.centre_mm);
}

/* If one fixture's centre were copied from another's, it would measure the other's module. */
static bool check_apart(const Fixture *fixture, const Fixture *other, GError **error)
{
    Area mine = largest_screen(fixture);
    Area theirs = largest_screen(other);
    double least_x_mm = (mine.width_mm + theirs.width_mm) / 2;
    double least_y_mm = (mine.height_mm + theirs.height_mm) / 2;
    return distance_mm(fixture, other, "probe.x") >= least_x_mm ||
           distance_mm(fixture, other, "probe.y") >= least_y_mm ||
           node_fail(fixture_role(fixture, "probe.x")->place, error,
                     "this screen would overlap fixture %s's: give each its own \"centre\", %.0f mm apart in x or "
                     "%.0f mm in y",
                     other->name, ceil(least_x_mm), ceil(least_y_mm));
}

bool sharing_check(const Bench *bench, GError **error)
{
    Fixture *fixture = bench->fixtures->pdata[bench->fixtures->len - 1];
    for (guint i = 0; i + 1 < bench->fixtures->len; i++) {
        Fixture *other = bench->fixtures->pdata[i];
        const Role *shared = find_shared(fixture, other);
        if (!shared)
            continue;
        for (const RoleType *const *type = ROLE_TYPES; *type; type++)
            if ((*type)->sharing != SHARED_NEVER && !check_shared_too(fixture, other, shared, *type, error))
                return false;
        if (fixture->manual_goniometer || other->manual_goniometer)
            return node_fail(shared->place, error,
                             "this is fixture %s's %s too, and a manual goniometer could be left turned for the other",
                             other->name, shared->config.role);
        if (!check_apart(fixture, other, error))
            return false;
        fixture->meter_neighbours++;
        other->meter_neighbours++;
    }
    return true;
}
