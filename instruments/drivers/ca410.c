/* Konica Minolta's CA-410. Its replies do not name their command, so a reading is three exchanges whose replies
 * differ in form. If the replies are one or two behind, none of them parses. */
#include "instruments/drivers/ca410.h"

#include "instruments/drivers/drivers.h"

#define IDENTITY_QUERY "IDO,0,1"
#define IDENTITY_FIELDS 6
#define UNIT_QUERY "STR,6"
#define ZERO_QUERY "STR,23"
#define CD_M2_PER_FOOT_LAMBERT 3.426259
#define MOST_STALE_LINES 16

enum { UNIT_FOOT_LAMBERT, UNIT_CD_M2 };
enum { ZERO_NEVER, ZERO_ADVISABLE, ZERO_DONE };

typedef struct {
    const char *remote;
    const Node *setup;
    const char *measure;
    double measuring_s;
    double zeroing_s;
} Settings;

static const Field FIELDS[] = {
    {"remote", FIELD_TEXT, AT(Settings, remote), .help = "The command that takes it into remote mode."},
    {"setup", FIELD_WORDS, AT(Settings, setup), .required = true, .help = "Commands that each answer OK00."},
    {"measure", FIELD_TEXT, AT(Settings, measure), .required = true, .help = "The command that measures."},
    {"measuring", FIELD_POSITIVE, AT(Settings, measuring_s), .required = true, .unit = "s",
     .help = "The longest that a measurement takes."},
    {"zeroing", FIELD_POSITIVE, AT(Settings, zeroing_s), .required = true, .unit = "s",
     .help = "The longest that zeroing takes."},
    END_FIELDS,
};

const DriverSettings CA410_SETTINGS = {FIELDS, sizeof(Settings), NULL};

static const Settings *settings_of(const Instrument *meter)
{
    return meter->config->profile->settings;
}

static bool send_command(const Instrument *meter, const char *command, double takes_s, GError **error)
{
    g_autofree char *line = g_strconcat(command, "\r", NULL);
    return vendor_send(meter, line, command, takes_s, error);
}

/* Returns the data of a reply to the identity query, or NULL for any other line. */
static const char *identity_in(const char *line)
{
    Ca410Reply reply;
    g_auto(GStrv) fields = ca410_parse_reply(line, &reply, NULL) ? g_strsplit(reply.data, ",", -1) : NULL;
    return fields && g_strv_length(fields) >= IDENTITY_FIELDS - 1 && fields[0][0] != 'P' ? reply.data : NULL;
}

/* Returns the line that `reply` points into. Late identities are skipped; after synchronise(), nothing else is late. */
static char *exchange(const Instrument *meter, const char *command, double takes_s, Ca410Reply *reply, GError **error)
{
    g_autofree char *line = NULL;
    if (!send_command(meter, command, takes_s, error))
        return NULL;
    for (int stale = 0; !line || (identity_in(line) && stale < MOST_STALE_LINES); stale++) {
        g_free(line);
        if (!(line = vendor_receive_line(meter, error)))
            return NULL;
    }
    if (ca410_parse_reply(line, reply, error))
        return vendor_check_no_more(meter, error) ? g_steal_pointer(&line) : NULL;
    g_prefix_error(error, "\"%s\": ", command);
    return NULL;
}

static bool order(const Instrument *meter, const char *command, double takes_s, GError **error)
{
    Ca410Reply reply;
    g_autofree char *line = exchange(meter, command, takes_s, &reply, error);
    return line && (!*reply.data || vendor_reject_reply(meter, line, error));
}

static bool ask_status(const Instrument *meter, const char *query, int most, int *status, GError **error)
{
    Ca410Reply reply;
    g_autofree char *line = exchange(meter, query, 0, &reply, error);
    if (!line)
        return false;
    *status = g_ascii_digit_value(reply.data[0]);
    return (*status >= 0 && *status <= most && !reply.data[1]) || vendor_reject_reply(meter, line, error);
}

static bool set_up(const Instrument *meter, GError **error)
{
    const Settings *settings = settings_of(meter);
    g_autoptr(GError) cause = NULL;
    /* A probe without a data processor may not know the command. If it was needed, the next one fails. */
    if (settings->remote && !order(meter, settings->remote, 0, &cause) && !error_is(cause, ERROR_INSTRUMENT))
        return fail(error, cause->code, "%s", cause->message);
    for (guint i = 0; i < node_count(settings->setup); i++)
        if (!order(meter, node_item(settings->setup, i)->text, 0, error))
            return false;
    return true;
}

/* A measurement cannot be aborted, so the answer may have to wait for one to end. */
static bool synchronise(Instrument *meter, GError **error)
{
    if (!send_command(meter, IDENTITY_QUERY, vendor_is_identified(meter) ? settings_of(meter)->measuring_s : 0, error))
        return false;
    for (int stale = 0;; stale++) {
        g_autofree char *line = vendor_receive_line(meter, error);
        const char *identity = line ? identity_in(line) : NULL;
        if (identity)
            return vendor_check_identity(meter, identity, identity, error) && set_up(meter, error);
        if (!line || stale == MOST_STALE_LINES)
            return line && vendor_reject_reply(meter, line, error);
    }
}

static bool zero(const Instrument *meter, GError **error)
{
    return order(meter, "ZRC", settings_of(meter)->zeroing_s, error);
}

/* A meter that was never zeroed has restarted, which a device server's connection hides, so it is set up again. */
static bool keep_zeroed(Instrument *meter, G_GNUC_UNUSED void *data, GError **error)
{
    int state = 0;
    return ask_status(meter, ZERO_QUERY, ZERO_DONE, &state, error) &&
           (state == ZERO_DONE || ((state != ZERO_NEVER || set_up(meter, error)) && zero(meter, error)));
}

const VendorProtocol CA410_PROTOCOL = {{"ca410", VENDOR_SESSION}, synchronise, keep_zeroed};

typedef struct {
    Light light;
    unsigned flags;
} Sample;

static bool measure_once(const Instrument *meter, Sample *sample, GError **error)
{
    const Settings *settings = settings_of(meter);
    Ca410Reply reply = {0};
    g_autofree char *line = exchange(meter, settings->measure, settings->measuring_s, &reply, error);
    sample->flags = reply.flags;
    return line && ca410_parse_light(reply.data, &sample->light, error);
}

/* The unit survives power-off and anybody may change it, so it is asked for with every reading. */
static bool measure(Instrument *meter, void *data, GError **error)
{
    Sample *sample = data;
    int unit = 0;
    if (!keep_zeroed(meter, NULL, error) || !measure_once(meter, sample, error) ||
        (sample->flags & CA410_ZERO_IS_STALE && !(zero(meter, error) && measure_once(meter, sample, error))) ||
        !ask_status(meter, UNIT_QUERY, UNIT_CD_M2, &unit, error))
        return false;
    if (unit == UNIT_FOOT_LAMBERT)
        sample->light.luminance *= CD_M2_PER_FOOT_LAMBERT;
    return true;
}

static bool read_light(Instrument *meter, Light *light, GError **error)
{
    Sample sample = {0};
    if (!vendor_run(meter, measure, &sample, error))
        return false;
    *light = sample.light;
    return ca410_judge(sample.flags, light, error) || instrument_blame(meter, error);
}

const MeterDriver CA410_METER = {read_light, NULL};
