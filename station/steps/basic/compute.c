/* A figure derived from earlier measurements. */
#include "common/text.h"
#include "station/engine/step_run.h"
#include "station/metrology/colour.h"
#include "station/metrology/luminance.h"

typedef struct {
    const char *unit; /* NULL: that of its inputs */
    size_t inputs;    /* 0: any number */
    bool in_pairs;
    double (*apply)(const double *values, size_t count);
} Formula;

static double uniformity_percent(const double *values, size_t count)
{
    return 100 / luminance_spread(values, count);
}

static double best_contrast(const double *values, size_t count)
{
    return luminance_best_contrast(values, values + count / 2, count / 2);
}

static double cct(const double *values, G_GNUC_UNUSED size_t count)
{
    return colour_temperature_k((Chromaticity){values[0], values[1]});
}

static double gamut_ntsc(const double *values, G_GNUC_UNUSED size_t count)
{
    return colour_gamut_ntsc_percent((Chromaticity){values[0], values[1]}, (Chromaticity){values[2], values[3]},
                                     (Chromaticity){values[4], values[5]});
}

static double ratio(const double *values, G_GNUC_UNUSED size_t count)
{
    return values[0] / values[1];
}

static double difference(const double *values, G_GNUC_UNUSED size_t count)
{
    return values[0] - values[1];
}

static double change_percent(const double *values, G_GNUC_UNUSED size_t count)
{
    return 100 * (values[0] / values[1] - 1);
}

static const char *const FORMULA_NAMES[] = {"uniformity_percent",
                                            "uniformity_ratio",
                                            "best_contrast",
                                            "cct",
                                            "gamut_ntsc",
                                            "ratio",
                                            "difference",
                                            "change_percent",
                                            NULL};
static const Formula FORMULAS[] = {
    {"%", 0, false, uniformity_percent}, {"", 0, false, luminance_spread},
    {"", 0, true, best_contrast},        {"K", 2, false, cct},
    {"%", 6, false, gamut_ntsc},         {"", 2, false, ratio},
    {NULL, 2, false, difference},        {"%", 2, false, change_percent},
};

typedef struct {
    int formula;
    const Node *from;
    const Node *points;
} Settings;

static const Field FIELDS[] = {
    {"formula", FIELD_CHOICE, AT(Settings, formula), .required = true, .choices = FORMULA_NAMES, .help = "How."},
    {"from", FIELD_WORDS, AT(Settings, from), .required = true, .help = "The measurements that it takes."},
    {"points", FIELD_WORDS, AT(Settings, points), .help = "Each in turn replaces the * in each of from."},
    LIMIT_KEYS,
    END_FIELDS,
};

/* `*unit` is that of the inputs so far, which all must share. */
static bool add_input(Compiler *compiler, Step *step, const Node *from, const char *point, const char **unit,
                      GError **error)
{
    g_autoptr(GString) name = g_string_new(from->text);
    g_string_replace(name, "*", point, 0);
    g_string_replace(name, " ", "", 0);
    const Limit *input = g_hash_table_lookup(compiler->measured, name->str);
    if (!input) {
        g_autofree const char **known = (const char **)g_hash_table_get_keys_as_array(compiler->measured, NULL);
        g_autofree char *hint = text_suggest(name->str, known);
        return node_fail(from, error, "no earlier step measures \"%s\"%s", name->str, hint);
    }
    if (*unit && !g_str_equal(*unit, input->spec.unit))
        return node_fail(from, error, "wrong unit: %s is in \"%s\", and the inputs before it in \"%s\"", name->str,
                         input->spec.unit, *unit);
    *unit = input->spec.unit;
    g_ptr_array_add(step->inputs, (void *)input->spec.name);
    return true;
}

static bool compile(Compiler *compiler, Step *step, GError **error)
{
    const Settings *settings = step->settings;
    const Formula *formula = &FORMULAS[settings->formula];
    const char *unit = NULL;
    for (guint i = 0; i < node_count(settings->from); i++)
        for (guint j = 0; j < (settings->points ? node_count(settings->points) : 1); j++)
            if (!add_input(compiler, step, node_item(settings->from, i),
                           settings->points ? node_item(settings->points, j)->text : "*", &unit, error))
                return false;
    size_t count = step->inputs->len;
    if (count < 2 || (formula->inputs && count != formula->inputs) || (formula->in_pairs && count % 2))
        return node_fail(settings->from, error, "%s cannot take %zu measurements", FORMULA_NAMES[settings->formula],
                         count);
    return step_measures_own(compiler, step, formula->unit ? formula->unit : unit, error) != NULL;
}

static bool derive(Run *run, const Step *step, GError **error)
{
    const Settings *settings = step->settings;
    g_autofree double *values = g_new0(double, step->inputs->len);
    for (guint i = 0; i < step->inputs->len; i++) {
        const Measurement *input = record_find(run_record(run), step->inputs->pdata[i]);
        if (!input || input->outcome == OUTCOME_INVALID || isnan(input->value))
            return fail(error, ERROR_READING, "%s was not measured", (const char *)step->inputs->pdata[i]);
        values[i] = input->value;
    }
    double figure = FORMULAS[settings->formula].apply(values, step->inputs->len);
    return run_measure(run, step->outputs->pdata[0], figure, NULL, error);
}

const StepKind STEP_COMPUTE = {.name = "compute",
                               .help = "Derives a figure from earlier measurements.",
                               .fields = FIELDS,
                               .settings_size = sizeof(Settings),
                               .meter = METER_KEPT,
                               .keeps_light = true,
                               .ignores_probe = true,
                               .compile = compile,
                               .run = derive};
