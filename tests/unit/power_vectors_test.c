/* The supplies' and I/O modules' drivers against what real instruments were seen to say, and against their register
 * maps by arithmetic. Nothing here comes from the simulator. */
#include "common/clock.h"
#include "instruments/core/io.h"
#include "instruments/core/supply.h"
#include "instruments/modbus/registers.h"
#include "instruments/scpi/commands.h"
#include "station/bench/bench.h"
#include "station/steps/table.h"
#include "tests/unit/mock.h"

#define HMP "HAMEG,HMP4040,026043549,HW50020001/SW2.50"
#define NGP "Rohde&Schwarz,NGP824,5601.4007k03/123456,02.025"
#define GENESYS "LAMBDA,GEN30-56-LAN,S/N:10M5470C,2U5K:5.1.1-LAN:2.1"

static const SupplySettings VLCD = {12, 13.2, 7, 13.9, 0.003};
static const SupplySettings VBL = {24, 24, 13, 26.9, 0.04};

static Mock *mock;
static InstrumentConfig *config;

TestSuite(power_vectors, .fini = test_cleanup);

static Instrument *scpi_supply(const char *profile, const char *identity)
{
    mock = mock_scpi(identity);
    mock_set(mock, "SYST:CHAN:MOD", "N6775A");
    mock_script(mock, "SYSTEM:ERROR?", "0,\"No error\"\r\n");
    mock_script(mock, "INST:SEL 1;:INST:NSEL?", "1\n");
    mock_script(mock, "INST:SEL 1;:SYST:ERR?", "0,\"No error\"\n");
    Instrument *supply = mock_driver(mock, profile, &config);
    expect_done(instrument_initialize(supply, &error));
    mock_take_log(mock);
    return supply;
}

static const char *identity_of(const Instrument *instrument)
{
    const Identity *is = instrument_identity(instrument);
    return text("%s %s %s", is->model, is->serial, is->firmware ? is->firmware : "-");
}

static const char *trips_of(Instrument *supply)
{
    unsigned trips = 0;
    expect_done(supply_read_trips(supply, &trips, &error));
    return keep(supply_describe_trips(trips), g_free);
}

Test(power_vectors, identities)
{
    const char *cases[][3] = {
        {"keysight-n5700", "Agilent Technologies,N5745A,US25D3814E,A.01.08,REV:B", "N5745A US25D3814E A.01.08,REV:B"},
        {"keysight-n5700", "Agilent Technologies,N5771A,US13L1509M,A.05.05,REV:E", "N5771A US13L1509M A.05.05,REV:E"},
        {"rs-hmp", HMP, "HMP4040 026043549 HW50020001/SW2.50"},
        {"rs-hmp", "ROHDE&SCHWARZ,HMP4040,1,2", "HMP4040 1 2"},
        {"rs-hmp", "Rohde&Schwarz,HMP4040,1,2", "HMP4040 1 2"},
        {"rs-ngp", NGP, "NGP824 123456 02.025"},
        {"tdk-genesys", GENESYS, "GEN30-56 10M5470C 2U5K:5.1.1-LAN:2.1"},
        {"tdk-genesys", GENESYS ",00:19:f9:00:00:01\r", "GEN30-56 10M5470C 2U5K:5.1.1-LAN:2.1"},
        {"tdk-genesys", "TDK-LAMBDA,GH100-50-GPIB,12345-123456,G:01.000", "GH100-50 12345-123456 G:01.000"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++)
        cr_expect_str_eq(identity_of(scpi_supply(cases[i][0], cases[i][1])), cases[i][2]);
    const char *strangers[] = {NGP, GENESYS, "RIGOL TECHNOLOGIES,DP832,DP8C174504862,00.01.14"};
    scpi_supply("rs-hmp", HMP);
    for (size_t i = 0; i < G_N_ELEMENTS(strangers); i++)
        cr_expect_not(profile_fits_identity(config->profile, strangers[i]));
}

static void the_n6700s_recorded_replies(void)
{
    Instrument *supply = scpi_supply("keysight-n6700", "Keysight Technologies,N6700C,MY56320259,E.02.09.3271");
    double volts[2] = {0};
    mock_script(mock, "MEAS:VOLT? (@1)", "+8.014209E-04\n");
    mock_script(mock, "MEAS:VOLT? (@1)", "+1.448710E+01\n");
    mock_script(mock, "SYST:ERR?", "+0,\"No error\"\n");
    expect_done(supply_set_voltage(supply, 14.5, &error) && supply_read_voltage(supply, &volts[0], &error) &&
                supply_read_voltage(supply, &volts[1], &error) && scpi_check_errors(supply, &error));
    cr_expect(volts[0] == 0.0008014209 && volts[1] == 14.4871);
    expect_contains(mock_take_log(mock), "VOLT 14.5,(@1)\n");
}

static void the_hmp_selects_before_every_request(void)
{
    Instrument *supply = scpi_supply("rs-hmp", HMP);
    double amperes = 0;
    config->channel = 3;
    mock_set(mock, "MEAS:CURR", "0.6250");
    mock_set(mock, "STAT:QUES:INST:ISUM3:COND", "2");
    expect_done(supply_switch(supply, true, &error) && supply_read_current(supply, &amperes, &error));
    cr_expect_str_eq(mock_take_log(mock), "INST:NSEL 3\nOUTP ON\nINST:NSEL 3\nOUTP?\nINST:NSEL 3\nMEAS:CURR?\n"
                                          "INST:NSEL 3\nSTAT:QUES:INST:ISUM3:COND?\n");
    mock_set(mock, "STAT:QUES:INST:ISUM3:COND", "1");
    expect_error(supply_read_current(supply, &amperes, &error), ERROR_READING, "limiting");
    mock_set(mock, "VOLT:PROT:TRIP", "0");
    mock_set(mock, "FUSE:TRIP", "1");
    cr_expect_str_eq(trips_of(supply), "over-current");
    config->channel = 5;
    mock_script(mock, "INST:NSEL 5", "");
    expect_error(instrument_initialize(supply, &error), ERROR_INSTRUMENT, "it has no channel 5: it stays on 3");
}

static void the_ngp_selects_on_the_same_line(void)
{
    static const char *const CASES[][2] = {{"8194", "none"},
                                           {"8", "over-power"},
                                           {"16", "over-temperature"},
                                           {"512", "over-voltage"},
                                           {"1024", "over-current"}};
    Instrument *supply = scpi_supply("rs-ngp", NGP);
    config->channel = 4;
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        mock_script(mock, "INST:SEL 4;:STAT:QUES:INST:ISUM4:COND?", text("%s\n", CASES[i][0]));
        cr_expect_str_eq(trips_of(supply), CASES[i][1]);
    }
    cr_expect_float_eq(supply_rise_s(config, VLCD.rise_s), 0.008, 1e-12);
    cr_expect_float_eq(supply_rise_s(config, VBL.rise_s), 0.032, 1e-12);
}

static void the_genesys_speaks_in_words(void)
{
    static const char *const CASES[][2] = {{"2", "mains"},         {"4", "over-temperature"}, {"8", "over-current"},
                                           {"16", "over-voltage"}, {"32", "inhibit"},         {"64", "shutdown"},
                                           {"128", "inhibit"}};
    Instrument *supply = scpi_supply("tdk-genesys", GENESYS);
    double amperes = 0;
    mock_set(mock, "MEAS:CURR", "010.02\r");
    mock_set(mock, "SOUR:MOD", "CV\r");
    mock_script(mock, "OUTP:STAT?", "ON\r\n");
    expect_done(supply_switch(supply, true, &error) && supply_read_current(supply, &amperes, &error));
    cr_expect_eq(amperes, 10.02);
    mock_set(mock, "SOUR:MOD", "CC");
    expect_error(supply_read_current(supply, &amperes, &error), ERROR_READING, "limiting");
    mock_set(mock, "SOUR:MOD", "OFF");
    expect_error(supply_read_current(supply, &amperes, &error), ERROR_READING, "off");
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        mock_set(mock, "STAT:QUES:COND", CASES[i][0]);
        cr_expect_str_eq(trips_of(supply), CASES[i][1]);
    }
}

static void a_pause_also_follows_a_selection(void)
{
    write_scratch("recipes/slow.yaml", "format: 1\nprofile: slow\nextends: rs-hmp\npause: 10 ms\n");
    Instrument *supply = scpi_supply("slow", HMP);
    config->speed = 1;
    double began_s = clock_now_s();
    expect_done(supply_switch(supply, false, &error));
    cr_expect_geq(clock_now_s() - began_s, 0.03, "between four lines");
}

Test(power_vectors, scpi_supplies)
{
    a_pause_also_follows_a_selection();
    the_n6700s_recorded_replies();
    the_hmp_selects_before_every_request();
    the_ngp_selects_on_the_same_line();
    the_genesys_speaks_in_words();
}

static void put_words(int address, const uint16_t *words, size_t count)
{
    for (size_t i = 0; i < count; i++)
        mock_put(mock, TABLE_HOLDING, address + (int)i, words[i]);
}
#define PUT(address, ...) put_words(address, (const uint16_t[]){__VA_ARGS__}, sizeof(uint16_t[]){__VA_ARGS__} / 2)

static uint16_t held(int address)
{
    return mock_get(mock, TABLE_HOLDING, address);
}

static Instrument *riden(uint16_t id, const char *profile)
{
    mock = mock_modbus(MOCK_TCP);
    PUT(0, id, 1, 2, 141);
    Instrument *supply = mock_driver(mock, profile, &config);
    expect_done(instrument_initialize(supply, &error));
    return supply;
}

static void a_ridens_steps_go_by_its_id(void)
{
    static const struct {
        uint16_t id, per_v, per_a;
        const char *model;
    } MODELS[] = {{60061, 100, 1000, "RD6006"}, {60062, 100, 1000, "RD6006"}, {60065, 1000, 10000, "RD6006P"},
                  {60121, 100, 100, "RD6012"},  {60181, 100, 100, "RD6018"},  {60241, 100, 100, "RD6024"},
                  {60301, 100, 100, "RD6030"}};
    for (size_t i = 0; i < G_N_ELEMENTS(MODELS); i++) {
        Instrument *supply = riden(MODELS[i].id, "riden-rd60");
        cr_expect_str_eq(identity_of(supply), text("%s 65538 141", MODELS[i].model));
        expect_done(supply_prepare(supply, &(SupplySettings){12, 12, 5, 14, NAN}, &error));
        cr_expect(held(8) == 12 * MODELS[i].per_v && held(9) == 5 * MODELS[i].per_a &&
                      held(82) == 14 * MODELS[i].per_v && held(83) == 49 * MODELS[i].per_a / 10,
                  "%s", MODELS[i].model);
    }
    expect_error(supply_prepare(riden(60065, "riden-rd60"), &(SupplySettings){12, 12, 5, 66, NAN}, &error),
                 ERROR_UNSAFE, "66 does not fit its register over_voltage");
    Instrument *ranged = riden(60125, "riden-rd60");
    expect_error(supply_prepare(ranged, &VLCD, &error), ERROR_UNSAFE, "no rating for \"RD6012P\"");
    PUT(0, 5005);
    expect_error(instrument_initialize(ranged, &error), ERROR_INSTRUMENT, "\"5005\", which does not fit");
}

static void a_riden_is_watched_in_one_request(void)
{
    Instrument *supply = riden(60241, "riden-rd60");
    double amperes = 0;
    unsigned trips = 0;
    PUT(16, 2);
    expect_done(supply_prepare(supply, &VBL, &error));
    cr_expect_str_eq(trips_of(supply), "none", "an earlier run's");
    expect_done(supply_switch(supply, true, &error));
    cr_expect_str_eq(trips_of(supply), "none", "it cannot have tripped and be on");
    PUT(18, 0);
    cr_expect_str_eq(trips_of(supply), "over-current");
    PUT(10, 2400, 684, 0, 0, 0, 0, 0, 0, 1);
    mock_take_log(mock);
    cr_expect_str_eq(trips_of(supply), "none");
    cr_expect_str_eq(mock_take_log(mock), "01 03 00 08 00 0B\n");
    expect_done(supply_read_current(supply, &amperes, &error));
    cr_expect_eq(amperes, 6.84);
    PUT(11, 2000);
    expect_error(supply_read_current(supply, &amperes, &error), ERROR_READING, "far above its limit");
    PUT(16, 3);
    expect_error(supply_read_trips(supply, &trips, &error), ERROR_READING, "a code that its profile lacks");
    PUT(16, 0);
    PUT(8, 4800);
    expect_error(supply_read_trips(supply, &trips, &error), ERROR_UNSAFE, "voltage is 48, not 24");
    mock_fault(mock, FAULT_IGNORED);
    expect_error(supply_set_voltage(supply, 23, &error), ERROR_INSTRUMENT, "voltage was set to 23, and reads 48");
    PUT(82, 6200);
    mock_fault(mock, FAULT_EXCEPTION);
    expect_error(supply_read_trips(supply, &trips, &error), ERROR_INSTRUMENT, "reading holding 8");
    expect_error(supply_switch(supply, true, &error), ERROR_UNSAFE, "over_voltage is 62, not 26.9");
}

/* Neither is a Riden's; a model that has them needs only this. */
static void a_profile_alone_adds_a_watchdog_a_slew_and_a_pause(void)
{
    write_scratch("recipes/mine.yaml", "format: 1\nprofile: mine\nextends: riden-rd60\npause: 20 ms\nregisters:\n"
                                       "  watchdog_delay: {table: holding, address: 90, scale: 0.1, source: shay}\n"
                                       "  slew: {table: holding, address: 92, count: 2, float: yes, "
                                       "low_word_first: yes, source: shay}\n");
    Instrument *supply = riden(60241, "mine");
    expect_done(supply_prepare(supply, &VBL, &error) && supply_set_watchdog(supply, 4, &error));
    cr_expect(held(90) == 40 && held(92) == 0 && held(93) == 0x4416, "600 V/s is 44160000");
    config->speed = 1;
    double began_s = clock_now_s();
    expect_done(supply_set_watchdog(supply, 0, &error));
    cr_expect(held(90) == 0 && clock_now_s() - began_s >= 0.02);
}

static void an_eas_values_are_shares_of_its_rating(void)
{
    double volts = 0;
    double amperes = 0;
    unsigned trips = 0;
    mock = mock_modbus(MOCK_TCP);
    PUT(1, 0x5053, 0x2039, 0x3038, 0x302D, 0x3630); /* PS 9080-60 */
    PUT(151, 0x3132, 0x3334);
    PUT(121, 0x42A0, 0, 0x4270, 0, 0x47F1, 0x2000); /* 80, 60, 123456 */
    PUT(505, 0, 0x0803);                            /* idle, under USB control */
    Instrument *supply = mock_driver(mock, "ea-ps9000", &config);
    cr_expect_eq(config->profile->unit, 0);
    expect_done(instrument_initialize(supply, &error));
    cr_expect_str_eq(identity_of(supply), "PS 9080-60 1234 -");
    cr_expect_eq(supply_rating(supply)->power_w, 123456);
    mock_take_log(mock);
    expect_done(supply_prepare(supply, &VBL, &error));
    const char *log = mock_take_log(mock);
    cr_expect(g_str_has_prefix(log, "01 05 01 92 FF 00\n01 03 01 F9 00 02\n01 05 01 95 00 00\n01 03 01 F9 00 02\n"
                                    "01 05 01 9B FF 00\n"),
              "remote, off, acknowledge; and no coil is read: %s", log);
    cr_expect(held(500) == 15728 && held(501) == 11359 && held(502) == 0xCCCC && held(550) == 17629);
    cr_expect_str_eq(trips_of(supply), "none");
    expect_error(supply_switch(supply, true, &error), ERROR_INSTRUMENT, "output was set to 1, and reads 0");

    PUT(505, 0, 0x0883, 13107, 8738);
    expect_done(supply_switch(supply, true, &error) && supply_read_voltage(supply, &volts, &error) &&
                supply_read_current(supply, &amperes, &error));
    cr_expect(volts == 20 && amperes == 10);
    PUT(506, 0x0C83);
    expect_error(supply_read_current(supply, &amperes, &error), ERROR_READING, "limiting");
    PUT(506, 0x0E83);
    expect_error(supply_read_current(supply, &amperes, &error), ERROR_READING, "unregulated");
    for (int bit = 15; bit <= 19; bit++) {
        PUT(505, (uint16_t)(1U << bit >> 16), (uint16_t)(0x0803 | 1U << bit));
        cr_expect_str_eq(trips_of(supply), "alarm");
    }
    PUT(505, 0, 0x0081);
    expect_error(supply_read_trips(supply, &trips, &error), ERROR_UNSAFE, "remote is 0, not 1");
    PUT(121, 0, 0);
    expect_error(instrument_initialize(supply, &error), ERROR_READING, "rated_voltage reads 0");
}

static void the_adams_output_5_is_number_22(void)
{
    uint32_t levels = 0;
    mock = mock_modbus(MOCK_TCP);
    Instrument *io = mock_driver(mock, "adam-6050", &config);
    mock_put(mock, TABLE_DISCRETE, 11, 1);
    expect_done(io_write_outputs(io, 1 << 5, 1 << 5, &error) && io_clear_watchdog(io, &error) &&
                io_read_inputs(io, &levels, &error));
    cr_expect_eq(levels, 1 << 11);
    cr_expect_str_eq(mock_take_log(mock), "01 05 00 15 FF 00\n01 01 00 10 00 06\n01 02 00 00 00 0C\n");
}

static void the_leadshine_manuals_frame(void)
{
    uint16_t words[] = {1, 0, 0x2710, 0, 0x2710, 0x2710, 0, 0x10};
    mock = mock_modbus(MOCK_RTU);
    Instrument *drive = mock_driver(mock, "leadshine-rs", &config);
    config->unit = 7;
    expect_done(
        registers_write(drive, &(Register){.table = TABLE_HOLDING, .address = 0x6200, .count = 8}, words, &error));
    cr_expect_str_eq(mock_take_log(mock),
                     "07 10 62 00 00 08 10 00 01 00 00 27 10 00 00 27 10 27 10 00 00 00 10 8D 50\n");
}

Test(power_vectors, modbus_devices)
{
    a_ridens_steps_go_by_its_id();
    a_riden_is_watched_in_one_request();
    an_eas_values_are_shares_of_its_rating();
    the_adams_output_5_is_number_22();
    the_leadshine_manuals_frame();
    a_profile_alone_adds_a_watchdog_a_slew_and_a_pause();
}

static const char *objection_to(const char *file, const char *yaml)
{
    g_autoptr(GError) error = NULL;
    const char *path = write_scratch(file, yaml);
    g_autoptr(Catalog) catalog =
        catalog_open(g_str_has_prefix(file, "recipes/") ? scratch("recipes") : NULL, steps_compile_plan, &error);
    G_GNUC_UNUSED g_autoptr(Bench) bench = NULL;
    if (catalog && g_str_has_prefix(file, "recipes/"))
        catalog_profile(catalog, "mine", &error);
    else if (catalog)
        bench = bench_load(catalog, path, &error);
    return text("%s", error ? error->message : "none");
}

Test(power_vectors, mistakes_in_profiles_and_bench_files)
{
    static const char *const PROFILES[][3] = {
        {"rs-hmp", "commands: {select: {set: INST:NSEL 1}}", "needs {channel}"},
        {"rs-hmp", "commands: {mode: {words: {regulating: CV, limiting: CC}}}", "not both"},
        {"rs-hmp", "commands: {output: {until_on: yes}}", "\"until_on\" is for trips only"},
        {"tdk-genesys", "commands: {mode: {words: {limiting: ~}}}", "needs \"limiting\""},
        {"riden-rd60", "registers: {trips: {codes: ~, bits: {alarm: 0x10000}}}", "65535"},
        {"riden-rd60", "registers: {model: {names: {RD6006: 60061}}}", "a model's number"},
        {"riden-rd60", "registers: {serial: {count: 3}}", "a count of 1 or 2"},
        {"riden-rd60", "registers: {over_voltage: ~}", "\"over_voltage\" is missing"},
        {"riden-rd60", "registers: {voltage: {table: input}}", "cannot be in the input table"},
        {"riden-rd60", "ratings: ~", "or registers that tell them"},
        {"ea-ps9000", "registers: {rated_power: ~}", "needs \"rated_power\" beside it"},
    };
    static const char *const BENCHES[][3] = {
        {"rs-ngp, channel: 1", "rs-ngp, channel: 2", "none"},
        {"rs-ngp, channel: 2", "rs-ngp, channel: 2", "the same instrument"},
        {"rs-hmp, channel: 1", "rs-hmp, channel: 2", "none"},
        {"rs-ngp, rise: 5 ms", "rs-ngp, channel: 2", "the station sets the rise time"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(PROFILES); i++)
        expect_contains(objection_to("recipes/mine.yaml", text("format: 1\nprofile: mine\nextends: %s\n%s\n",
                                                               PROFILES[i][0], PROFILES[i][1])),
                        PROFILES[i][2]);
    for (size_t i = 0; i < G_N_ELEMENTS(BENCHES); i++)
        expect_contains(objection_to("bench.yaml", text("format: 1\nstation: s\nfixtures:\n  A:\n    suffixes: [ZMA3]\n"
                                                        "    roles:\n"
                                                        "      vlcd: {address: 127.0.0.1, sense: remote, profile: %s}\n"
                                                        "      vbl: {address: 127.0.0.1, sense: remote, profile: %s}\n",
                                                        BENCHES[i][0], BENCHES[i][1])),
                        BENCHES[i][2]);
}
