#include "instruments/sim/bench.h"

#include "instruments/sim/core/parse.h"
#include "instruments/sim/devices/chassis.h"

#include <errno.h>
#include <stdio.h>

struct Bench {
    const Options *options;
    Fixture *fixtures[MOST_FIXTURES];
    Device *devices[MOST_FIXTURES][ROLES]; /* NULL where the role is empty, or a person fills it */
    GPtrArray *links;
    GPtrArray *chassis;
};

Fixture *bench_take_fixture(const Bench *bench, const char **text, GError **error)
{
    size_t index = 0;
    return options_take_fixture(bench->options, text, &index, error) ? bench->fixtures[index] : NULL;
}

Device *bench_device(const Bench *bench, const Fixture *fixture, const char *role, GError **error)
{
    int index = role_find(role, error);
    if (index < 0)
        return NULL;
    Device *device = bench->devices[fixture->scenario->name[0] - 'A'][index];
    if (!device)
        refuse(error, "%s is no instrument on this bench", role);
    return device;
}

static bool add_fault(const Bench *bench, const char *text, GError **error)
{
    const Fixture *fixture = bench_take_fixture(bench, &text, error);
    if (!fixture)
        return false;
    g_auto(GStrv) parts = g_strsplit(text, ":", 2);
    if (g_strv_length(parts) != 2)
        return refuse(error, "expected ROLE:KIND@N");
    Device *device = bench_device(bench, fixture, parts[0], error);
    return device && device_add_fault(device, parts[1], error);
}

static bool is_on_shared_gantry(const Options *options, const DeviceModel *model)
{
    static const char *const optics[] = {"meter", "probe", "waveform", "goniometer", NULL};
    return options->shares_optics && model && g_strv_contains(optics, model->role);
}

static bool add_channel(Bench *bench, size_t index, int role, Chassis **chassis, GError **error)
{
    Device *supply = bench->devices[index][role];
    if (!chassis_capacity(supply))
        return refuse(error, "--share %s: %s has no channels", supply->model->role, supply->model->profile);
    if (index % chassis_capacity(supply) == 0) {
        *chassis = chassis_new(supply);
        g_ptr_array_add(bench->chassis, *chassis);
        if (!link_attach(bench->links, chassis_front(*chassis), bench->options->links[role], error))
            return false;
    }
    chassis_add(*chassis, supply);
    return true;
}

static bool fill_role(Bench *bench, int role, GError **error)
{
    const Options *options = bench->options;
    const DeviceModel *model = options->models[role];
    Chassis *chassis = NULL;
    if (model && !model->protocol && is_on_shared_gantry(options, model))
        return refuse(error, "--share meter: its %s must have motors", model->role);
    for (size_t i = 0; model && model->protocol && i < options->fixtures; i++) {
        if (i > 0 && is_on_shared_gantry(options, model)) {
            bench->devices[i][role] = bench->devices[0][role];
            continue;
        }
        bench->devices[i][role] = device_new(model, bench->fixtures[i]);
        if (role < RAILS && options->shares_supply[role]
                ? !add_channel(bench, i, role, &chassis, error)
                : !link_attach(bench->links, bench->devices[i][role], options->links[role], error))
            return false;
    }
    return true;
}

Bench *bench_new(const Options *options, GError **error)
{
    g_autoptr(Bench) bench = g_new0(Bench, 1);
    bench->options = options;
    bench->links = g_ptr_array_new_with_free_func((GDestroyNotify)link_free);
    bench->chassis = g_ptr_array_new_with_free_func((GDestroyNotify)chassis_free);
    for (size_t i = 0; i < options->fixtures; i++) {
        bench->fixtures[i] = fixture_new(options->scenarios[i]);
        if (i > 0 && options->shares_optics)
            fixture_line_up(bench->fixtures[i], bench->fixtures[i - 1]);
    }
    for (int role = 0; role < ROLES; role++)
        if (!fill_role(bench, role, error))
            return NULL;
    for (char **fault = options->faults; fault && *fault; fault++) {
        if (!add_fault(bench, *fault, error)) {
            g_prefix_error(error, "--fault %s: ", *fault);
            return NULL;
        }
    }
    return g_steal_pointer(&bench);
}

void bench_free(Bench *bench)
{
    for (size_t i = 0; i < bench->options->fixtures; i++) {
        for (int role = 0; role < ROLES; role++)
            if (i == 0 || !is_on_shared_gantry(bench->options, bench->options->models[role]))
                g_clear_pointer(&bench->devices[i][role], device_free);
        g_clear_pointer(&bench->fixtures[i], fixture_free);
    }
    g_ptr_array_unref(bench->chassis);
    g_ptr_array_unref(bench->links);
    g_free(bench);
}

static void describe_fixture(const Bench *bench, size_t index, GString *yaml)
{
    const Scenario *scenario = bench->options->scenarios[index];
    g_autofree char *suffixes = scenario->panel ? g_strdup(scenario->panel->suffix) : panel_list();
    g_string_append_printf(yaml, "  %s:\n    suffixes: [%s]\n    roles:\n", scenario->name, suffixes);
    for (int role = 0; role < ROLES; role++) {
        const DeviceModel *model = bench->options->models[role];
        const Device *device = bench->devices[index][role];
        if (!model)
            continue;
        g_string_append_printf(yaml, "      %s:", model->role);
        if (!device) {
            g_string_append_printf(yaml, " %s\n", model->profile);
            continue;
        }
        /* A shared instrument is described as this fixture sees it. */
        Device seen = *device;
        seen.fixture = bench->fixtures[index];
        if (model->describe)
            model->describe(&seen, yaml);
        else
            device_describe_line(device, yaml, model->settings);
    }
}

bool bench_write(const Bench *bench, GError **error)
{
    const Options *options = bench->options;
    g_autoptr(GString) yaml = g_string_new(NULL);
    g_string_printf(yaml, "format: 1\nstation: simulator\nsimulated: true\nspeed: %.10g\nfixtures:\n",
                    options->scenarios[0]->speed);
    for (size_t i = 0; i < options->fixtures; i++)
        describe_fixture(bench, i, yaml);

    /* Written in place, since renaming a new file over the path would replace a link or /dev/null. */
    FILE *file = fopen(options->bench_path, "we");
    bool written = file && fputs(yaml->str, file) >= 0;
    written = file && fclose(file) == 0 && written;
    return written || refuse(error, "cannot write the bench file %s: %s", options->bench_path, g_strerror(errno));
}

json_t *bench_ports(const Bench *bench)
{
    json_t *fixtures = json_object();
    for (size_t i = 0; i < bench->options->fixtures; i++) {
        json_t *roles = json_object();
        for (int role = 0; role < ROLES; role++) {
            const DeviceModel *model = bench->options->models[role];
            const Device *device = bench->devices[i][role];
            if (!model)
                continue;
            json_t *port = device && server_port(device->server) ? json_integer(server_port(device->server)) : NULL;
            json_object_set_new(roles, model->role,
                                json_pack("{s:s, s:o*, s:s*}", "profile", model->profile, "port", port, "address",
                                          device ? device->address : NULL));
        }
        json_object_set_new(fixtures, bench->options->scenarios[i]->name, roles);
    }
    return fixtures;
}
