/* What the simulator's counterparts never do, from scripted peers; and the bench file's options for a generator. */
#include "instruments/core/meter.h"
#include "instruments/core/video.h"
#include "tests/unit/optical_rig.h"

#include <arpa/inet.h>
#include <math.h>
#include <poll.h>
#include <stdatomic.h>
#include <unistd.h>

TestSuite(optical_drivers, .fini = test_cleanup);

/* A UDP peer that answers datagrams from a script, in order, and notes what it was sent. In a reply, | parts datagrams.
 */
typedef struct {
    int socket;
    GAsyncQueue *replies;
    GAsyncQueue *heard;
    atomic_bool ending;
    GThread *thread;
} Peer;

static void *answer(void *data)
{
    Peer *peer = data;
    while (!peer->ending) {
        char request[1024];
        struct sockaddr_in from;
        socklen_t size = sizeof from;
        if (poll(&(struct pollfd){peer->socket, POLLIN, 0}, 1, 20) <= 0)
            continue;
        ssize_t count = recvfrom(peer->socket, request, sizeof request, 0, (struct sockaddr *)&from, &size);
        g_async_queue_push(peer->heard, g_strndup(request, (size_t)MAX(count, 0)));
        const char *reply = g_async_queue_try_pop(peer->replies);
        g_auto(GStrv) datagrams = g_strsplit(reply ? reply : "", "|", -1);
        for (char **datagram = datagrams; *datagram; datagram++)
            sendto(peer->socket, *datagram, strlen(*datagram), 0, (struct sockaddr *)&from, size);
    }
    return NULL;
}

static void peer_free(void *data)
{
    Peer *peer = data;
    peer->ending = true;
    g_thread_join(peer->thread);
    close(peer->socket);
    g_async_queue_unref(peer->replies);
    g_async_queue_unref(peer->heard);
    g_free(peer);
}

static Instrument *driver_on_peer(const char *profile, Peer **made)
{
    use_test_clock();
    struct sockaddr_in place = {.sin_family = AF_INET, .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    Peer *peer = *made = g_new0(Peer, 1);
    peer->socket = socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    cr_assert(bind(peer->socket, (struct sockaddr *)&place, sizeof place) == 0 &&
              getsockname(peer->socket, (struct sockaddr *)&place, &(socklen_t){sizeof place}) == 0);
    peer->replies = g_async_queue_new();
    peer->heard = g_async_queue_new_full(g_free);
    peer->thread = g_thread_new("peer", answer, peer);
    keep(peer, peer_free);

    InstrumentConfig *config = keep(g_new(InstrumentConfig, 1), g_free);
    *config = (InstrumentConfig){"device", .timeout_s = PATIENT_S, .speed = 1e6};
    expect_done(config->profile = catalog_profile(open_catalog(NULL), profile, &error));
    expect_done(address_parse(keep(arena_new(), (GDestroyNotify)arena_free),
                              text("udp://127.0.0.1:%d", ntohs(place.sin_port)), 0, NULL, &config->address, &error));
    return keep(instrument_new(config), (GDestroyNotify)instrument_free);
}

#define script(peer, ...) script_replies(peer, (const char *[]){__VA_ARGS__, NULL})
static void script_replies(Peer *peer, const char *const *replies)
{
    for (; *replies; replies++)
        g_async_queue_push(peer->replies, (void *)*replies);
}

/* Since the last call, with a | after each; a frame as "2420 0,0". */
static const char *heard(Peer *peer)
{
    const char *all = "";
    for (char *request; (request = keep(g_async_queue_try_pop(peer->heard), g_free));)
        all = request[0] == 2
                  ? text("%s%02X%02X %.*s|", all, request[2], request[3], (int)strlen(request) - 5, request + 4)
                  : text("%s%s|", all, g_strchomp(request));
    return all;
}

#define IDENTITY "OK00,CA-410,00800,CA-VP427A       ,Ver.1.80.0002,80005086,\r"
#define OK "OK00\r"
#define ZEROED "OK00,2\r"
#define MEASURED "OK00,P1,0,0.3362781,0.3559744,12.563168,-0.01,-99999999\r"
#define SET_UP "COM,1|SCS,3|FSC,3|MDS,0|MCH,0|"

Test(optical_drivers, ca410_zeroes_converts_and_keeps_in_step)
{
    Peer *peer = NULL;
    Instrument *meter = driver_on_peer("konica-ca410", &peer);
    Light light;
    script(peer, text("%s%s", MEASURED, IDENTITY), "ER10\r", OK, OK, OK, OK, "OK00,1\r", OK);
    expect_done(instrument_initialize(meter, &error));
    cr_expect_str_eq(heard(peer), "IDO,0,1|" SET_UP "STR,23|ZRC|");
    const Identity *identity = instrument_identity(meter);
    cr_expect_str_eq(text("%s %s %s", identity->model, identity->firmware, identity->serial),
                     "CA-VP427A Ver.1.80.0002 80005086");

    script(peer, ZEROED, MEASURED, "OK00,1\r", ZEROED, MEASURED, "OK00,0\r");
    expect_done(meter_read(meter, &light, &error) && light.luminance == 12.563168);
    expect_done(meter_read(meter, &light, &error) && fabs(light.luminance - 43.04467) < 1e-5 && light.x == 0.3362781);
    heard(peer);

    script(peer, ZEROED, "OK02,P1,0,0.3,0.3,99,0,0\r", OK, MEASURED, "OK00,1\r");
    expect_done(meter_read(meter, &light, &error) && light.luminance == 12.563168);
    cr_expect_str_eq(heard(peer), "STR,23|MES,1|ZRC|MES,1|STR,6|");

    /* It has restarted behind a device server, and light leaks in. */
    script(peer, "OK00,0\r", OK, OK, OK, OK, OK, "ER21\r");
    expect_error(meter_read(meter, &light, &error), ERROR_INSTRUMENT, "\"ZRC\": ER21: light leaked");
    cr_expect_str_eq(heard(peer), "STR,23|" SET_UP "ZRC|");

    script(peer, IDENTITY, OK, OK, OK, OK, OK, MEASURED);
    expect_error(meter_read(meter, &light, &error), ERROR_LINK, "is not the reply to \"STR,23\"");
    script(peer, replaced(IDENTITY, "80005086", "80005087"));
    expect_error(meter_read(meter, &light, &error), ERROR_UNSAFE, "another instrument answers");
}

#define ACK "\006"
#define DATA(text) "\006|\002\020" text "\003"
#define IN_STEP ACK, DATA("5,1080p               ")
#define TIMING DATA("1,1,148500000,2200,1920,70,140,0,0"), DATA("0,0,0,11250,50,0,0,220,1080,0,0,7,8")
#define READ_TIMING "2021 0|2023 0|"
#define FIELD "2860 |2861 0,0,1919,1079|2862 1023,1023,1023,10|2420 0,0|" READ_TIMING

static const VideoFormat ZMA3 = {LINK_LVDS, MAPPING_JEIDA, 2, 10, 74.25e6, 960, 1100, 1080, 1125};
static const Pattern WHITE = {PATTERN_FLAT, 1023, 1023, .blue = 1023};

static Instrument *loaded_astro(Peer **peer)
{
    Instrument *video = driver_on_peer("astro-vg870", peer);
    /* Its LVDS data come as the manual prints them, without a comma before the mapping. */
    script(*peer, IN_STEP, ACK, DATA("1,2,1,5250,20,30,30,330,480,0,60,7,8"), ACK, DATA("0,1,1,0,0,11,0,0,0"), ACK,
           DATA("5,0,1,0,0,10,0,0,0"), ACK, DATA("0,0"), TIMING);
    expect_done(video_load_format(video, &ZMA3, &error));
    return video;
}

Test(optical_drivers, astro_sends_the_published_sequences)
{
    Peer *peer = NULL;
    Instrument *video = loaded_astro(&peer);
    cr_expect_str_eq(heard(peer), "\005|204B 0|2020 0,1,1,148500000,2200,1920,70,140,0,0|2023 0|"
                                  "2022 0,0,0,0,11250,50,0,0,220,1080,0,0,7,8|2029 0|2028 0,5,0,1,0,0,10,0,0,0|2029 0|"
                                  "2420 0,0|2025 0|" READ_TIMING);
    script(peer, ACK, ACK, ACK, ACK, TIMING, ACK, ACK, TIMING);
    expect_done(video_show(video, &WHITE, &error) && video_show(video, &(Pattern){.green = 512}, &error));
    cr_expect_str_eq(heard(peer), FIELD "2862 0,512,0,10|2420 0,0|" READ_TIMING);
}

Test(optical_drivers, astro_is_not_fooled_by_a_doubled_or_a_lost_datagram)
{
    Peer *peer = NULL;
    Instrument *video = loaded_astro(&peer);
    /* A refusal is final. One ACK too many, which shows when the timing is read, is not. */
    script(peer, ACK, ACK, ACK, "\002\02124\003");
    expect_error(video_show(video, &WHITE, &error), ERROR_INSTRUMENT, "error 24");
    heard(peer);

    script(peer, IN_STEP, TIMING, ACK, ACK, ACK, ACK, ACK "|" DATA("1,1,148500000,2200,1920"));
    script(peer, IN_STEP, TIMING, ACK, ACK, ACK, ACK, TIMING);
    expect_done(video_show(video, &WHITE, &error));
    cr_expect(g_str_has_suffix(heard(peer), "2420 0,0|2021 0|\005|204B 0|" READ_TIMING FIELD));

    ((InstrumentConfig *)instrument_config(video))->timeout_s = MEASURED_S;
    script(peer, "", IN_STEP, DATA("1,1,25175000,800,640,96,48,0,0"), DATA("0,0,0,5250,20,0,0,330,480,0,0"));
    expect_error(video_show(video, &WHITE, &error), ERROR_UNSAFE, "its timing is 640x480 of 800x525");
    cr_expect_null(strstr(heard(peer), "2420"), "nothing is run on a generator that has restarted");
}

static void count_measurement(uint16_t *holding, G_GNUC_UNUSED int address)
{
    holding[1] = (uint16_t)(holding[1] + holding[0]);
}

Test(optical_drivers, a_modbus_meter_in_foot_lamberts_with_xyz_and_a_counter_that_sticks)
{
    const char *in_fl = "table: holding, count: 1, float: ~, scale: 3.426259, valid: {max: 20000}, source: template";
    write_scratch("recipes/mine.yaml",
                  text("format: 1\nprofile: mine\nextends: generic-modbus-meter\nregisters:\n  x: ~\n  y: ~\n"
                       "  counter: {table: holding}\n  luminance: {%s}\n  tristimulus_x: {address: 3, %s}\n"
                       "  tristimulus_z: {address: 4, %s}\n",
                       in_fl, replaced(in_fl, "float: ~, ", ""), replaced(in_fl, "float: ~, ", "")));
    Mock *mock = mock_modbus(MOCK_TCP);
    InstrumentConfig *config = NULL;
    Instrument *meter = mock_driver(mock, "mine", &config);
    const uint16_t holding[] = {0, 65535, 100, 50, 250};
    for (int i = 0; i < 5; i++)
        mock_put(mock, TABLE_HOLDING, i, holding[i]);
    Light light;
    mock_on_write(mock, count_measurement);
    expect_done(meter_read(meter, &light, &error));
    cr_expect(fabs(light.luminance - 342.6259) < 1e-9 && fabs(light.x - 0.125) < 1e-9 && fabs(light.y - 0.25) < 1e-9);

    mock_put(mock, TABLE_INPUT, 0, 2);
    expect_error(meter_read(meter, &light, &error), ERROR_READING, "too bright");
    mock_put(mock, TABLE_INPUT, 0, 8);
    expect_error(meter_read(meter, &light, &error), ERROR_INSTRUMENT, "reports a fault");
    mock_put(mock, TABLE_INPUT, 0, 0);
    mock_put(mock, TABLE_HOLDING, 2, 65535);
    expect_error(meter_read(meter, &light, &error), ERROR_READING, "can only be");
    config->timeout_s = MEASURED_S;
    mock_on_write(mock, NULL);
    expect_error(meter_read(meter, &light, &error), ERROR_LINK, "no new measurement");
}

Test(optical_drivers, a_signal_box_that_has_only_stored_programs)
{
    Counterpart counterpart = counterpart_start("video", "generic-modbus-video", "");
    write_scratch("recipes/presets.yaml",
                  "format: 1\nprofile: presets\nextends: generic-modbus-video\nregisters: {link: ~, "
                  "mapping: ~, clock: ~, h_active: ~, h_total: ~, v_active: ~, v_total: ~}\n");
    const char *programs =
        "presets, programs: [{program: 1, link: lvds, mapping: jeida, pixels_per_clock: 2, bits: 10, "
        "clock: 74.25 MHz, h_total: 1100, v_total: 1125}, {program: 9, link: lvds, mapping: vesa, "
        "pixels_per_clock: 2, bits: 10, clock: 74.25 MHz, h_total: 1100, v_total: 1125}]";
    counterpart.bench = load_bench(open_catalog(scratch("recipes")),
                                   replaced(read_file(counterpart.sim->bench), "generic-modbus-video", programs));
    Instrument *video = counterpart_driver(&counterpart, 0, "video");
    VideoFormat format = ZMA3;
    expect_done(video_load_format(video, &format, &error) && video_confirm(video, &error));
    format.mapping++;
    expect_error(video_load_format(video, &format, &error), ERROR_INSTRUMENT, "reports a fault");
    format.v_total = 1350;
    expect_error(video_load_format(video, &format, &error), ERROR_INPUT,
                 "{program: N, link: lvds, mapping: vesa, pixels_per_clock: 2, bits: 10, clock: 74250000 Hz, "
                 "h_total: 1100, v_total: 1350}");
}

#define ASTRO "astro-vg870, gate: io, "
#define QUANTUM "quantum-data, gate: io, "
#define LVDS "link: lvds, mapping: jeida, pixels_per_clock: 2, bits: 10"
#define PROGRAM(name) "{program: " name ", " LVDS ", clock: 74.25 MHz, h_total: 1100, v_total: 1125}"

Test(optical_drivers, a_mistake_in_the_aids_is_refused)
{
    static const Case CASES[] = {
        {ASTRO "programs: [" PROGRAM("7") "], images: [{image: 8, kind: flat, rgb: [1, 2, 3]}]", NULL},
        {"astro-vg870", "lead the link through the io's video_gate, and write \"gate: io\""},
        {"quantum-data, converters: [{" LVDS "}]", "a converter may drive the link with no input"},
        {"generic-scpi-video, settle: 1 s", "only behind \"gate: io\""},
        {"generic-scpi-video, programs: [" PROGRAM("7") "]", "cannot load a stored program"},
        {ASTRO "allow_8_bit_levels: yes", "has 10-bit levels"},
        {ASTRO "converters: [{" LVDS "}]", "takes no converter"},
        {ASTRO "programs: [" PROGRAM("0") "]", "numbers from 1 to 9999"},
        {ASTRO "programs: [" PROGRAM("7") ", " PROGRAM("8") "]", "an earlier program"},
        {ASTRO "programs: [7]", ""},
        {ASTRO "images: [{image: 8, kind: checker, columns: 8}]", "needs \"rows\""},
        {ASTRO "images: [{image: 8, kind: moving, rows: 8}]", "takes no \"rows\""},
        {ASTRO "images: [{image: 8, kind: flat, rgb: []}]", "three levels"},
        {ASTRO "images: [{image: 8, kind: moving}, {image: 9, kind: moving}]", "an earlier image"},
        {QUANTUM "images: [{image: \"a;OUTG 1\", kind: moving}]", "letters, digits"},
        {QUANTUM "converters: [{" LVDS "}, {" LVDS "}]", "cannot choose between them"},
        {QUANTUM "converters: [{link: lvds, mapping: mode1, pixels_per_clock: 2, bits: 10}]", "not a mapping of lvds"},
    };
    Catalog *catalog = open_catalog(NULL);
    const char *base = replaced(BENCH_FILE, "FLM2, ZMA3, SCA1, FJM1, SEF1", "ZMA3");
    for (size_t i = 0; i <= G_N_ELEMENTS(CASES); i++) {
        bool is_ungated = i == G_N_ELEMENTS(CASES);
        Case mistake = is_ungated ? (Case){"astro-vg870, gate: io", "\"video_gate\" among its outputs"} : CASES[i];
        const char *written = replaced(base, "generic-scpi-video", mistake.written);
        written =
            replaced(replaced(written, ":3\"}", ":3\"} #!"), "video_gate: 2, ", is_ungated ? "" : "video_gate: 2, ");
        GError *error = NULL;
        G_GNUC_UNUSED g_autoptr(Bench) bench = bench_load(catalog, write_scratch("bench.yaml", written), &error);
        expect_refusal(take_refusal(&error), scratch("bench.yaml"), written, mistake.cause);
    }
}

Test(optical_drivers, a_converter_bounds_what_may_be_varied)
{
    const char *role =
        QUANTUM "converters: [{link: v-by-one, mapping: mode1, pixels_per_clock: 16, bits: 10, frame_repeat: 2}]";
    const Fixture *fixture =
        load_bench(open_catalog(NULL), replaced(BENCH_FILE, "generic-scpi-video", role))->fixtures->pdata[0];
    const InstrumentConfig *config = &fixture_role(fixture, "video")->config;
    const VideoFormat usual = {LINK_V_BY_ONE, 0, 16, 10, 74.25e6, 240, 275, 2160, 2250};
    VideoFormat varied = usual;
    varied.clock_hz = 67e6;
    expect_done(video_admit_change(config, &usual, &varied, &error));
    varied.clock_hz = 78e6;
    expect_error(video_admit_change(config, &usual, &varied, &error), ERROR_INPUT, "624 MHz is above");
    varied.bits = 8;
    expect_error(video_admit_change(config, &usual, &varied, &error), ERROR_INPUT, "which is its converter's");
}

Test(optical_drivers, a_mistake_in_the_settings_is_refused)
{
    static const Case CASES[] = {
        {"astro-vg870\nsettings: {jeida: {value: 2}}", NULL},
        {"astro-vg870\nsettings: {jeida: {value: 6}} #!", "5"},
        {"astro-vg870\nsettings: {jeda: {value: 2, source: manual}} #!", "did you mean \"jeida\""},
        {"astro-vg870\nsettings: {jeida: ~}", "jeida"},
        {"astro-vg870\nidentity: {pattern: VG, source: manual} #!", "no identity to ask for"},
        {"quantum-data\nsettings: {colour: {value: FRGB 1 2 3}} #!", "needs {red}"},
        {"quantum-data\nsettings: {level_bits: {value: 9}} #!", "8 or 10"},
        {"konica-ca410\nsettings: {setup: {value: [\"SCS,3\\rZRC\"]}} #!", "one line of text"},
        {"admesy\nsettings: {speed: {value: 1, source: manual}} #!", "has no settings"},
        {"generic-modbus-video\nregisters: {h_total: ~}", "needs \"h_total\" beside it"},
    };
    expect_checks("format: 1\nprofile: mine\nextends: ", CASES, G_N_ELEMENTS(CASES));
}

Test(optical_drivers, the_manual_s_examples_are_accepted)
{
    g_auto(GStrv) blocks = g_strsplit(read_file(SOURCE_DIR "/docs/optics.md"), "```", -1);
    Catalog *catalog = open_catalog(NULL);
    const char *usual = "      video: {profile: generic-scpi-video, address: \"127.0.0.1:3\"}\n";
    int count = 0;
    for (char **block = blocks; *block; block++) {
        if (g_str_has_prefix(*block, "yaml\nformat"))
            expect_checks("", &(Case){*block + strlen("yaml\n"), NULL}, 1);
        if (!g_str_has_prefix(*block, "yaml\nvideo:"))
            continue;
        g_autoptr(GString) role = g_string_new(*block + strlen("yaml"));
        g_string_replace(role, "\n", "\n      ", 0);
        const Fixture *fixture =
            load_bench(catalog, replaced(BENCH_FILE, usual, text("%s\n", role->str)))->fixtures->pdata[0];
        for (guint i = 0; i < 2; i++)
            expect_done(video_admit_format(&fixture_role(fixture, "video")->config,
                                           &((const Recipe *)fixture->recipes->pdata[i])->panel.video, &error));
        count++;
    }
    cr_expect_eq(count, 2);
}
