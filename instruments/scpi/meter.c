#include "instruments/scpi/commands.h"
#include "instruments/scpi/drivers.h"
#include "instruments/scpi/reply.h"

typedef enum {
    FIELD_Y,
    FIELD_SMALL_X,
    FIELD_SMALL_Y,
    FIELD_X,
    FIELD_Z,
    FIELD_CLIP,
    FIELD_NOISE,
    FIELD_COUNT
} ReplyField;
static const char *const FIELD_NAMES[] = {"Y", "x", "y", "X", "Z", "clip", "noise"};

static bool parse_reply(const Node *layout, const char *reply, Light *light, GError **error)
{
    g_auto(GStrv) parts = g_strsplit(reply, ",", -1);
    const char *fields[FIELD_COUNT] = {0}; /* NULL where the profile's layout lacks one */
    double values[FIELD_COUNT] = {NAN, NAN, NAN, NAN, NAN, 0, 0};
    if (g_strv_length(parts) != node_count(layout))
        return fail(error, ERROR_LINK, "%u fields where %u were expected", g_strv_length(parts), node_count(layout));
    for (guint i = 0; parts[i]; i++)
        for (int field = 0; field < FIELD_COUNT; field++)
            if (g_str_equal(node_item(layout, i)->text, FIELD_NAMES[field]))
                fields[field] = parts[i];
    /* The flags are read first, since the figures may be anything while one is raised. */
    for (int field = FIELD_COUNT - 1; field >= 0; field--) {
        if (fields[field] && !reply_number(fields[field], &values[field], error))
            return false;
        if (field == FIELD_CLIP && values[FIELD_CLIP] != 0)
            return fail(error, ERROR_READING, "too bright: the sensor clips");
        if (field == FIELD_CLIP && values[FIELD_NOISE] != 0) {
            if (!reply_number(fields[FIELD_Y], &light->luminance, NULL))
                light->luminance = NAN;
            return fail(error, ERROR_TOO_DARK, "too dark: below the meter's range");
        }
    }
    *light = fields[FIELD_SMALL_X] ? (Light){values[FIELD_Y], values[FIELD_SMALL_X], values[FIELD_SMALL_Y]}
                                   : light_of_xyz(values[FIELD_X], values[FIELD_Y], values[FIELD_Z]);
    return light_check(light, error);
}

static bool read_light(Instrument *meter, Light *light, GError **error)
{
    const Command *measure = scpi_find(meter, "measure");
    g_autofree char *reply = scpi_get(meter, "measure", error);
    return reply && (parse_reply(measure->reply, reply, light, error) || scpi_reject_reply(meter, measure->get, error));
}

const MeterDriver SCPI_METER = {read_light, NULL};
