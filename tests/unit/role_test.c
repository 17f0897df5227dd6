/* The roles' descriptors, and what they let a recipe send. */
#include "instruments/core/driver.h"
#include "instruments/roles/access.h"
#include "station/bench/sharing.h"
#include "tests/unit/written.h"

TestSuite(role, .fini = test_cleanup);

#define AT_PORT(port) "address: \"127.0.0.1:" #port "\""
#define AXIS(unit, scale) "{profile: leadshine-rs, " AT_PORT(8) ", rpm: 600, unit: " #unit ", " scale "}"
#define LINEAR(unit) AXIS(unit, "pulses_per_mm: 100, centre: 500 mm, travel: 2000 mm")
#define ROTARY(unit) AXIS(unit, "pulses_per_degree: 100, centre: 90 deg, travel: 180 deg")

/* The roles are not in the order of the table. Nothing connects to these addresses. */
static const Fixture *full_fixture(void)
{
    const char *written =
        "format: 1\nstation: s\nfixtures:\n  A:\n    suffixes: [FLM2]\n    roles:\n"
        "      pwm: {profile: generic-scpi-pwm, " AT_PORT(
            1) "}\n"
               "      goniometer: {vertical: " ROTARY(4) ", horizontal: " ROTARY(
                   3) "}\n"
                      "      probe: {y: " LINEAR(2) ", x: " LINEAR(
                          1) "}\n"
                             "      ambient: {profile: xy-md02, " AT_PORT(
                                 2) "}\n"
                                    "      handler: {profile: generic-handler, " AT_PORT(
                                        3) "}\n"
                                           "      vlcd: {profile: keysight-n6700, " AT_PORT(
                                               4) ", channel: 2, sense: remote}\n"
                                                  "      vbl: {profile: riden-rd60, " AT_PORT(
                                                      5) ", sense: remote}\n"
                                                         "      video: {profile: generic-scpi-video, " AT_PORT(
                                                             6) "}\n"
                                                                "      meter: {profile: cr-100, " AT_PORT(
                                                                    7) "}\n"
                                                                       "      tower: {profile: adam-6050, " AT_PORT(
                                                                           9) ", outputs: {pass: 0}}\n"
                                                                              "      chamber: {profile: "
                                                                              "generic-modbus, " AT_PORT(
                                                                                  10) "}\n"
                                                                                      "      dmm: {profile: "
                                                                                      "generic-scpi, " AT_PORT(
                                                                                          11) "}\n"
                                                                                              "      io: {profile: "
                                                                                              "adam-6050, " AT_PORT(
                                                                                                  12) ", watchdog: 9 "
                                                                                                      "s, outputs: "
                                                                                                      "{backlight_"
                                                                                                      "enable: 0}, "
                                                                                                      "inputs: "
                                                                                                      "{interlock: "
                                                                                                      "0}}\n";
    return load_bench(open_catalog(NULL), written)->fixtures->pdata[0];
}

static const char *roles_with(const Fixture *fixture, unsigned traits)
{
    const char *names = "";
    for (const Role *role = NULL; (role = fixture_next_role(fixture, traits, role));)
        names = text("%s %s", names, role->config.role);
    return names;
}

Test(role, every_descriptor_is_whole)
{
    for (const RoleType *const *row = ROLE_TYPES; *row; row++) {
        const RoleType *type = *row;
        cr_expect_eq(role_type_find(type->name), type, "%s has two rows", type->name);
        cr_expect(type->help && type->instrument->drivers[0].protocol, "%s", type->name);
        cr_expect(!role_has(type, ROLE_SIGNAL_SOURCE) == !type->switch_off && !type->switch_off == !type->is_on,
                  "%s: a signal source, and no other role, has switch_off and is_on", type->name);
        for (int rank = 1; rank < type->golden_rank; rank++)
            cr_expect(role_with_golden_rank(rank), "the golden check would stop before %s", type->name);
        cr_expect(!type->golden_rank || role_with_golden_rank(type->golden_rank) == type->name, "%s", type->name);
    }
}

Test(role, a_run_adds_its_roles_in_the_order_that_recordings_have)
{
    const Fixture *fixture = full_fixture();
    cr_expect_str_eq(roles_with(fixture, ROLE_USED_ALWAYS), " handler");
    cr_expect_str_eq(roles_with(fixture, ROLE_USED_WITH_METER),
                     " probe.x probe.y goniometer.horizontal goniometer.vertical");
    cr_expect_str_eq(roles_with(fixture, ROLE_USED_WITH_POWER), " ambient pwm");
    cr_expect_str_eq(roles_with(fixture, ROLE_SIGNAL_SOURCE), " pwm");
    const char *golden[] = {"meter", "video", "vlcd", "vbl"};
    for (int i = 0; i < 4; i++)
        cr_expect_str_eq(role_with_golden_rank(i + 1), golden[i]);
}

/* A NULL `cause` means that it must be allowed. */
static void expect_outcome(bool allowed, GError **error, const char *cause, const char *what)
{
    const char *refusal = take_refusal(error);
    cr_expect(allowed == !cause && allowed == !refusal, "%s: %s", what, refusal ? refusal : "allowed");
    if (cause && refusal)
        expect_contains(refusal, cause);
}

Test(role, each_allows_its_own_commands)
{
    const char *cases[][3] = {
        {"dmm", "*RST;CONF:VOLT", NULL},
        {"handler", "DOOR OPEN", NULL},
        {"vlcd", "DISP:TEXT 'A'", NULL},
        {"vlcd", "OUTP ON", "could upset the power sequence"},
        {"video", "PATT MOVING", NULL},
        {"video", "OUTP?", NULL},
        {"video", "OUTP ON", "would change the generator's output or timing"},
        {"video", "*RST", "could upset the power sequence"},
        {"pwm", "OUTP?", NULL},
        {"pwm", "OUTP ON", "could drive the dimming pin"},
        {"pwm", "OUTP,ON?", "could drive the dimming pin"},
        {"pwm", "OUTP? ;OUTP ON", "could drive the dimming pin"},
        {"meter", "*IDN?", "meter (cr-100) speaks cr, not scpi"},
        {"io", "*IDN?", "io (adam-6050) speaks modbus, not scpi"},
    };
    const Fixture *fixture = full_fixture();
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        GError *error = NULL;
        const Node command = {NODE_TEXT, "a.yaml", 1, .text = cases[i][1]};
        bool allowed = access_precheck_command(cases[i][0], &command, &(double){0}, &error) &&
                       access_check_command(fixture_role(fixture, cases[i][0]), command.text, &error);
        expect_outcome(allowed, &error, cases[i][2], command.text);
    }
}

Test(role, each_allows_its_own_registers)
{
    const char *read_only = "but not write them";
    const char *cases[][2] = {{"ambient", NULL},
                              {"chamber", NULL},
                              {"vbl", read_only},
                              {"tower", read_only},
                              {"probe.x", read_only},
                              {"goniometer.vertical", read_only},
                              {"io", "only an output that the bench file does not name"}};
    const Fixture *fixture = full_fixture();
    GError *error = NULL;
    /* The first output of an ADAM-6050. */
    Register coil = {.table = TABLE_COIL, .address = 16};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        const Role *role = fixture_role(fixture, cases[i][0]);
        expect_outcome(access_check_register_read(role, &error), &error, NULL, cases[i][0]);
        expect_outcome(access_check_register_write(role, &coil, &error), &error, cases[i][1], cases[i][0]);
    }
    coil.address++;
    cr_expect(access_check_register_write(fixture_role(fixture, "io"), &coil, NULL));
    expect_outcome(access_check_register_read(fixture_role(fixture, "dmm"), &error), &error, "speaks scpi, not modbus",
                   "dmm");
}

Test(role, one_that_says_nothing_allows_nothing)
{
    const Fixture *fixture = full_fixture();
    RoleType type = {.name = "new"};
    Role scpi = *fixture_role(fixture, "dmm");
    Role modbus = *fixture_role(fixture, "ambient");
    const Register word = {.table = TABLE_HOLDING};
    GError *error = NULL;
    scpi.type = modbus.type = &type;
    expect_outcome(access_check_command(&scpi, "*IDN?", &error), &error, "may send nothing to dmm", "query");
    expect_outcome(access_check_register_read(&modbus, &error), &error, "neither read nor write", "read");
    expect_outcome(access_check_register_write(&modbus, &word, &error), &error, "neither read nor write", "write");

    type.access = &ACCESS_READ_ONLY;
    cr_expect(access_check_command(&scpi, "*IDN?", NULL) && access_check_register_read(&modbus, NULL));
    cr_expect_not(access_check_command(&scpi, "OUTP ON", NULL) || access_check_command(&scpi, "*TST?", NULL) ||
                  access_check_register_write(&modbus, &word, NULL));
}

Test(role, a_rails_voltage_command_may_name_only_its_own_channel)
{
    const Role *vlcd = fixture_role(full_fixture(), "vlcd");
    for (const char *const *command = SLOTS("VOLT 12", "VOLT 12,(@2)", "SOUR2:VOLT 12"); *command; command++)
        cr_expect(access_check_channel(vlcd, *command, NULL), "%s", *command);
    for (const char *const *command = SLOTS("VOLT 12,(@1)", "SOUR3:VOLT 12"); *command; command++)
        cr_expect_not(access_check_channel(vlcd, *command, NULL), "%s", *command);
}

Test(role, what_goes_with_a_shared_meter_takes_no_writes)
{
    const Fixture sharing = {.meter_neighbours = 1};
    for (const char *const *role = SLOTS("meter", "waveform", "probe.y", "goniometer.horizontal"); *role; role++)
        cr_expect(!sharing_check_write(&sharing, *role, NULL) && sharing_check_write(&(Fixture){0}, *role, NULL), "%s",
                  *role);
    cr_expect(sharing_check_write(&sharing, "video", NULL) && sharing_check_write(&sharing, "goniometer", NULL));
}
