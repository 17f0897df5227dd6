/* The SCPI drivers, by what they send and what they make of the replies. The commands, status bits and identities
 * expected here are those of the makers' manuals and of recorded traffic. */
#include "instruments/core/handler.h"
#include "instruments/core/meter.h"
#include "instruments/core/operator.h"
#include "instruments/core/supply.h"
#include "instruments/core/video.h"
#include "instruments/scpi/commands.h"
#include "tests/unit/mock.h"

#define N5767A "Agilent Technologies,N5767A,US25D3814E,A.01.08,REV:B"
#define N6700C "Keysight Technologies,N6700C,MY56320259,E.02.09.3271"
#define GENERIC "Maker,G1,17,1.0"

static const SupplySettings VLCD = {12, 13.2, 9, 13.9, 0.004};
static const SupplySettings VBL = {24, 25, 18, 26.9, 0.04};

static Mock *mock;
static InstrumentConfig *config;

TestSuite(scpi_roles, .fini = test_cleanup);

static Instrument *ungreeted(const char *profile, const char *identity)
{
    mock = mock_scpi(identity);
    const char *settings[][2] = {
        {"SYST:CHAN:MOD", "N6763A"}, {":EEPROM:READ:SN", "00042"}, {":SYST:VERS", "1.7"}, {":*STB", "0"}};
    for (size_t i = 0; i < G_N_ELEMENTS(settings); i++)
        mock_set(mock, settings[i][0], settings[i][1]);
    return mock_driver(mock, profile, &config);
}

static Instrument *greeted(const char *profile, const char *identity)
{
    Instrument *instrument = ungreeted(profile, identity);
    expect_done(instrument_initialize(instrument, &error));
    mock_take_log(mock);
    return instrument;
}

static const char *or_dash(const char *part)
{
    return part ? part : "-";
}

static void an_identity_gives_model_serial_and_firmware(void)
{
    const char *cases[][3] = {
        {"keysight-n5700", N5767A, "N5767A - US25D3814E A.01.08,REV:B"},
        {"keysight-n6700", N6700C, "N6700C N6763A MY56320259 E.02.09.3271"},
        {"keysight-n6700", "Agilent Technologies,N6700B,MY54010313,D.04.07\r", "N6700B N6763A MY54010313 D.04.07"},
        {"admesy", "Admesy B.V., MSE", "MSE - 00042 1.7"},
        {"generic-scpi", "Siglent Technologies,SPD3303X,SPD3XIDQ4R3481,1.01.01.02.05,V3.0",
         "SPD3303X - SPD3XIDQ4R3481 1.01.01.02.05,V3.0"},
        {"generic-scpi", "QuantumData,801GX,0,\x1B", "801GX - - \\x1B"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        const Identity *is = instrument_identity(greeted(cases[i][0], cases[i][1]));
        cr_expect_str_eq(
            text("%s %s %s %s", or_dash(is->model), or_dash(is->module), or_dash(is->serial), or_dash(is->firmware)),
            cases[i][2]);
    }
}

static void the_wrong_instrument_is_refused_before_any_command(void)
{
    Instrument *supply = ungreeted("keysight-n5700", N6700C);
    config->timeout_s = MEASURED_S;
    expect_error(instrument_initialize(supply, &error), ERROR_INSTRUMENT,
                 N6700C "\", which does not fit profile keysight-n5700");
    cr_expect_str_eq(mock_take_log(mock), "*IDN?\n");

    supply = ungreeted("keysight-n5700", N5767A);
    config->serial = "US13L1509M";
    expect_error(instrument_initialize(supply, &error), ERROR_UNSAFE, "US25D3814E, but the bench file says US13L1509M");
    cr_expect_str_eq(mock_take_log(mock), "*IDN?\n");
    config->serial = "us25d3814e";
    expect_done(instrument_initialize(supply, &error));
}

Test(scpi_roles, identities)
{
    an_identity_gives_model_serial_and_firmware();
    the_wrong_instrument_is_refused_before_any_command();
}

static void the_n5700_is_set_up_in_the_order_that_its_coupled_limits_need(void)
{
    Instrument *supply = greeted("keysight-n5700", N5767A);
    expect_done(supply_prepare(supply, &VBL, &error) && supply_set_watchdog(supply, 4, &error));
    cr_expect_str_eq(mock_take_log(mock), "OUTP OFF\nOUTP:STAT?\n"
                                          "OUTP:PROT:CLE\n"
                                          "VOLT:LIM:LOW 0\nVOLT:LIM:LOW?\n"
                                          "VOLT:PROT MAX\n"
                                          "SOUR:VOLT 24\nSOUR:VOLT?\n"
                                          "VOLT:PROT 26.9\nVOLT:PROT?\n"
                                          "SOUR:CURR 18\nSOUR:CURR?\n"
                                          "CURR:PROT:STAT ON\nCURR:PROT:STAT?\n"
                                          "SYST:ERR?\n");
    cr_expect_float_eq(supply_highest_setting_v(config->profile, 26.25), 25, 1e-9);
}

static void the_n6700_is_switched_off_before_its_trip_is_cleared(void)
{
    Instrument *supply = greeted("keysight-n6700", N6700C);
    config->channel = 2;
    expect_done(supply_prepare(supply, &VLCD, &error) && supply_set_watchdog(supply, 4, &error));
    cr_expect_str_eq(mock_take_log(mock), "OUTP OFF,(@2)\nOUTP? (@2)\n"
                                          "OUTP:PROT:CLE (@2)\n"
                                          "VOLT 12,(@2)\nVOLT? (@2)\n"
                                          "VOLT:PROT 13.9,(@2)\nVOLT:PROT? (@2)\n"
                                          "CURR 9,(@2)\nCURR? (@2)\n"
                                          "CURR:PROT:STAT ON,(@2)\nCURR:PROT:STAT? (@2)\n"
                                          "VOLT:SLEW 3000,(@2)\nVOLT:SLEW? (@2)\n"
                                          "SYST:ERR?\n"
                                          "OUTP:PROT:WDOG:DEL 4\nOUTP:PROT:WDOG:DEL?\n"
                                          "OUTP:PROT:WDOG ON\nOUTP:PROT:WDOG?\n");
    expect_done(supply_prepare(supply, &(SupplySettings){12, 12, 9, 13.9, NAN}, &error));
    cr_expect_null(strstr(mock_take_log(mock), "SLEW"));
}

static void a_setting_that_does_not_read_back_stops_the_set_up(void)
{
    const char *cases[][2] = {
        {"OUTP? (@1)", "1"},          {"VOLT? (@1)", "12.1"},          {"VOLT:PROT? (@1)", "22"},
        {"VOLT:PROT? (@1)", "14.0"},  {"CURR? (@1)", "+5.000000E+01"}, {"CURR:PROT:STAT? (@1)", "0"},
        {"VOLT:SLEW? (@1)", "9.9E37"}};
    Instrument *supply = greeted("keysight-n6700", N6700C);
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        mock_script(mock, cases[i][0], text("%s\n", cases[i][1]));
        mock_script(mock, "SYST:ERR?", "-222,\"Data out of range\"\n");
        expect_error(supply_prepare(supply, &VLCD, &error), ERROR_INSTRUMENT,
                     text("\"%s\" gives %s; it reports -222", cases[i][0], cases[i][1]));
    }
    mock_script(mock, "SYST:ERR?", "-113,\"Undefined header\"\n");
    expect_error(supply_prepare(supply, &VLCD, &error), ERROR_INSTRUMENT, "it reports -113");
    mock_script(mock, "VOLT? (@1)", "+1.200300E+01\n");
    mock_script(mock, "CURR:PROT:STAT? (@1)", "ON\n");
    expect_done(supply_prepare(supply, &VLCD, &error));
}

static void a_supply_that_is_too_small_or_unknown_is_left_alone(void)
{
    const struct {
        const char *module;
        SupplySettings settings;
        const char *message;
    } cases[] = {
        {"N6763A", {12, 20.1, 9, 22, 1}, "too small: N6763A gives 20 V, 50 A and 300 W"},
        {"N6756A", {12, 12, 17.1, 13.9, 1}, "too small: N6756A gives 60 V, 17 A"},
        {"N6752A", {12, 12, 9, 13.9, 1}, "the recipe needs 12 V, 9 A and 108 W"},
        {"N6775A", {12, 12, 1, 13.9, 1}, "no rating for \"N6775A\""},
    };
    Instrument *supply = greeted("keysight-n6700", N6700C);
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        mock_set(mock, "SYST:CHAN:MOD", cases[i].module);
        expect_done(instrument_initialize(supply, &error));
        mock_take_log(mock);
        expect_error(supply_prepare(supply, &cases[i].settings, &error), ERROR_UNSAFE, cases[i].message);
        cr_expect_str_empty(mock_take_log(mock));
    }
}

Test(scpi_roles, supply_set_up)
{
    the_n5700_is_set_up_in_the_order_that_its_coupled_limits_need();
    the_n6700_is_switched_off_before_its_trip_is_cleared();
    a_setting_that_does_not_read_back_stops_the_set_up();
    a_supply_that_is_too_small_or_unknown_is_left_alone();
}

Test(scpi_roles, a_current_counts_only_in_constant_voltage_by_each_models_own_bits)
{
    const struct {
        const char *profile, *identity, *regulating, *limiting, *off;
    } models[] = {{"keysight-n5700", N5767A, "+288", "+1024", "+1"}, {"keysight-n6700", N6700C, "+41", "+2", "+4"}};
    const char *trips[][2] = {{"0", "none"},  {"1", "over-voltage"},      {"+2", "over-current"},
                              {"4", "mains"}, {"16", "over-temperature"}, {"+5.12E+02", "inhibit"}};
    for (size_t i = 0; i < G_N_ELEMENTS(models); i++) {
        Instrument *supply = greeted(models[i].profile, models[i].identity);
        double amperes = 0;
        unsigned found = 0;
        mock_set(mock, "MEAS:CURR", "+9.000000E+00");
        mock_set(mock, "STAT:OPER:COND", models[i].regulating);
        expect_done(supply_read_current(supply, &amperes, &error));
        cr_expect_eq(amperes, 9);
        mock_set(mock, "STAT:OPER:COND", models[i].limiting);
        expect_error(supply_read_current(supply, &amperes, &error), ERROR_READING, "limiting the current, at 9 A");
        mock_set(mock, "STAT:OPER:COND", models[i].off);
        expect_error(supply_read_current(supply, &amperes, &error), ERROR_READING, "off or unregulated");
        for (size_t j = 0; j < G_N_ELEMENTS(trips); j++) {
            mock_set(mock, "STAT:QUES:COND", trips[j][0]);
            expect_done(supply_read_trips(supply, &found, &error));
            cr_expect_str_eq((char *)keep(supply_describe_trips(found), g_free), trips[j][1]);
        }
        bool on = false;
        mock_set(mock, "OUTP", "2");
        expect_error(supply_is_on(supply, &on, &error), ERROR_LINK, "neither on nor off");
    }
}

static void a_flagged_or_impossible_light_is_not_a_reading(void)
{
    const struct {
        const char *reply;
        ErrorCode code;
        const char *message;
    } cases[] = {
        {"351.2,0.279,0.292,1,0", ERROR_READING, "clips"},
        {"nan,nan,nan,1,1", ERROR_READING, "clips"},
        {"0.002,0.279,0.292,0,1", ERROR_TOO_DARK, "below the meter's range"},
        {"-99999999,nan,nan,0,1", ERROR_TOO_DARK, "below the meter's range"},
        {"0.000000,0.279,0.292,0,0", ERROR_TOO_DARK, "0 cd/m2 is not a reading"},
        {"-0.001,0.279,0.292,0,0", ERROR_TOO_DARK, "is not a reading"},
        {"9.9E37,0.279,0.292,0,0", ERROR_READING, "overload"},
        {"-99999999,0.279,0.292,0,0", ERROR_READING, "no value"},
        {"351.2,-nan,0.292,0,0", ERROR_READING, "no value"},
        {"351.2,0.279,inf,0,0", ERROR_READING, "no value"},
        {"351.2,0.279,0.292,0", ERROR_LINK, "4 fields where 5"},
        {"351,2,0,279,0,292,0,0", ERROR_LINK, "8 fields where 5"},
        {"351.2,0.279,0.292,,0", ERROR_LINK, "not a number"},
    };
    Instrument *meter = greeted("admesy", "Admesy B.V.,MSE");
    Light light = {0};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        mock_set(mock, ":MEAS:Yxy", cases[i].reply);
        expect_error(meter_read(meter, &light, &error), cases[i].code, cases[i].message);
    }
    mock_set(mock, ":MEAS:Yxy", "351.200000,0.279000,0.292000,0,0");
    expect_done(meter_read(meter, &light, &error));
    cr_expect(light.luminance == 351.2 && light.x == 0.279 && light.y == 0.292);
    mock_set(mock, ":MEAS:Yxy", "0.3,-0.02,0.292,0,0");
    expect_done(meter_read(meter, &light, &error));
    cr_expect(light.luminance == 0.3 && isnan(light.x) && isnan(light.y));
    mock_set(mock, ":MEAS:Yxy", "-0.05,0,0,0,1");
    expect_error(meter_read(meter, &light, &error), ERROR_TOO_DARK, "too dark");
    cr_expect_eq(light.luminance, -0.05, "an offset must show");
}

static void the_meter_is_cleared_and_set_up_and_its_reboot_shows_on_a_standing_connection(void)
{
    Instrument *meter = ungreeted("admesy", "Admesy B.V.,MSE");
    mock_script(mock, ":*STB?", "8\n");
    expect_done(instrument_initialize(meter, &error));
    cr_expect_str_eq(mock_take_log(mock),
                     ":*IDN?\n:EEPROM:READ:SN\n:SYST:VERS?\n:*STB?\n:*CLS\n:SENS:AUTO 1\n:SENS:AUTO?\n");
    mock_set(mock, ":SENS:AUTO", "0");
    expect_error(instrument_check_settings(meter, &error), ERROR_UNSAFE, "lost its settings");
}

static void a_users_profile_changes_what_is_sent_and_how_it_is_read(void)
{
    g_mkdir_with_parents(scratch("recipes"), 0700);
    write_scratch("recipes/xyz.yaml", "format: 1\nprofile: xyz\nextends: admesy\ncommands:\n  serial: ~\n"
                                      "  measure: {get: ':MEAS:XYZ', reply: [X, Y, Z, clip, noise]}\n");
    Instrument *meter = greeted("xyz", "Admesy B.V.,MSE");
    Light light = {0};
    mock_set(mock, ":MEAS:XYZ", "95.047,100,108.883,0,0"); /* D65 */
    expect_done(meter_read(meter, &light, &error));
    cr_expect(light.luminance == 100 && fabs(light.x - 0.31273) < 1e-5 && fabs(light.y - 0.32902) < 1e-5);
    cr_expect_null(instrument_identity(meter)->serial);
}

Test(scpi_roles, meter)
{
    a_flagged_or_impossible_light_is_not_a_reading();
    the_meter_is_cleared_and_set_up_and_its_reboot_shows_on_a_standing_connection();
    a_users_profile_changes_what_is_sent_and_how_it_is_read();
}

static void the_generator_reads_back_its_format_and_its_pattern(void)
{
    const VideoFormat format = {LINK_LVDS, MAPPING_JEIDA, 2, 10, 74.25e6, 960, 1100, 1080, 1125};
    const Pattern orange = {PATTERN_FLAT, .red = 1023, .green = 511};
    Instrument *video = greeted("generic-scpi-video", GENERIC);
    expect_done(video_load_format(video, &format, &error) && video_show(video, &orange, &error));
    cr_expect_str_eq(mock_take_log(mock),
                     "LINK:TYPE LVDS\nLINK:TYPE?\nLINK:MAPP JEIDA\nLINK:MAPP?\n"
                     "LINK:PIX 2\nLINK:PIX?\nLINK:BITS 10\nLINK:BITS?\n"
                     "TIM:CLOC 74250000\nTIM:CLOC?\nTIM:HACT 960\nTIM:HACT?\nTIM:HTOT 1100\nTIM:HTOT?\n"
                     "TIM:VACT 1080\nTIM:VACT?\nTIM:VTOT 1125\nTIM:VTOT?\nSYST:ERR?\n"
                     "PATT FLAT,1023,511,0\nPATT?\n");
    mock_script(mock, "PATT CHECKER,8,6", "");
    expect_error(video_show(video, &(Pattern){PATTERN_CHECKER, .columns = 8, .rows = 6}, &error), ERROR_INSTRUMENT,
                 "gives FLAT,1023,511,0");
    mock_script(mock, "TIM:CLOC?", "+7.4176E+07\n");
    expect_error(video_load_format(video, &format, &error), ERROR_INSTRUMENT, "gives +7.4176E+07");
}

static void a_late_reply_of_four_fields_is_not_taken_for_the_identity(void)
{
    Instrument *video = greeted("generic-scpi-video", GENERIC);
    char *reply = NULL;
    mock_script(mock, "PATT?", "");
    config->timeout_s = HASTY_S;
    expect_error(video_show(video, &(Pattern){.kind = PATTERN_FLAT}, &error), ERROR_LINK, "no reply");
    config->timeout_s = PATIENT_S;
    mock_script(mock, "*IDN?", "FLAT,0,0,0\n|" GENERIC "\n");
    expect_done(reply = keep(scpi_query(video, "PATT?", 0, &error), g_free));
    cr_expect_str_eq(reply, "FLAT,0,0,0");
}

Test(scpi_roles, generator)
{
    the_generator_reads_back_its_format_and_its_pattern();
    a_late_reply_of_four_fields_is_not_taken_for_the_identity();
}

Test(scpi_roles, text_is_quoted_so_that_it_stays_one_command)
{
    Instrument *handler = greeted("generic-handler", GENERIC);
    expect_done(handler_load(handler, "750H3A1234567", "FLM2", &error));
    cr_expect_str_eq(mock_take_log(mock), "HAND:LOAD \"750H3A1234567\",\"FLM2\"\nHAND:LOAD?\n");

    Instrument *device = greeted("generic-operator", GENERIC);
    char *answer = NULL;
    mock_script(mock, "PROM:ASK? CHOICE,\"size\",\"Which one?\",\"55\"\"\",\"75\"\"\"", "\"75\"\"\"\n");
    expect_done(answer = keep(operator_ask(device, PROMPT_CHOICE, "size", "Which\none?",
                                           (const char *[]){"55\"", "75\"", NULL}, &error),
                              g_free));
    cr_expect_str_eq(answer, "75\"");
}
