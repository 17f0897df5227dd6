#include "instruments/drivers/ca410.h"

#include "common/text.h"
#include "instruments/core/meter_driver.h"
#include "instruments/scpi/reply.h"

#define CODE_LENGTH 4
/* A measurement's fields are probe, mode, x, y, Lv and two more; "MES,2" adds X, Y and Z. */
enum { MODE_FIELD = 1, X_FIELD = 2, FIELDS = 7, FIELDS_WITH_XYZ = 10 };

static bool refuse_code(int code, GError **error)
{
    static const struct {
        int first, last;
        const char *meaning;
    } MEANINGS[] = {
        {10, 10, "a command that it does not know, or it has not been zeroed"},
        {20, 20, "the external sync is missing"},
        {21, 21, "light leaked in while it was zeroed"},
        {22, 22, "too bright: over its range"},
        {3, 6, "a fault in the user calibration"},
        {16, 16, "a fault in the user calibration"},
        {31, 32, "a fault in its memory"},
        {50, 53, "it cannot measure the flicker"},
        {91, 91, "its recalibration date is not set"},
        {99, 99, "a fault in its firmware"},
    };
    const char *meaning = "see its communication specifications";
    for (size_t i = 0; i < G_N_ELEMENTS(MEANINGS); i++)
        if (code >= MEANINGS[i].first && code <= MEANINGS[i].last)
            meaning = MEANINGS[i].meaning;
    return fail(error, code == 22 ? ERROR_READING : ERROR_INSTRUMENT, "ER%02d: %s", code, meaning);
}

static bool refuse_text(const char *text, const char *what, GError **error)
{
    g_autofree char *shown = text_printable(text);
    return fail(error, ERROR_LINK, "\"%s\" is not %s", shown, what);
}

bool ca410_parse_reply(const char *line, Ca410Reply *reply, GError **error)
{
    if (!g_regex_match_simple("^(OK|ER)[0-9]{2}(,|\\z)", line, G_REGEX_RAW, 0))
        return refuse_text(line, "a reply of a CA-410", error);
    int code = 10 * (line[2] - '0') + line[3] - '0';
    *reply = (Ca410Reply){(unsigned)code, line + CODE_LENGTH + (line[CODE_LENGTH] == ',')};
    return line[0] == 'O' || refuse_code(code, error);
}

/* Reads a number. The meter's code for a missing value becomes NAN. */
static bool parse_figure(const char *text, double *value, GError **error)
{
    g_autoptr(GError) cause = NULL;
    if (reply_number(text, value, &cause))
        return true;
    *value = NAN;
    return error_is(cause, ERROR_READING) || fail(error, ERROR_LINK, "%s", cause->message);
}

/* "P1 3130;3290;200.0": x and y lack their "0.". In another display mode they have a point, and are no x and y. */
static bool parse_short_form(const char *data, Light *light, GError **error)
{
    if (!g_regex_match_simple("^P[0-9]+ [0-9]{3,4};[0-9]{3,4};[^;]+\\z", data, G_REGEX_RAW, 0))
        return refuse_text(data, "a measurement of x, y and Lv", error);
    g_auto(GStrv) parts = g_strsplit(strchr(data, ' ') + 1, ";", -1);
    g_autofree char *x = g_strconcat("0.", parts[0], NULL);
    g_autofree char *y = g_strconcat("0.", parts[1], NULL);
    return parse_figure(x, &light->x, error) && parse_figure(y, &light->y, error) &&
           parse_figure(parts[2], &light->luminance, error);
}

bool ca410_parse_light(const char *data, Light *light, GError **error)
{
    g_auto(GStrv) parts = g_strsplit(data, ",", -1);
    guint count = g_strv_length(parts);
    if (count == 1)
        return parse_short_form(data, light, error);
    if ((count != FIELDS && count != FIELDS_WITH_XYZ) || parts[0][0] != 'P' || !g_str_equal(parts[MODE_FIELD], "0"))
        return refuse_text(data, "a measurement of x, y and Lv", error);
    return parse_figure(parts[X_FIELD], &light->x, error) && parse_figure(parts[X_FIELD + 1], &light->y, error) &&
           parse_figure(parts[X_FIELD + 2], &light->luminance, error);
}

bool ca410_judge(unsigned flags, Light *light, GError **error)
{
    unsigned known =
        CA410_OTHER_PROBE | CA410_ZERO_IS_STALE | CA410_BELOW_RANGE | CA410_NO_PERIODICITY | CA410_BATTERY_LOW;
    if (flags & CA410_OTHER_PROBE)
        return fail(error, ERROR_INSTRUMENT, "OK%02u: its calibration channel was made with another probe", flags);
    if (flags & ~known)
        return fail(error, ERROR_READING, "OK%02u: a warning that the station does not know", flags);
    if (flags & CA410_ZERO_IS_STALE)
        return fail(error, ERROR_READING, "OK%02u: its temperature has moved since it was zeroed", flags);
    if (flags & CA410_BELOW_RANGE)
        return fail(error, ERROR_TOO_DARK, "too dark: below the meter's range");
    return isnan(light->luminance) ? fail(error, ERROR_READING, "it gives no value for the luminance")
                                   : light_check(light, error);
}
