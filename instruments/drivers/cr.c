/* Colorimetry Research's CR-100, by its Remote Communication manual 1.36.
 *
 * Every command is answered, and the answer names it. Each measurement makes its own settings first, so a reboot
 * loses nothing. */
#include "instruments/drivers/cr.h"

#include "common/text.h"
#include "instruments/drivers/drivers.h"
#include "instruments/scpi/reply.h"

#define MODEL_QUERY "RC Model"
#define SERIAL_QUERY "RC ID"
#define MOST_SAMPLES 16384
/* This is enough to skip a whole late waveform. */
#define MOST_STALE_LINES (MOST_SAMPLES + 64)
/* These are added to the timeout: the darkest reading takes 20 s, and a waveform 1 s on the serial line. */
#define MEASURING_S 25.0
#define TRANSFER_S 3.0
/* The pauses before the next command. The first is as in colour-specio's driver, and the second is the manual's. */
#define PAUSE_S 0.05
#define PAUSE_AFTER_WAVEFORM_S 0.2

enum { CODE_UNSTEADY = -303, CODE_DIM_FOR_RANGE = -304, CODE_TOO_DIM = -305, CODE_TOO_BRIGHT = -306 };

/* A reply names the command without its value, or only the key: "SM Mode" or "Mode" for "SM Mode 2". */
static bool names_command(const char *name, const char *command)
{
    g_auto(GStrv) words = g_strsplit(command, " ", 3);
    g_autofree char *whole = g_strjoin(" ", words[0], words[1], NULL);
    return g_str_equal(name, whole) || g_str_equal(name, command) || g_strcmp0(name, words[1]) == 0;
}

static ErrorCode meaning_of(const char *name, gint64 code)
{
    if (!g_str_equal(name, "M"))
        return ERROR_INSTRUMENT;
    return code == CODE_TOO_DIM || code == CODE_DIM_FOR_RANGE ? ERROR_TOO_DARK
           : code == CODE_TOO_BRIGHT || code == CODE_UNSTEADY ? ERROR_READING
                                                              : ERROR_INSTRUMENT;
}

static bool refuse_line(const char *command, const char *line, GError **error)
{
    g_autofree char *shown = text_printable(line);
    return fail(error, ERROR_LINK, "\"%s\" is not the reply to \"%s\"%s", shown, command,
                g_str_has_suffix(line, command) ? ": switch its echo off" : "");
}

char *cr_parse_reply(const char *command, const char *line, GError **error)
{
    g_auto(GStrv) parts = g_strsplit(line, ":", 4);
    gint64 code = 0;
    bool is_reply = g_strv_length(parts) == 4 && g_ascii_string_to_signed(parts[1], 10, -9999, 9999, &code, NULL);
    if (is_reply && g_str_equal(parts[0], "OK") && code >= 0 && names_command(parts[2], command))
        return g_strdup(parts[3]);
    g_autofree char *shown = text_printable(line);
    if (is_reply && g_str_equal(parts[0], "ER"))
        fail(error, (int)meaning_of(parts[2], code), "\"%s\" gives %s", command, shown);
    else
        refuse_line(command, line, error);
    return NULL;
}

static bool send_command(const Instrument *meter, const char *command, double takes_s, GError **error)
{
    g_autofree char *line = g_strconcat(command, "\n", NULL);
    bool sent = vendor_send(meter, line, command, takes_s, error);
    vendor_pause(meter, PAUSE_S);
    return sent;
}

/* Returns the text of the reply's first line. After synchronise(), only replies to the model query can be late. */
static char *begin_exchange(const Instrument *meter, const char *command, double takes_s, GError **error)
{
    if (!send_command(meter, command, takes_s, error))
        return NULL;
    for (int stale = 0;; stale++) {
        g_autofree char *line = vendor_receive_line(meter, error);
        g_autofree char *model = line ? cr_parse_reply(MODEL_QUERY, line, NULL) : NULL;
        if (!model || stale == MOST_STALE_LINES)
            return line ? cr_parse_reply(command, line, error) : NULL;
    }
}

static char *exchange(const Instrument *meter, const char *command, double takes_s, GError **error)
{
    g_autofree char *text = begin_exchange(meter, command, takes_s, error);
    return text && vendor_check_no_more(meter, error) ? g_steal_pointer(&text) : NULL;
}

static bool order(const Instrument *meter, const char *command, double takes_s, GError **error)
{
    g_autofree char *text = exchange(meter, command, takes_s, error);
    return text != NULL;
}

/* A measurement cannot be aborted, so the answer may have to wait for one to end. */
static bool synchronise(Instrument *meter, GError **error)
{
    bool is_identified = vendor_is_identified(meter);
    if (!send_command(meter, MODEL_QUERY, is_identified ? MEASURING_S : TRANSFER_S, error))
        return false;
    g_autofree char *model = NULL;
    for (int stale = 0; !model; stale++) {
        g_autofree char *line = vendor_receive_line(meter, error);
        if (!line)
            return false;
        model = cr_parse_reply(MODEL_QUERY, line, NULL);
        if (!model && (stale == MOST_STALE_LINES || g_str_has_suffix(line, MODEL_QUERY)))
            return refuse_line(MODEL_QUERY, line, error);
    }
    g_autofree char *serial = exchange(meter, SERIAL_QUERY, 0, error);
    if (!serial || !vendor_check_identity(meter, model, serial, error))
        return false;
    if (!is_identified) {
        identity_set(&meter->identity.model, model);
        identity_set(&meter->identity.serial, serial);
    }
    return true;
}

static bool read_firmware(Instrument *meter, G_GNUC_UNUSED void *data, GError **error)
{
    g_autofree char *firmware = exchange(meter, "RC Firmware", 0, error);
    identity_set(&meter->identity.firmware, firmware);
    return firmware != NULL;
}

const VendorProtocol CR_PROTOCOL = {{"cr", VENDOR_SESSION}, synchronise, read_firmware};

static bool parse_numbers(const char *text, double *values, guint count, GError **error)
{
    g_auto(GStrv) parts = g_strsplit(text, ",", -1);
    if (g_strv_length(parts) != count)
        return fail(error, ERROR_LINK, "%u fields where %u were expected", g_strv_length(parts), count);
    for (guint i = 0; i < count; i++)
        if (!reply_number(parts[i], &values[i], error))
            return false;
    return true;
}

bool cr_parse_light(const char *text, Light *light, GError **error)
{
    double xyz[3];
    if (!parse_numbers(text, xyz, 3, error))
        return false;
    *light = light_of_xyz(xyz[0], xyz[1], xyz[2]);
    return light_check(light, error);
}

static bool measure(Instrument *meter, void *light, GError **error)
{
    bool measured = order(meter, "SM Mode 0", 0, error) && order(meter, "M", MEASURING_S, error);
    g_autofree char *text = measured ? exchange(meter, "RM XYZ", 0, error) : NULL;
    return text && cr_parse_light(text, light, error);
}

static bool read_light(Instrument *meter, Light *light, GError **error)
{
    return vendor_run(meter, measure, light, error);
}

/* The reply is a line "rate,count", and then one line for each sample. */
static bool fetch_waveform(const Instrument *meter, double rate_hz, GArray *samples, GError **error)
{
    g_autofree char *head = begin_exchange(meter, "RM TemporalY", TRANSFER_S, error);
    double stated[2];
    if (!head || !parse_numbers(head, stated, 2, error))
        return false;
    if (fabs(stated[0] / rate_hz - 1) > 1e-3)
        return fail(error, ERROR_INSTRUMENT, "it sampled at %g Hz, not at %g Hz", stated[0], rate_hz);
    if (stated[1] < 2 || stated[1] > MOST_SAMPLES || stated[1] != floor(stated[1]))
        return fail(error, ERROR_LINK, "%g is not a count of samples", stated[1]);
    while (samples->len < stated[1]) {
        g_autofree char *line = vendor_receive_line(meter, error);
        double sample = 0;
        if (!line || !reply_number(line, &sample, error))
            return fail_within(error, "sample %u of %g: ", samples->len + 1, stated[1]);
        g_array_append_val(samples, sample);
    }
    vendor_pause(meter, PAUSE_AFTER_WAVEFORM_S);
    return vendor_check_no_more(meter, error);
}

typedef struct {
    double rate_hz;
    GArray *samples;
} Waveform;

static bool take_waveform(Instrument *meter, void *data, GError **error)
{
    const Waveform *waveform = data;
    char rate[G_ASCII_DTOSTR_BUF_SIZE];
    g_autofree char *set_rate =
        g_strconcat("SM SamplingRate ", g_ascii_formatd(rate, sizeof rate, "%g", waveform->rate_hz), NULL);
    return order(meter, "SM Mode 2", 0, error) && order(meter, set_rate, 0, error) &&
           order(meter, "M", MEASURING_S, error) && fetch_waveform(meter, waveform->rate_hz, waveform->samples, error);
}

static GArray *capture(Instrument *meter, double rate_hz, GError **error)
{
    g_autoptr(GArray) samples = g_array_new(FALSE, FALSE, sizeof(double));
    return vendor_run(meter, take_waveform, &(Waveform){rate_hz, samples}, error) ? g_steal_pointer(&samples) : NULL;
}

const MeterDriver CR_METER = {read_light, capture};
