#include "station/report/openhtf_limits.h"

#define MARGINAL "Marginal:"

static bool read_figure(const char *text, double *value)
{
    bool is_true = g_str_equal(text, "True");
    /* An infinite limit is none. */
    *value = is_true ? 1 : g_str_equal(text, "False") ? 0 : NAN;
    return !isnan(*value) || g_str_equal(text, "inf") || g_str_equal(text, "-inf") || number_parse(text, value);
}

/* "[LO <= ][Marginal:ML <= ]x[ <= Marginal:MH][ <= HI]" */
static bool read_range(const char *text, OpenhtfLimits *read)
{
    g_auto(GStrv) terms = g_strsplit(text, " <= ", -1);
    bool is_upper = false;
    for (char **term = terms; *term; term++) {
        bool is_marginal = g_str_has_prefix(*term, MARGINAL);
        Range *range = is_marginal ? &read->non_marginal : &read->limits;
        if (!is_upper && g_str_equal(*term, "x"))
            is_upper = true;
        else if (!read_figure(*term + (is_marginal ? strlen(MARGINAL) : 0), is_upper ? &range->max : &range->min))
            return false;
    }
    return is_upper;
}

static bool read_equality(const char *text, OpenhtfLimits *read)
{
    if (!g_str_has_prefix(text, "x == ") || !read_figure(text + strlen("x == "), &read->limits.min))
        return false;
    read->limits.max = read->limits.min;
    return true;
}

static Range within_percent(double expected, double percent)
{
    double margin = fabs(expected * percent / 100);
    return (Range){number_tidy(expected - margin), expected, number_tidy(expected + margin)};
}

/* "'x' is within P% of E.[ Marginal: M% of E]" */
static bool read_percentage(const char *text, OpenhtfLimits *read)
{
    if (!g_str_has_prefix(text, "'x' is within "))
        return false;
    g_autoptr(GRegex) form = g_regex_new("within (\\S+)% of (\\S+?)\\.?(?: Marginal: (\\S+)% of \\S+)?$", 0, 0, NULL);
    g_autoptr(GMatchInfo) match = NULL;
    g_auto(GStrv) parts = g_regex_match(form, text, 0, &match) ? g_match_info_fetch_all(match) : NULL;
    double percent = 0;
    double expected = 0;
    if (!parts || !number_parse(parts[1], &percent) || !number_parse(parts[2], &expected))
        return false;
    read->limits = within_percent(expected, percent);
    if (parts[3] && number_parse(parts[3], &percent))
        read->non_marginal = within_percent(expected, percent);
    return isfinite(read->limits.min) && isfinite(read->limits.max);
}

static Range narrowed(Range range, Range by)
{
    return (Range){fmax(range.min, by.min), isnan(range.typ) ? by.typ : range.typ, fmin(range.max, by.max)};
}

OpenhtfLimits openhtf_read_limits(const json_t *validators)
{
    static bool (*const FORMS[])(const char *, OpenhtfLimits *) = {read_range, read_equality, read_percentage};
    const OpenhtfLimits none = {RANGE_NONE, RANGE_NONE};
    OpenhtfLimits all = none;
    for (size_t i = 0; i < json_array_size(validators); i++) {
        const char *text = json_string_value(json_array_get(validators, i));
        for (size_t form = 0; text && form < G_N_ELEMENTS(FORMS); form++) {
            OpenhtfLimits read = none;
            if (FORMS[form](text, &read))
                all = (OpenhtfLimits){narrowed(all.limits, read.limits), narrowed(all.non_marginal, read.non_marginal)};
        }
    }
    /* No range says that nothing can pass. */
    return all.limits.min > all.limits.max ? none : all;
}
