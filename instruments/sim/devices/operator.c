/* The operator, who answers prompts from what the module really shows. The commands are this project's own. */
#include "instruments/sim/core/parse.h"
#include "instruments/sim/protocols/scpi_syntax.h"
#include "instruments/sim/protocols/scpi_values.h"

enum { YESNO, CHOICE, NUMBER, CONFIRM };
enum { TOPIC, TEXT, ARGUMENTS };

static bool shows(const Module *module, const Field *field)
{
    const Pattern *picture = module && module_brightness(module) > 0 ? module_picture(module) : NULL;
    if (!picture || picture->kind != PATTERN_FLAT)
        return false;
    /* The eye does not tell a level from its near neighbours. */
    for (int i = 0; i < PRIMARIES; i++)
        if (ABS(picture->values[i] - (field->full[i] ? FULL_LEVEL : 0)) > FULL_LEVEL / 16)
            return false;
    return true;
}

/* The code of what is wrong with the picture, or NULL. */
static const char *complaint(const Module *module, const Field *field)
{
    if (!shows(module, field))
        return "other";
    unsigned seen = module_specimen(module)->flaws & field->reveals;
    return seen & FLAW_DEAD_PIXEL ? "dead-pixel" : seen & FLAW_LINE ? "line" : seen ? "mura" : NULL;
}

/* A plan may put words of its own before a topic. */
static bool is_about(const char *topic, const char *subject)
{
    return g_str_has_suffix(topic, subject) &&
           (g_str_equal(topic, subject) || topic[strlen(topic) - strlen(subject) - 1] == '.');
}

/* The field of a topic "visual.FIELD" followed by `ending`, or NULL. */
static const Field *field_of(const char *topic, const char *ending)
{
    for (size_t i = 0; i < FIELDS; i++) {
        g_autofree char *candidate = g_strconcat("visual.", inspection_fields[i].name, ending, NULL);
        if (is_about(topic, candidate))
            return &inspection_fields[i];
    }
    return NULL;
}

static bool agrees(const Module *module, const char *topic)
{
    const Field *field = field_of(topic, "");
    if (field)
        return !complaint(module, field);
    bool visible = module && module_brightness(module) > 0;
    if (is_about(topic, "picture.correct"))
        return visible && module_picture(module);
    if (is_about(topic, "picture.reversed"))
        return visible && module_picture(module) && module_reversed(module);
    if (is_about(topic, "screen.black"))
        return !visible || pattern_equal(module_shown(module), &(Pattern){.kind = PATTERN_FLAT});
    if (is_about(topic, "screen.agp"))
        return visible && !module_picture(module) && module_shown(module)->kind == PATTERN_MOVING;
    return !is_about(topic, "screen.lit") || shows(module, &inspection_fields[0]);
}

static const char *choose(const Module *module, const char *topic, const char *const *choices)
{
    const Field *field = field_of(topic, ".defect");
    const char *code = field ? complaint(module, field) : NULL;
    if (code && g_strv_contains(choices, code))
        return code;
    if (field && g_strv_contains(choices, "other"))
        return "other";
    return choices[0] ? choices[0] : "";
}

static bool move(Ramp position[AXES], double most, const char *const *arguments)
{
    double goals[AXES];
    for (Axis axis = 0; axis < AXES; axis++)
        if (!arguments[axis] || !read_number(arguments[axis], -most, most, &goals[axis], NULL))
            return false;
    for (Axis axis = 0; axis < AXES; axis++)
        ramp_head_for(&position[axis], goals[axis], 0);
    return true;
}

static bool carry_out(Fixture *fixture, const char *topic, const char *const *arguments)
{
    static const char *const eyeglasses[EYES + 1] = {"eyeglass.left", "eyeglass.right", "eyeglass.none"};
    if (is_about(topic, "probe.move"))
        return move(fixture->probe_mm, 1e4, arguments);
    if (is_about(topic, "goniometer.move"))
        return move(fixture->tilt_deg, 90, arguments);
    for (Eye eye = 0; eye <= EYES; eye++)
        if (is_about(topic, eyeglasses[eye]))
            fixture->eyeglass = eye;
    if (is_about(topic, "meter.cap") || is_about(topic, "meter.uncap"))
        fixture_set_flaw(fixture, FLAW_METER_COVERED, is_about(topic, "meter.cap"));
    return true;
}

static char *measure(const Module *module, const char *topic)
{
    if (module && is_about(topic, "weight"))
        return g_strdup_printf("%.6g", module_specimen(module)->weight_kg);
    if (module && is_about(topic, "outline.width"))
        return g_strdup_printf("%.6g", module_specimen(module)->outline_width_mm);
    if (module && is_about(topic, "outline.height"))
        return g_strdup_printf("%.6g", module_specimen(module)->outline_height_mm);
    return g_strdup("");
}

/* Returns the answer, or NULL if the prompt makes no sense. The caller frees it. */
static char *consider(Fixture *fixture, int kind, const char *topic, const char *const *arguments)
{
    switch (kind) {
    case YESNO:
        return g_strdup(agrees(fixture->module, topic) ? "yes" : "no");
    case CHOICE:
        return g_strdup(choose(fixture->module, topic, arguments));
    case CONFIRM:
        return carry_out(fixture_optics(fixture), topic, arguments) ? g_strdup("ok") : NULL;
    default:
        return measure(fixture->module, topic);
    }
}

static void ask(ScpiCall *call)
{
    static const char *const kinds[] = {"YESNO", "CHOICE", "NUMBER", "CONFIRM", NULL};
    int kind = 0;
    if (!scpi_expect_arguments(call, 1 + ARGUMENTS, G_MAXUINT) || !scpi_read_word(call, 0, kinds, &kind))
        return;
    g_auto(GStrv) strings = scpi_read_strings(call, 1);
    if (!strings)
        return;

    Fixture *fixture = call->device->fixture;
    g_autofree char *answer = scenario_take_answer(fixture->scenario, strings[TOPIC]);
    if (!answer)
        answer = consider(fixture, kind, strings[TOPIC], (const char *const *)strings + ARGUMENTS);
    if (answer)
        scpi_append_quoted(call->reply, answer);
    else
        scpi_fail(call->device, SCPI_ILLEGAL_VALUE);
}

static const ScpiCommand commands[] = {{"PROMpt:ASK", SCPI_QUERY | SCPI_LIST, .handle = ask}, {0}};

static const ScpiDialect dialect = {.identity = "lcmsim,generic-operator,%s,1.0", .commands = {commands}};

const DeviceModel operator_model = {
    .profile = "generic-operator",
    .role = "operator",
    .protocol = &scpi_protocol,
    .dialect = &dialect,
    .latency_s = 0.002,
};
