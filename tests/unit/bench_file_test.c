/* Bench files, and what a fixture will and will not run. */
#include "instruments/roles/access.h"
#include "station/bench/wiring.h"
#include "station/engine/plan_fit.h"
#include "tests/unit/written.h"

TestSuite(bench_file, .fini = test_cleanup);

#define AXIS "{profile: leadshine-rs, address: \"127.0.0.1:8\", pulses_per_mm: 100, rpm: 600, "
#define GANTRY(x, y) "probe: {x: " AXIS "unit: 1, " x "}, y: " AXIS "unit: 2, " y "}}"

Test(bench_file, it_reads_as_written)
{
    const char *written = replaced(BENCH_FILE, "line1-st3", "0123");
    written = replaced(written, "FLM2, ZMA3, SCA1, FJM1, SEF1", "zma3, ZMA3");
    written = replaced(written, "vbl: {profile: keysight-n5700", "VBL: {serial: no, profile: Keysight-N5700");
    const Bench *bench = load_bench(open_catalog(NULL), text("%s        inverted: [seated]\n", written));
    const Fixture *fixture = bench_find_fixture(bench, NULL, NULL);
    cr_assert(fixture && fixture == bench_find_fixture(bench, "a", NULL) && !bench_find_fixture(bench, "B", NULL));
    cr_expect_str_eq(bench->station, "0123");
    cr_expect(!bench->simulated && bench->speed == 1 && fixture->manual_probe && fixture->recipes->len == 1);
    cr_expect_str_eq(fixture_role(fixture, "vbl")->config.serial, "no");
    cr_expect_eq(fixture_role(fixture, "vbl")->lead_resistance_ohm, 0.012);
    cr_expect(wiring_is_active(&fixture->wiring, "interlock", 1) && wiring_is_active(&fixture->wiring, "seated", 1));
    cr_expect_not(wiring_is_active(&fixture->wiring, "interlock", 2) ||
                  wiring_is_active(&fixture->wiring, "seated", 2));
    uint32_t levels = 0;
    cr_assert(
        wiring_option_levels(&fixture->wiring, &((const Recipe *)fixture->recipes->pdata[0])->panel, &levels, NULL));
    cr_expect_eq(levels, 1 << 4 | 1 << 5 | 1 << 6);
}

/* The bench file with one change, and a mark at the end of the line where that change ends. */
static const char *changed_bench(const char *old, const char *replacement)
{
    GString *written = g_string_new(replaced(BENCH_FILE, old, replacement));
    const char *end = written->str + (strstr(BENCH_FILE, old) - BENCH_FILE) + strlen(replacement);
    g_string_insert(written, strchr(end, '\n') - written->str, " #!");
    return keep(g_string_free(written, FALSE), g_free);
}

Test(bench_file, a_refusal_names_the_line_and_the_cause)
{
    const char *cases[][3] = {
        {"station:", "staton:", "did you mean \"station\"?"},
        {"line1-st3", "\"a\\nb\"", "one line of text"},
        {"line1-st3", "a\nspeed: 10", "only a simulated bench may have a speed"},
        {"line1-st3", "a\nsimulated: yes\nspeed: 2e6", "from 1 to 1000000"},
        {"line1-st3", "a\nwork_orders: {0123: FML2}", "did you mean \"FLM2\"?"},
        {"  A:", "  A 1:", "a fixture's name is"},
        {"  A:", "  a: {}\n  A:", "duplicate key \"A\", first given on line 4"},
        {"SEF1", "SFE1", "no recipe \"SFE1\"; did you mean \"SEF1\"?"},
        {"[FLM2, ZMA3, SCA1, FJM1, SEF1]", "[]", "list the suffixes"},
        {"SEF1]", "SEF1]\n    waivers: {cct: }", "the waiver of cct needs a reason"},
        {"meter:", "metre:", "unknown role \"metre\"; did you mean \"meter\"?"},
        {"dmm:", "VLCD:", "duplicate key \"VLCD\", first given on line 7"},
        {"dmm:", "probe.x:", "a role's name is"},
        {"keysight-n6700", "keysight-6700", "did you mean \"keysight-n6700\"?"},
        {"keysight-n5700", "keysight-n5700, channel: 2", "drives one output"},
        {"keysight-n5700", "riden-rd60, channel: 2", "A Modbus address is \"unit\""},
        {"keysight-n5700, address: \"", "ea-ps9000, address: \"rtu+tcp://",
         "over rtu+tcp, a Modbus unit is 1 to 247, and the profile's is not"},
        {"keysight-n5700", "keysight-n5700, rise: 8 s", "did you mean 8 ms?"},
        {"admesy", "keysight-n5700", "is a profile for role supply"},
        {"\"127.0.0.1:4\"", "\"127.0.0.1:99999\"", "is not an address"},
        {"\"127.0.0.1:4\"", "\"127.0.0.1:4\", calibration_due: 31/03/2027", "must be a date"},
        {"\"127.0.0.1:6\"", "\"127.0.0.1:2\"", "the same instrument as vbl of fixture A (line 8)"},
        {"keysight-n5700, address: \"127.0.0.1:2\"", "keysight-n6700, address: \"127.0.0.1:1\"",
         "the same instrument as vlcd"},
        {"keysight-n5700, address: \"127.0.0.1:2\"", "keysight-n6700, channel: 2, address: \"127.0.0.1:1\"", NULL},
        {"\"127.0.0.1:5\", unit: 1", "/dev/ttyUSB9, unit: 0", "on a serial port, a Modbus unit is 1 to 247"},
        {"\"127.0.0.1:5\", unit: 1}",
         "/dev/ttyUSB9}\n      scale: {profile: generic-modbus, address: /dev/ttyUSB9, unit: 2, line: 38400 8N1}",
         "ambient is also on this port, with other line settings"},
        {"\"127.0.0.1:6\"", "\"tcpip0::LOCALHOST::2::socket\"", "the same instrument as vbl"},
        {"\"127.0.0.1:6\"}", "127.0.0.9}\n      load: {profile: generic-scpi, address: \"TCPIP::127.0.0.9::INSTR\"}",
         "the same instrument as dmm"},
        {"\"127.0.0.1:5\", unit: 1}",
         "/dev/ttyS0}\n      scale: {profile: generic-modbus, address: \"ASRL1::INSTR\", line: 9600 8N1}",
         "the same instrument as ambient"},
        {"\"127.0.0.1:5\", unit: 1}",
         "\"127.0.0.1:5\"}\n      scale: {profile: generic-modbus, address: \"rtu+tcp://127.0.0.1:5\", unit: 2}",
         "write rtu+tcp:// for both or for neither"},
        {"\"127.0.0.1:1\", channel: 1, sense: remote}\n      vbl: {profile: keysight-n5700, address: \"127.0.0.1:2\"",
         "/dev/ttyS0, line: 9600 8N1, sense: remote}\n      vbl: {profile: keysight-n6700, address: /dev/ttyS0, "
         "line: 9600 8N1, channel: 2",
         NULL},
        {"\"127.0.0.1:4\"", "/dev/ttyUSB9, line: 38400 7E2 RTS/CTS", NULL},
        {"\"127.0.0.1:4\"", "\"rtu+tcp://127.0.0.1:4\"", "admesy does not speak Modbus"},
        {"\"127.0.0.1:4\"", "\"TCPIP::127.0.0.1::hislip0::INSTR\"", "HiSLIP is not supported"},
        {"admesy, address: \"127.0.0.1:4\"", "cr-100, address: \"TCPIP::127.0.0.1::INSTR\"", "carries SCPI only"},
        {"\"127.0.0.1:5\"", "\"udp://127.0.0.1:5\"", "xy-md02 speaks Modbus"},
        {"\"127.0.0.1:5\"", "/dev/ttyUSB9, line: 9600 7E1", "8 data bits"},
        {"unit: 1", "unit: 250", "0 to 247, or 255"},
        {", sense: remote", "", "either \"sense: remote\" or its \"lead_resistance\""},
        {"12 mohm", "12 mohm, sense: remote", "either \"sense: remote\""},
        {"12 mohm", "12", "needs a unit"},
        {"12 mohm", "0,012 ohm", "ambiguous"},
        {"probe: manual", "probe: by hand", "probe is \"manual\", or has the axes"},
        {"probe: manual", GANTRY("centre: 3 m, travel: 2 m", "centre: 1 m, travel: 2 m"),
         "its centre within its travel"},
        {"watchdog: 2 s", "watchdog: 100 ms", "longer than the timeout"},
        {"vbl_permit: 1", "vbl_permit: 0", "backlight_enable and vbl_permit are both on channel 0"},
        {"bit_select: 5", "bit_select: 2", "video_gate and bit_select are both on channel 2"},
        {"bit_select: 5", "bit_select: 8", "from 0 to 7"},
        {"vbl_permit", "vbl_permitt", "did you mean \"vbl_permit\"?"},
        {"backlight_enable: 0, ", "", "\"backlight_enable\" is missing"},
        {"interlock: 0, ", "", "\"interlock\" is missing"},
        {"seated", "seeted", "did you mean \"seated\"?"},
        {"pcid: low", "pcid: 0", "unknown level \"0\""},
    };
    Catalog *catalog = open_catalog(NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        GError *error = NULL;
        const char *written = changed_bench(cases[i][0], cases[i][1]);
        g_autoptr(Bench) bench = bench_load(catalog, write_scratch("bench.yaml", written), &error);
        cr_expect_eq(bench != NULL, !error);
        expect_refusal(take_refusal(&error), scratch("bench.yaml"), written, cases[i][2]);
    }
}

/* "uses" and the roles, or else the refusal. */
static const char *admission(const Recipe *recipe, const char *plan, const Bench *bench)
{
    GError *error = NULL;
    g_autoptr(GPtrArray) roles =
        plan_check_fixture(recipe, recipe_find_plan(recipe, plan, NULL), bench->fixtures->pdata[0], &error);
    const char *used = "uses";
    for (guint i = 0; roles && i < roles->len; i++)
        used = text("%s %s", used, (const char *)roles->pdata[i]);
    return roles ? text("%s.", used) : take_refusal(&error);
}

Test(bench_file, a_plan_needs_its_roles_unless_the_bench_waives_what_they_measure)
{
    const char *no_ambient = "      ambient: {profile: xy-md02, address: \"127.0.0.1:5\", unit: 1}\n";
    const char *no_probe = "      probe: manual\n";
    const struct {
        const char *suffix, *old, *replacement, *waivers, *result;
    } cases[] = {
        {"FLM2", no_probe, no_probe, "", "uses ambient io vbl video vlcd meter."},
        {"SEF1", "probe: manual", GANTRY("centre: 1 m, travel: 2 m", "centre: 0.6 m, travel: 1.2 m"), "",
         "meter probe.x probe.y."},
        {"FLM2", "probe: manual", GANTRY("centre: 0.5 m, travel: 1 m", "centre: 0.6 m, travel: 1.2 m"), "",
         "the gantry cannot reach point top_right"},
        {"FLM2", no_ambient, "", "", "it has no role \"ambient\""},
        {"FLM2", no_ambient, "", "ambient.temperature: no sensor", "can waive ambient.temperature, ambient.humidity"},
        {"FLM2", no_ambient, "", "ambient.*: no sensor", "uses io vbl video vlcd meter."},
        {"FLM2", no_probe, "", "", "needs the role \"probe\""},
        {"FLM2", no_probe, "", "luminance.white.*: fixed probe", "which is waived"},
        {"FLM2", no_probe, "",
         "luminance.white.top*: a, luminance.white.bottom*: a, '*.left': a, '*.right': a, uniformity.*: a",
         "uses ambient"},
        {"FLM2", ", backlight_status: 2", "", "", "no input \"backlight_status\""},
        {"SCA1", ", backlight_status: 2", "", "", "uses ambient"},
        {"SEF1", "pcid: low", "pcid: high", "", "option pin pcid must be low"},
        {"FLM2", "data_format_1: 4", "data_format_1: 3", "", "shares its output"},
        {"FLM2", "      vbl:", "      # vbl:", "vbl.*: no supply", "it has no role \"vbl\""},
    };
    Catalog *catalog = open_catalog(NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        const char *written =
            text("%s    waivers: {%s}\n", replaced(BENCH_FILE, cases[i].old, cases[i].replacement), cases[i].waivers);
        expect_contains(admission(catalog_recipe(catalog, cases[i].suffix, NULL), "line", load_bench(catalog, written)),
                        cases[i].result);
    }
}

Test(bench_file, a_step_is_held_against_the_fixtures_own_instruments)
{
    const Case cases[] = {
        {"query, name: a, role: vlcd, command: 'MEAS:VOLT? (@1)'", "uses vlcd."},
        {"query, name: a, role: dnm, command: 'READ?'", "no role \"dnm\"; did you mean \"dmm\"?"},
        {"query, name: a, role: io, command: 'READ?'", "speaks modbus, not scpi"},
        {"command, role: dmm, command: 'AMPL 2'", "uses dmm."},
        {"command, role: vlcd, command: 'VOLT 12.5,(@1)'", "uses vlcd."},
        {"command, role: vlcd, command: 'VOLT 12.5,(@2)'", "another channel than that of vlcd, which is 1"},
        {"command, role: vlcd, command: 'SOUR2:VOLT 12.5'", "another channel"},
        {"rail, rail: vbl, volts: 25.6 V", "uses vbl."},
        {"rail, rail: vbl, volts: 26.4 V", "can be set to 25.62 V at most"}, /* 26.9 V / 1.05 */
        {"command, role: video, command: 'PATT MOVING'", "uses video."},
        {"query, name: a, role: video, command: 'OUTP?'", "uses video."},
        {"command, role: video, command: 'OUTP ON'", "would change the generator's output or timing"},
        {"command, role: video, command: ':source:output1:state 0'", "would change"},
        {"command, role: video, command: 'TIMing:CLOCk 9e7'", "would change"},
        {"query, name: a, role: video, command: 'link:type LVDS'", "would change"},
        {"read_register, name: a, role: vlcd, table: input, address: 0", "speaks scpi, not modbus"},
        {"write_register, role: io, table: coil, address: 7, value: 1", "uses io."},
        {"write_register, role: io, table: coil, address: 0, value: 1",
         "only an output that the bench file does not name"},
        {"write_register, role: io, table: holding, address: 32, value: 255", "only an output"},
    };
    const char *plans = "plans:\n";
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++)
        plans = text("%s  p%zu: [{step: %s}]\n", plans, i, cases[i].written);
    const Recipe *recipe = changed_recipe(plans);
    const Bench *bench = load_bench(open_catalog(NULL), BENCH_FILE);
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++)
        expect_contains(admission(recipe, text("p%zu", i), bench), cases[i].cause);
    expect_contains(admission(changed_recipe("dimming: {apply: 50 %}\n"), "line", bench), "needs a PWM source");
}

static bool may_send(const char *role, const char *command, double *volts)
{
    return access_precheck_command(role, &(Node){NODE_TEXT, "a.yaml", 1, .text = command}, volts, NULL);
}

Test(bench_file, no_spelling_of_a_command_switches_a_rail_or_lifts_its_protection)
{
    const char *refused[] = {
        "OUTP ON",
        "outp 1,(@1)",
        ":OUTPut:STATe OFF",
        " OUTP1 ON",
        "OUTP\tON",
        "OUTP,ON?",
        "OUTP ON?",
        "OUTP?ON",
        "OUTP:PROT:CLE",
        "OUTP:PROT:WDOG OFF",
        "OUTP:PON:STAT AUTO",
        "VOLT MAX",
        "VOLT UP",
        "VOLT",
        "VOLT30",
        "VOLT+30?",
        "VOLT #H1E",
        "VOLT 12,30",
        "VOLT 12,(@1:4)",
        "VOLT 12 30",
        "VOLT 0.012 KV?",
        "VOLT\u00A030?",
        "VOLT:TRIG 30",
        "VOLT:MODE LIST",
        "LIST:VOLT 30",
        "SOUR:LEV 30",
        "VOLT:PROT 40",
        "VOLT:SLEW MAX",
        "VOLT:SENS:SOUR EXT",
        "CURR 50",
        "CURR:PROT:STAT OFF",
        "APPL 30,5",
        "INST:NSEL 2",
        "INIT",
        "INIT:TRAN (@1)",
        "TRIG",
        "*TRG",
        "*RST",
        ":*rst",
        "*RCL 1",
        "*TST?",
        "SYST:REB",
        "CAL:VOLT 60",
        "CAL:STAT?",
        "DISABLE",
        "FORCE:VOLT 30",
        "STATE:RECALL 1",
        "MEAS:VOLT?;:VOLT 30",
        "*CLS;OUTP ON",
        "VOLT 12;PROT 40",
        "MEAS:VOLT?\nOUTP ON",
        "MEAS:VOLT? \rOUTP ON",
        "“MEAS:VOLT?”",
        " ",
    };
    const char *harmless[] = {
        "MEAS:VOLT? (@1)", "VOLT? MAX", "OUTP?", "*IDN?", "*cls", "DISP:TEXT 'A'", ":SENSe:SWEep:POINts 1024,(@1)",
        "INIT:ACQ (@1)"};
    const char *roles[] = {"vlcd", "vbl", "VLCD"};
    double volts = 0;
    for (size_t role = 0; role < G_N_ELEMENTS(roles); role++) {
        for (size_t i = 0; i < G_N_ELEMENTS(refused); i++)
            cr_expect_not(may_send(roles[role], refused[i], &volts), "%s", refused[i]);
        for (size_t i = 0; i < G_N_ELEMENTS(harmless); i++)
            cr_expect(may_send(roles[role], harmless[i], &volts) && isnan(volts), "%s", harmless[i]);
    }
    cr_expect_not(may_send("video", "*RST", &volts) || may_send("video", "PATT MOVING;:OUTP OFF", &volts));
}

Test(bench_file, every_spelling_of_a_voltage_is_held_against_the_modules_range)
{
    const char *spellings[] = {"VOLT 15", "volt 1.5E1,(@1)", ":SOURce:VOLTage:LEVel:IMMediate:AMPLitude +15.0, (@1)",
                               "SOUR1:VOLT 15V", "VOLT  15000 mV"};
    for (size_t i = 0; i < G_N_ELEMENTS(spellings); i++) {
        const Case cases[] = {
            {text("  p: [{step: command, role: vlcd, command: '%s'}] #!", spellings[i]),
             "15 V is outside the module's vlcd range"},
            {text("  p: [{step: query, name: a, role: vlcd, command: '%s'}] #!", spellings[i]), "use a rail step"},
        };
        expect_checks(EXTENDING("FLM2") "plans:\n  line: null\n", cases, G_N_ELEMENTS(cases));
    }
}
