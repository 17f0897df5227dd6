#include "instruments/sim/devices/supply_units.h"

#include "instruments/sim/core/parse.h"

enum { VLCD = 1 << RAIL_VLCD, VBL = 1 << RAIL_VBL };

/* One model of each family is usual on each rail. */
static const SupplyUnit units[] = {
    {&n6700_model, "N6763A", VLCD, 20, 50, 300, .volts = {0, 20.4}, {0, 51}, {0, 22}},
    {&n6700_model, "N6766A", VBL, 60, 17, 500, .volts = {0, 61.2}, {0, 17.34}, {0, 66}},
    {&n6700_model, "N6752A", 0, 50, 10, 100, .volts = {0, 51}, {0, 10.2}, {0, 55}},
    {&n5700_model, "N5767A", VBL, 60, 25, 1500, .volts = {0, 62.85}, {0, 26.25}, {5, 66}},
    {&n5700_model, "N5744A", VLCD, 20, 38, 760, .volts = {0, 21}, {0, 39.9}, {1, 24}},
    {&n5700_model, "N5746A", 0, 40, 19, 760, .volts = {0, 41.9}, {0, 19.95}, {2, 44}},
    {&n7900_model, "N7972A", VLCD | VBL, 40, 50, 2000, .volts = {0, 40.8}, {0, 51}, {0, 48}},
    {&hmp_model, "HMP4040", VLCD | VBL, 32, 10, 160, .volts = {0, 32.05}, {0.001, 10.01}, {0.1, 32.5}},
    {&hmp_model, "HMP2030", 0, 32, 5, 80, .volts = {0, 32.05}, {0.001, 5.01}, {0.1, 32.5}},
    {&ngp_model, "NGP804", VLCD | VBL, 32, 20, 200, .volts = {0, 32.05}, {0.001, 20.01}, {0, 32.05}},
    {&ngp_model, "NGP824", 0, 64, 10, 200, .volts = {0, 64.05}, {0.001, 10.01}, {0, 64.05}},
    {&genesys_model, "GEN30-56", VLCD | VBL, 30, 56, 1680, .volts = {0, 31.5}, {0, 58.8}, {2, 36}},
    {&genesys_model, "GEN40-38", 0, 40, 38, 1520, .volts = {0, 42}, {0, 39.9}, {2, 44}},
    {&genesys_model, "GEN60-12.5", 0, 60, 12.5, 750, .volts = {0, 63}, {0, 13.125}, {5, 66}},
    {&riden_model, "RD6024", VLCD, 60, 24, 1440, {0, 61}, {0, 24.1}, {0, 62}, 60241, 100},
    {&riden_model, "RD6030", VBL, 60, 30, 1800, {0, 61}, {0, 30.1}, {0, 62}, 60301, 100},
    {&riden_model, "RD6006", 0, 60, 6, 360, {0, 61}, {0, 6.1}, {0, 62}, 60062, 1000},
    {&ea_model, "PS9040-40", VLCD | VBL, 40, 40, 1000, .volts = {0, 40.8}, {0, 40.8}, {0, 44}},
    {&ea_model, "PS9080-10", 0, 80, 10, 320, .volts = {0, 81.6}, {0, 10.2}, {0, 88}},
    {&dp811_model, "DP811A", VLCD | VBL, 20, 10, 200, .volts = {0, 21}, {0, 10.5}, {0.001, 22}},
};

static const DeviceModel *const usual_families[RAILS] = {&n6700_model, &n5700_model};

typedef struct {
    DeviceModel model;
    const SupplyUnit *unit;
    RailId rail;
} Chosen;

static Chosen chosen[RAILS];

void supply_unit_list(GString *list)
{
    for (RailId rail = 0; rail < RAILS; rail++)
        for (size_t i = 0; i < G_N_ELEMENTS(units); i++)
            if (units[i].usual_on & 1U << rail)
                g_string_append_printf(list, "%s%s=%s", list->len ? ", " : "", rail_names[rail],
                                       units[i].family->profile);
}

const DeviceModel *supply_unit_choose(RailId rail, const char *choice, GError **error)
{
    g_auto(GStrv) parts = g_strsplit(choice ? choice : usual_families[rail]->profile, ":", 2);
    g_autoptr(GString) known = g_string_new(NULL);
    for (size_t i = 0; parts[0] && i < G_N_ELEMENTS(units); i++) {
        const SupplyUnit *unit = &units[i];
        if (!g_str_equal(unit->family->profile, parts[0]))
            continue;
        g_string_append_printf(known, "%s%s", known->len ? ", " : "", unit->name);
        if (parts[1] ? g_ascii_strcasecmp(parts[1], unit->name) != 0 : !(unit->usual_on & 1U << rail))
            continue;
        chosen[rail] = (Chosen){*unit->family, unit, rail};
        chosen[rail].model.role = rail_names[rail];
        return &chosen[rail].model;
    }
    if (known->len) {
        refuse(error, "unknown model \"%s\" of %s; known are %s", parts[1], parts[0], known->str);
        return NULL;
    }
    supply_unit_list(known);
    refuse(error, "unknown profile \"%s\" for %s; known are %s", choice, rail_names[rail], known->str);
    return NULL;
}

const SupplyUnit *supply_unit(const Device *device)
{
    return ((const Chosen *)device->model)->unit;
}

const char *supply_unit_name(const Device *device)
{
    return supply_unit(device)->name;
}

RailId supply_rail_id(const Device *device)
{
    return ((const Chosen *)device->model)->rail;
}
