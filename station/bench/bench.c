#include "station/bench/bench.h"

#include "common/document.h"
#include "common/text.h"
#include "station/bench/calibration.h"
#include "station/bench/roles.h"
#include "station/bench/sharing.h"

#define MOST_SPEED 1e6
#define MOST_TRAFFIC_MIB 1e6

typedef struct {
    const char *address;
    const char *line;
} Port;

static const Field SCANNER_FIELDS[] = {
    {"address", FIELD_TEXT, AT(Port, address), .required = true}, {"line", FIELD_TEXT, AT(Port, line)}, END_FIELDS};

static const Field FIXTURE_FIELDS[] = {
    {"waivers", FIELD_MAP, AT(Fixture, waivers)},
    {"suffixes", FIELD_WORDS, .unstored = true, .required = true},
    {"roles", FIELD_MAP, .unstored = true, .required = true, EACH_HAS(ROLE_FIELDS)},
    {"scanner", FIELD_MAP, .unstored = true, .fields = SCANNER_FIELDS},
    {"corrections", FIELD_MAP, .unstored = true},
    {"golden", FIELD_MAP, .unstored = true, EACH_HAS(GOLDEN_FIELDS)},
    END_FIELDS,
};

static const Field TRAFFIC_FIELDS[] = {
    {"passes", FIELD_FLAG, AT(TrafficRules, of_passes)},
    {"run_limit_mib", FIELD_POSITIVE, AT(TrafficRules, run_limit_mib)},
    {"total_limit_mib", FIELD_POSITIVE, AT(TrafficRules, total_limit_mib)},
    END_FIELDS,
};

const Field BENCH_FIELDS[] = {
    NOTE("format"),
    {"station", FIELD_TEXT, AT(Bench, station), .required = true},
    {"simulated", FIELD_FLAG, AT(Bench, simulated)},
    {"speed", FIELD_POSITIVE, AT(Bench, speed)},
    {"work_orders", FIELD_MAP, AT(Bench, work_orders)},
    {"timeout", FIELD_POSITIVE, AT(Bench, timeout_s), .unit = "s"},
    {"operation", FIELD_MAP, .unstored = true, .fields = OPERATION_FIELDS},
    {"uplink", FIELD_MAP, .unstored = true, .fields = UPLINK_FIELDS},
    {"traffic", FIELD_RECORD, AT(Bench, traffic), .fields = TRAFFIC_FIELDS},
    {"fixtures", FIELD_MAP, .unstored = true, .required = true, EACH_HAS(FIXTURE_FIELDS)},
    END_FIELDS,
};

const char *const GONIOMETER_ROLES[] = {"goniometer.horizontal", "goniometer.vertical", NULL};

static const Recipe *recipe_named(Catalog *catalog, const Node *suffix, GError **error)
{
    g_autoptr(GError) cause = NULL;
    const Recipe *recipe = field_read(suffix, (Field)NOTE("a suffix"), NULL, &cause)
                               ? catalog_recipe(catalog, suffix->text, &cause)
                               : NULL;
    if (error_is(cause, ERROR_NOT_FOUND))
        node_fail(suffix, error, "%s", cause->message);
    else if (cause)
        g_propagate_error(error, g_steal_pointer(&cause));
    return recipe;
}

static bool check_waivers(const Node *waivers, GError **error)
{
    for (guint i = 0; i < node_count(waivers); i++) {
        const char *reason = node_item(waivers, i)->text;
        if (!reason || !reason[strspn(reason, " ")])
            return node_fail(node_key(waivers, i), error, "the waiver of %s needs a reason",
                             node_key(waivers, i)->text);
    }
    return true;
}

static bool read_scanner(const Bench *bench, const Node *map, Fixture *fixture, GError **error)
{
    Port port = {.line = "9600 8N1"};
    if (!fields_read(map, SCANNER_FIELDS, &port, error))
        return false;
    if (port.address[0] != '/' && !strchr(port.address, ':'))
        return node_fail(map, error, "a scanner's address is a serial port or HOST:PORT");
    if (!address_parse(bench->arena, port.address, 0, port.line, &fixture->scanner, error))
        return node_locate(map, error);
    if (fixture->scanner.kind != LINK_TCP && fixture->scanner.kind != LINK_SERIAL)
        return node_fail(map, error, "a scanner's address is a serial port or HOST:PORT");
    for (guint i = 0; i < bench->fixtures->len; i++) {
        const Fixture *other = bench->fixtures->pdata[i];
        if (other != fixture && other->scanner.text && address_same(&other->scanner, &fixture->scanner))
            return node_fail(map, error, "this is fixture %s's scanner: one scan would start both", other->name);
    }
    return true;
}

static bool read_fixture(Bench *bench, Catalog *catalog, const Node *name, const Node *map, GError **error)
{
    const Node *suffixes = node_get(map, "suffixes");
    const Node *scanner = node_get(map, "scanner");
    Fixture *fixture = arena_alloc(bench->arena, sizeof(Fixture));
    fixture->name = name->text;
    fixture->recipes = arena_array(bench->arena);
    g_ptr_array_add(bench->fixtures, fixture);
    if (!text_is_name(name->text))
        return node_fail(name, error, "a fixture's name is letters, digits, dots, dashes and underscores");
    if (!fields_read(map, FIXTURE_FIELDS, fixture, error) || !check_waivers(fixture->waivers, error) ||
        (scanner && !read_scanner(bench, scanner, fixture, error)))
        return false;
    if (node_count(suffixes) == 0)
        return node_fail(suffixes, error, "list the suffixes that the fixture is cabled for");
    for (guint i = 0; i < node_count(suffixes); i++) {
        const Recipe *recipe = recipe_named(catalog, node_item(suffixes, i), error);
        if (!recipe)
            return false;
        if (!g_ptr_array_find(fixture->recipes, recipe, NULL))
            g_ptr_array_add(fixture->recipes, (void *)recipe);
    }
    return roles_read(bench, catalog, node_get(map, "roles"), fixture, error) && sharing_check(bench, error) &&
           calibration_read(bench, node_get(map, "corrections"), node_get(map, "golden"), fixture, error);
}

static bool read_bench(Bench *bench, Catalog *catalog, const Node *root, GError **error)
{
    const Node *fixtures = node_get(root, "fixtures");
    bench->root = root;
    if (!document_check_format(root, error) || !fields_read(root, BENCH_FIELDS, bench, error) ||

        !operation_read(node_get(root, "operation"), bench->simulated, &bench->operation, error) ||
        !uplink_settings_read(bench->arena, node_get(root, "uplink"), bench->simulated, &bench->uplink, error))
        return false;
    bench->traffic.total_limit_mib = fmin(bench->traffic.total_limit_mib, MOST_TRAFFIC_MIB);
    bench->traffic.run_limit_mib = fmin(bench->traffic.run_limit_mib, bench->traffic.total_limit_mib);
    const Node *speed = node_get(root, "speed");
    if (speed && !bench->simulated)
        return node_fail(speed, error, "only a simulated bench may have a speed");
    if (bench->speed < 1 || bench->speed > MOST_SPEED)
        return node_fail(speed, error, "speed must be from 1 to %.0f", MOST_SPEED);
    if (!text_is_plain(bench->station))
        return node_fail(node_get(root, "station"), error, "station is one line of text");
    if (!fields_check_distinct(fixtures, error))
        return false;
    if (node_count(fixtures) == 0)
        return node_fail(fixtures, error, "a bench needs a fixture");
    for (guint i = 0; i < node_count(bench->work_orders); i++)
        if (!recipe_named(catalog, node_item(bench->work_orders, i), error))
            return false;
    for (guint i = 0; i < node_count(fixtures); i++)
        if (!read_fixture(bench, catalog, node_key(fixtures, i), node_item(fixtures, i), error))
            return false;
    return true;
}

static Bench *bench_new(void)
{
    Bench *bench = g_new0(Bench, 1);
    bench->arena = arena_new();
    bench->speed = 1;
    bench->traffic = (TrafficRules){.run_limit_mib = 32, .total_limit_mib = 1024};
    bench->fixtures = arena_array(bench->arena);
    return bench;
}

Bench *bench_read(Catalog *catalog, const Node *root, const Node *stored_files, GError **error)
{
    g_autoptr(Bench) bench = bench_new();
    bench->stored_files = stored_files;
    return read_bench(bench, catalog, root, error) ? g_steal_pointer(&bench) : NULL;
}

Bench *bench_load(Catalog *catalog, const char *path, GError **error)
{
    g_autoptr(Bench) bench = bench_new();
    const Node *root = document_load(bench->arena, path, error);
    return root && read_bench(bench, catalog, root, error) ? g_steal_pointer(&bench) : NULL;
}

void bench_free(Bench *bench)
{
    arena_free(bench->arena);
    g_free(bench);
}

const Fixture *bench_find_fixture(const Bench *bench, const char *name, GError **error)
{
    g_autoptr(GString) names = g_string_new(NULL);
    for (guint i = 0; i < bench->fixtures->len; i++) {
        const Fixture *fixture = bench->fixtures->pdata[i];
        if (name ? g_ascii_strcasecmp(fixture->name, name) == 0 : bench->fixtures->len == 1)
            return fixture;
        g_string_append_printf(names, "%s%s", i ? ", " : "", fixture->name);
    }
    g_autofree char *shown = name ? text_printable(name) : NULL;
    if (name)
        fail(error, ERROR_INPUT, "no fixture \"%s\": the bench has %s", shown, names->str);
    else
        fail(error, ERROR_INPUT, "name the fixture: the bench has %s", names->str);
    return NULL;
}

const Role *fixture_role(const Fixture *fixture, const char *name)
{
    return text_find_named(fixture->roles, name);
}

const Role *fixture_next_role(const Fixture *fixture, unsigned traits, const Role *previous)
{
    for (const RoleType *const *type = ROLE_TYPES; *type; type++) {
        const Role *role = fixture_role(fixture, (*type)->name);
        if (role && !previous && role_has(*type, traits))
            return role;
        if (role == previous)
            previous = NULL;
    }
    return NULL;
}

const char *fixture_waiver(const Fixture *fixture, const char *measurement)
{
    for (guint i = 0; i < node_count(fixture->waivers); i++)
        if (g_pattern_match_simple(node_key(fixture->waivers, i)->text, measurement))
            return node_item(fixture->waivers, i)->text;
    return NULL;
}
