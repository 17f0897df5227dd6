#include "station/recipe/environment.h"

#include "station/metrology/air.h"

#define RULE(key, member, in)                                                                                          \
    {                                                                                                                  \
        (key), FIELD_POSITIVE, AT(ChamberRules, member), .required = true, .unit = (in)                                \
    }

const Field CHAMBER_RULE_FIELDS[] = {
    {"temperature", FIELD_RANGE, AT(ChamberRules, temperature_c), .required = true, .unit = "degC"},
    RULE("temperature_band", band.celsius, "degC"),
    RULE("humidity_band", band.percent, "%RH"),
    RULE("temperature_inset", inset.celsius, "degC"),
    RULE("humidity_inset", inset.percent, "%RH"),
    RULE("wet_bulb_inset", wet_bulb_inset_c, "degC"),
    RULE("dry", room.percent, "%RH"),
    RULE("lead", lead_c, "degC"),
    RULE("dew_margin", dew_margin_c, "degC"),
    RULE("drying", drying_s, "s"),
    RULE("reach_within", reach_within_s, "s"),
    RULE("excursion", excursion_s, "s"),
    RULE("panel_front", front_c, "degC"),
    RULE("log_every", log_every_s, "s"),
    RULE("longest_gap", longest_gap_s, "s"),
    RULE("rest", rest_s, "s"),
    END_FIELDS,
};

static const Field TEST_FIELDS[] = {
    {"temperature", FIELD_NUMBER, AT(EnvironmentTest, air.celsius), .required = true, .unit = "degC"},
    {"humidity", FIELD_POSITIVE, AT(EnvironmentTest, air.percent), .unit = "%RH"},
    {"duration", FIELD_POSITIVE, AT(EnvironmentTest, duration_s), .unit = "s"},
    {"powered", FIELD_FLAG, AT(EnvironmentTest, powered), .required = true},
    END_FIELDS,
};

bool environment_read_rules(const Recipe *recipe, const Node *place, ChamberRules *rules, GError **error)
{
    const Node *section = node_get(recipe->root, "chamber");
    Range room_c = recipe->panel.conditions.ambient_c;
    double front_c = recipe->panel.operating.panel_front_c;
    if (!section)
        return node_fail(place, error, "the recipe has no \"chamber\" section");
    if (!fields_read(section, CHAMBER_RULE_FIELDS, rules, error))
        return false;
    if (front_c > 0)
        rules->front_c = fmin(rules->front_c, front_c);
    rules->room.celsius = isnan(room_c.typ) ? (room_c.min + room_c.max) / 2 : room_c.typ;
    return environment_check_operable(&recipe->panel.operating, rules->room, NULL) ||
           node_fail(section, error, "the module must be able to run at conditions.ambient's typ and chamber.dry");
}

bool environment_read_test(const Recipe *recipe, const Node *name, EnvironmentTest *test, GError **error)
{
    const Node *tests = node_get(recipe->root, "environment_tests");
    const Node *map = node_get(tests, name->text);
    *test = (EnvironmentTest){name->text, .air.percent = NAN};
    if (map)
        return fields_read(map, TEST_FIELDS, test, error);
    g_autofree char *hint = node_suggest_key(tests, name->text);
    return node_fail(name, error, "environment_tests has no \"%s\"%s", name->text, hint);
}

static double keep_within(double value, Range range, double inset)
{
    return fmax(fmin(value, range.max - inset), range.min + inset);
}

Air environment_set_point(const EnvironmentTest *test, const ChamberRules *rules, const Operating *operating)
{
    Air air = {test->air.celsius, keep_within(isnan(test->air.percent) ? rules->room.percent : test->air.percent,
                                              operating->humidity_percent, rules->inset.percent)};
    if (!test->powered)
        return air;
    air.celsius = keep_within(air.celsius, operating->temperature_c, rules->inset.celsius);
    while (air.percent > rules->room.percent &&
           air_wet_bulb_c(air.celsius, air.percent) > operating->wet_bulb_c - rules->wet_bulb_inset_c)
        air.percent--;
    return air;
}

bool environment_check_test(const EnvironmentTest *test, const ChamberRules *rules, const Operating *operating,
                            GError **error)
{
    Air air = environment_set_point(test, rules, operating);
    Range allowed = test->powered ? operating->temperature_c : rules->temperature_c;
    g_autofree char *range = range_describe(allowed, "degC");
    if (!range_admits(allowed, test->air.celsius))
        return fail(error, ERROR_INPUT, "%s is at %g degC, and the module may be %s at %s", test->name,
                    test->air.celsius, test->powered ? "on" : "stored", range);
    return environment_is_met(rules, test->air, air) ||
           fail(error, ERROR_INPUT, "the nearest to %s that the module allows is %g degC and %g %%RH", test->name,
                air.celsius, air.percent);
}

bool environment_is_met(const ChamberRules *rules, Air wanted, Air air)
{
    return fabs(air.celsius - wanted.celsius) <= rules->band.celsius &&
           !(fabs(air.percent - wanted.percent) > rules->band.percent);
}

bool environment_check_operable(const Operating *operating, Air air, GError **error)
{
    return (range_admits(operating->temperature_c, air.celsius) &&
            range_admits(operating->humidity_percent, air.percent) &&
            air_wet_bulb_c(air.celsius, air.percent) <= operating->wet_bulb_c) ||
           fail(error, ERROR_UNSAFE, "the chamber's %.1f degC and %.1f %%RH are outside the module's operating range",
                air.celsius, air.percent);
}
