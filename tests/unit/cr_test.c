/* The CR-100's driver against scripted replies, in the forms that its manual prints. */
#include "instruments/core/meter.h"
#include "tests/unit/mock.h"

#include <math.h>

TestSuite(cr, .fini = test_cleanup);

#define MODEL "OK:0:RC Model:CR-100\r\n"
#define HEAD "OK:0:RM TemporalY:1600.0,3\r\n"
#define WAVEFORM HEAD "1.838e+00\r\n2.000e+01\r\n3.000e+02\r\n"

static void script_connection(Mock *mock, const char *model, const char *serial)
{
    mock_script(mock, "RC Model", model);
    mock_script(mock, "RC ID", text("OK:0:RC ID:%s\r\n", serial));
}

static void script_capture(Mock *mock, const char *measured, const char *waveform)
{
    mock_script(mock, "SM Mode 2", "OK:0:SM Mode:No errors\r\n");
    mock_script(mock, "SM SamplingRate 1600", "OK:0:SamplingRate:No errors\r\n");
    mock_script(mock, "M", measured ? measured : "OK:0:M:No errors\r\n");
    if (waveform)
        mock_script(mock, "RM TemporalY", waveform);
}

static Instrument *greeted(Mock *mock, InstrumentConfig **config)
{
    Instrument *meter = mock_driver(mock, "cr-100", config);
    (*config)->speed = 1e6;
    script_connection(mock, MODEL, "A00102");
    mock_script(mock, "RC Firmware", "OK:0:RC Firmware:1.36\r\n");
    expect_done(instrument_initialize(meter, &error));
    return meter;
}

static bool capture(Instrument *meter, GError **error)
{
    g_autoptr(GArray) samples = meter_capture(meter, 1600, error);
    cr_expect(!samples || (samples->len == 3 && g_array_index(samples, double, 0) == 1.838 &&
                           g_array_index(samples, double, 2) == 300));
    return samples != NULL;
}

Test(cr, it_reads_colour_and_waveforms_however_they_are_split)
{
    Mock *mock = mock_scpi("");
    InstrumentConfig *config = NULL;
    Instrument *meter = greeted(mock, &config);
    const Identity *identity = instrument_identity(meter);
    cr_expect_str_eq(text("%s %s %s", identity->model, identity->serial, identity->firmware), "CR-100 A00102 1.36");
    Light light;
    mock_script(mock, "SM Mode 0", "OK:0:SM Mode:No errors\n");
    mock_script(mock, "M", "OK:101:M:Light source is constant\r");
    mock_script(mock, "RM XYZ", "\nOK:0:RM XYZ:1.737e+00,1.6|85e+00,1.830e+00\r\n");
    expect_done(meter_read(meter, &light, &error));
    cr_expect(light.luminance == 1.685 && fabs(light.x - 0.3308) < 1e-4 && fabs(light.y - 0.3208) < 1e-4);
    script_capture(mock, NULL, "OK:0:RM Temp|oralY:1600.0,3\r|\n1.8|38e+00\r\n2.000e+01\r\n3.000e+0|2\r\n");
    expect_done(capture(meter, &error));
    cr_expect_eq(mock_connections(mock), 1);
}

Test(cr, a_bad_reply_is_never_a_waveform_and_the_next_is_sound)
{
    static const struct {
        const char *measured;
        const char *waveform;
        ErrorCode code;
        const char *part;
    } CASES[] = {
        {"ER:-305:M:Light intensity too low or unmeasurable\r\n", NULL, ERROR_TOO_DARK, "too low"},
        {"ER:-306:M:Light intensity too high\r\n", NULL, ERROR_READING, "too high"},
        {"ER:-500:Invalid command:M\r\n", NULL, ERROR_INSTRUMENT, "Invalid command"},
        {"OK:0:SM Mode:No errors\r\n", NULL, ERROR_LINK, "is not the reply to \"M\""},
        {"OK:-331:M:Hardware\r\n", NULL, ERROR_LINK, "is not the reply"},
        {">M\r\n", NULL, ERROR_LINK, "switch its echo off"},
        {"OK:0:M:No errors\r\nOK:0:M:No errors\r\n", NULL, ERROR_LINK, "more than the reply"},
        {"!", NULL, ERROR_LINK, "connection lost"},
        {NULL, "OK:0:RM TemporalY:200.0,3\r\n1\r\n2\r\n3\r\n", ERROR_INSTRUMENT, "it sampled at 200 Hz"},
        {NULL, "OK:0:RM TemporalY:1600.0,99999999\r\n", ERROR_LINK, "not a count of samples"},
        {NULL, "OK:0:RM TemporalY:1600.0\r\n", ERROR_LINK, "1 fields"},
        {NULL, HEAD "1\r\n#2?\r\n3\r\n", ERROR_LINK, "sample 2 of 3"},
        {NULL, HEAD "1\r\nnan\r\n3\r\n", ERROR_READING, "sample 2 of 3"},
        {NULL, WAVEFORM "4\r\n", ERROR_LINK, "more than the reply"},
    };
    Mock *mock = mock_scpi("");
    InstrumentConfig *config = NULL;
    Instrument *meter = greeted(mock, &config);
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        script_capture(mock, CASES[i].measured, CASES[i].waveform);
        expect_error(capture(meter, &error), CASES[i].code, CASES[i].part);
        script_connection(mock, MODEL, "A00102");
        script_capture(mock, NULL, WAVEFORM);
        expect_done(capture(meter, &error));
    }
}

Test(cr, a_late_waveform_is_discarded_and_a_stranger_refused)
{
    Mock *mock = mock_scpi("");
    InstrumentConfig *config = NULL;
    Instrument *meter = greeted(mock, &config);
    config->timeout_s = MEASURED_S;
    script_capture(mock, NULL, HEAD "7\r\n8");
    expect_error(capture(meter, &error), ERROR_LINK, "sample 2 of 3: no whole reply");
    config->timeout_s = PATIENT_S;
    /* Its rest comes on the next connection, and so does an earlier run's answer to the same greeting. */
    script_connection(mock, "\r\n9\r\n" MODEL "|" MODEL, "A00102");
    script_capture(mock, NULL, WAVEFORM);
    expect_done(capture(meter, &error));

    mock_drop_connection(mock);
    script_connection(mock, MODEL, "B00007");
    expect_error(capture(meter, &error), ERROR_UNSAFE, "another instrument answers at its address: \"B00007\"");
    mock_script(mock, "RC Model", "*1.0\r\n");
    expect_error(capture(meter, &error), ERROR_LINK, "is not the reply to \"RC Model\"");

    mock = mock_scpi("");
    script_connection(mock, "OK:0:RC Model:CR-300\r\n", "A00102");
    expect_error(instrument_initialize(mock_driver(mock, "cr-100", &config), &error), ERROR_INSTRUMENT,
                 "it calls itself \"CR-300\", which does not fit profile cr-100");
}
