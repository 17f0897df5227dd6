/* Profiles, addresses, and the example bench. Nothing here opens a connection to the example's addresses. */
#include "common/document.h"
#include "instruments/core/video.h"
#include "station/bench/bench.h"
#include "station/engine/plan_fit.h"
#include "station/steps/table.h"
#include "tests/unit/mock.h"

#include <arpa/inet.h>
#include <unistd.h>

static Arena *arena;
static Catalog *catalog;

static void open_catalog(void)
{
    arena = keep(arena_new(), (GDestroyNotify)arena_free);
    expect_done(catalog = catalog_open(NULL, steps_compile_plan, &error));
    keep(catalog, (GDestroyNotify)catalog_close);
}

TestSuite(profile, .init = open_catalog, .fini = test_cleanup);

static bool check(const char *yaml, GError **error)
{
    const Node *root = document_parse(arena, "mine.yaml", yaml, error);
    return root && catalog_check(catalog, root, error);
}

Test(profile, every_installed_one_loads_is_documented_and_says_if_it_is_a_template)
{
    const char *manual = read_file(SOURCE_DIR "/docs/instruments.md");
    g_autoptr(GDir) folder = g_dir_open(SOURCE_DIR "/instruments/profiles", 0, NULL);
    int count = 0;
    for (const char *file; (file = g_dir_read_name(folder)); count++) {
        const char *name = replaced(file, ".yaml", "");
        const char *yaml = read_file(text(SOURCE_DIR "/instruments/profiles/%s", file));
        expect_done(catalog_profile(catalog, name, &error));
        expect_contains(manual, text("`%s`", name));
        cr_expect_eq(g_str_has_prefix(name, "generic-"), strstr(yaml, "\ntemplate: yes\n") != NULL, "%s", name);
    }
    cr_expect_geq(count, 11);
}

Test(profile, a_mistake_is_refused_with_file_line_and_cause)
{
    /* What it extends, the mistake on line 4, and the cause. */
    const char *cases[][3] = {
        {"keysight-n5700", "timout: 1 s", "did you mean \"timeout\""},
        {"watlow-f4t", "registers: {alarm: {expect: ~}}", "alarm needs \"expect\" or \"refuse\""},
        {"watlow-f4t", "registers: {temperature: {count: 1}}", "a float has a count of 2"},
        {"keysight-n5700", "timeout: 1 V", "timeout"},
        {"keysight-n5700", "port: 65536", "65535"},
        {"keysight-n5700", "protocol: cr", "no driver for role supply speaks cr"},
        {"keysight-n5700", "identity: {pattern: '(N57'}", "regular expression"},
        {"keysight-n5700", "identity: {query: \"*RST\\n*IDN?\"}", "one line"},
        {"keysight-n5700", "ratings: {N5763A: {voltage: 12.5 V, current: 120 A, power: 1500 W}}", "source"},
        {"keysight-n5700", "ratings: {N5763A: {voltage: 12.5 V, current: 120 V, power: 1500 W, source: guide}}",
         "current"},
        {"keysight-n5700", "commands: {voltage: {source: guid}}", "not listed under sources; did you mean \"guide\""},
        {"keysight-n5700", "commands: {voltge: {get: 'V?', source: guide}}", "did you mean \"voltage\""},
        {"keysight-n5700", "commands: {over_voltage: ~}", "\"over_voltage\" is missing"},
        {"keysight-n5700", "commands: {voltage: {get: ~}}", "voltage needs \"get\""},
        {"keysight-n5700", "commands: {voltage: {set: VOLT 24}}", "needs {value}"},
        {"keysight-n5700", "commands: {voltage: {get: 'VOLT? {value}'}}", "nothing fills in {value}"},
        {"keysight-n5700", "commands: {clear_trip: {set: \"OUTP:PROT:CLE\\nOUTP ON\"}}", "one line"},
        {"keysight-n5700", "commands: {mode: {bits: {limiting: ~}}}", "needs \"limiting\""},
        {"keysight-n5700", "commands: {mode: {bits: {limiting: 0}}}", "bits"},
        {"keysight-n5700", "commands: {trips: {bits: {over_curent: 2}}}", "did you mean \"over_current\""},
        {"keysight-n5700", "registers: {model: {table: input, address: 0, source: guide}}", "has no registers"},
        {"keysight-n6700", "commands: {voltage: {get: 'VOLT? (@{chanel})'}}", "did you mean \"{channel}\""},
        {"keysight-n6700", "commands: {watchdog: {source: guide}, watchdog_delay: ~}", "needs \"watchdog_delay\""},
        {"admesy", "commands: {measure: {reply: [x, y]}}", "needs \"Y\""},
        {"admesy", "commands: {status: {source: manual}, clear_status: ~}", "needs \"clear_status\""},
        {"admesy", "setup: [{set: ':SENS:AVER {n}', get: ':SENS:AVER?', value: 4, source: drivers}]", "fills in {n}"},
        {"generic-scpi-video", "commands: {pattern: {words: {flat: 'FLAT,{red},{blue}'}}}", "needs {green}"},
        {"generic-scpi-video", "commands: {pattern: {words: {checker: 'CHECK,{cols}'}}}", "fills in {cols}"},
        {"moxa-e1212", "registers: {outputs: {table: holding}}", "outputs cannot be in the holding table"},
        {"moxa-e1212", "registers: {inputs: {table: input}}", "inputs cannot be in the input table"},
        {"moxa-e1212", "registers: {outputs: {count: 33}}", "32"},
        {"moxa-e1212", "commands: {error: {get: 'E?', source: manual}}", "has no commands"},
        {"xy-md02", "identity: {pattern: MD02, source: seller}", "go together"},
        {"xy-md02", "line: 9600 8X1", "not a serial setting"},
        {"xy-md02", "registers: {humidity: {count: 3}}", "at most 2"},
        {"leadshine-rs", "registers: {move: {write: [1, target_low]}}", "needs \"target_high\""},
        {"leadshine-rs", "registers: {stop: {write: [0x10000]}}", "65535"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(GError) error = NULL;
        const char *head = text("format: 1\nprofile: mine\nextends: %s\n", cases[i][0]);
        cr_assert(check(head, NULL));
        check(text("%s%s\n", head, cases[i][1]), &error);
        cr_expect(error_is(error, ERROR_INPUT) && g_str_has_prefix(error->message, "mine.yaml:4: ") &&
                      strstr(error->message, cases[i][2]),
                  "%s: %s", cases[i][1], error ? error->message : "accepted");
    }
    expect_error(check("format: 1\nprofile: mine\nextends: admesi\n", &error), ERROR_INPUT,
                 "mine.yaml:3: no profile \"admesi\"; did you mean \"admesy\"");
}

Test(profile, the_manuals_adapted_generator_loads_and_knows_what_it_lacks)
{
    const char *yaml = strstr(read_file(SOURCE_DIR "/docs/instruments.md"), "format: 1\nprofile: my-generator");
    cr_assert_not_null(yaml);
    g_mkdir_with_parents(scratch("recipes"), 0700);
    write_scratch("recipes/mine.yaml", text("%.*s", (int)strcspn(yaml, "`"), yaml));
    g_autoptr(Catalog) users = NULL;
    const Profile *profile = NULL;
    expect_done((users = catalog_open(scratch("recipes"), steps_compile_plan, &error)) &&
                (profile = catalog_profile(users, "my-generator", &error)));
    cr_expect_str_eq(profile_command(profile, "output")->get, "OUTP?");
    cr_expect_eq(profile_command(profile, "clock")->takes_s, 3);
    const InstrumentConfig unaided = {.profile = profile};
    cr_expect(video_admit_format(&unaided, &(VideoFormat){.link = LINK_V_BY_ONE}, NULL));
    cr_expect(!video_admit_format(&unaided, &(VideoFormat){.link = LINK_LVDS, .mapping = MAPPING_JEIDA}, NULL));
    cr_expect(!video_can_show(profile, &(Pattern){.kind = PATTERN_MOVING}));
}

Test(profile, addresses)
{
    const char *good[][2] = {{"192.0.2.10", "192.0.2.10:5025"},
                             {"192.0.2.10:05555", "192.0.2.10:5555"},
                             {"psu.example", "psu.example:5025"},
                             {"[2001:db8::1]:502", "[2001:db8::1]:502"},
                             {"/dev/ttyUSB0", "/dev/ttyUSB0"}};
    const char *bad[] = {"",
                         ":502",
                         "192.0.2.10:0",
                         "192.0.2.10:65536",
                         "192.0.2.10:scpi",
                         "192.0.2.10 5025",
                         "http://192.0.2.10",
                         "me@192.0.2.10",
                         "2001:db8::1"};
    Address address;
    for (size_t i = 0; i < G_N_ELEMENTS(good); i++) {
        expect_done(address_parse(arena, good[i][0], 5025, "38400 7E2", &address, &error));
        cr_expect_str_eq(address.text, good[i][1]);
    }
    cr_expect(!address.host && address.line.baud == 38400 && address.line.data_bits == 7 &&
              address.line.parity == 'E' && address.line.stop_bits == 2);
    for (size_t i = 0; i < G_N_ELEMENTS(bad); i++)
        expect_error(address_parse(arena, bad[i], 5025, NULL, &address, &error), ERROR_INPUT, "is not an address");
    expect_error(address_parse(arena, "192.0.2.13", 0, NULL, &address, &error), ERROR_INPUT, "192.0.2.13:PORT");
    expect_error(address_parse(arena, "/dev/ttyS0", 0, NULL, &address, &error), ERROR_INPUT, "needs \"line\"");
    expect_error(address_parse(arena, "/dev/ttyS0", 0, "3840 8N1", &address, &error), ERROR_INPUT, "baud");
}

Test(profile, an_instrument_that_is_not_there_is_named_in_the_error)
{
    /* Bound, so that the port is this test's own, but not listening. */
    struct sockaddr_in place = {.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
    int closed = socket(AF_INET, SOCK_STREAM, 0);
    cr_assert(bind(closed, (struct sockaddr *)&place, sizeof place) == 0 &&
              getsockname(closed, (struct sockaddr *)&place, &(socklen_t){sizeof place}) == 0);
    const char *port = text("127.0.0.1:%d", ntohs(place.sin_port));
    const char *cases[][2] = {{"keysight-n5700", port}, {"moxa-e1212", port}, {"xy-md02", scratch("no-such-port")}};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        InstrumentConfig config = {"device", catalog_profile(catalog, cases[i][0], NULL), .unit = 1,
                                   .timeout_s = PATIENT_S};
        expect_done(address_parse(arena, cases[i][1], 0, "9600 8N1", &config.address, &error));
        Instrument *instrument = instrument_new(&config);
        expect_error(instrument_initialize(instrument, &error), ERROR_LINK,
                     text(" at %s): cannot %s", cases[i][1], config.address.host ? "connect: " : "open it"));
        instrument_free(instrument);
    }
    close(closed);
}

static bool admits_all_five(const char *name, const char *yaml, GError **error)
{
    g_autoptr(Bench) bench = bench_load(catalog, write_scratch(name, yaml), error);
    if (!bench)
        return false;
    const Fixture *fixture = bench_find_fixture(bench, NULL, NULL);
    cr_assert_eq(fixture->recipes->len, 5);
    for (guint i = 0; i < fixture->roles->len; i++)
        cr_expect(g_str_has_prefix(((const Role *)fixture->roles->pdata[i])->config.address.text, "192.0.2."));
    for (guint i = 0; i < fixture->recipes->len; i++) {
        const Recipe *recipe = fixture->recipes->pdata[i];
        g_autoptr(GPtrArray) roles = plan_check_fixture(recipe, recipe_find_plan(recipe, "line", NULL), fixture, error);
        if (!roles)
            return false;
    }
    return true;
}

Test(profile, the_example_bench_takes_the_line_plan_also_with_a_manual_probe_and_a_waiver)
{
    const char *example = read_file(SOURCE_DIR "/examples/bench.yaml");
    expect_done(admits_all_five("example.yaml", example, &error));
    const char *lean = text("%.*sprobe: manual\n", (int)(strstr(example, "ambient:") - example), example);
    expect_error(admits_all_five("lean.yaml", lean, &error), ERROR_INPUT, "no role \"ambient\"");
    expect_done(admits_all_five("waived.yaml", text("%s    waivers: {\"ambient.*\": no sensor}\n", lean), &error));
}
