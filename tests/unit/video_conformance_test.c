/* What every pattern generator must do, with the options that its bench file gives it. Each picture is the one that the
 * simulator logs behind the gate. */
#include "instruments/core/io.h"
#include "instruments/core/video.h"
#include "station/bench/wiring.h"
#include "tests/unit/optical_rig.h"

#define STRUCK_FROM 40

TestSuite(video_conformance, .fini = test_cleanup);

/* ZMA3's Table 6, typical, and for PAL. */
static const VideoFormat TYPICAL = {LINK_LVDS, MAPPING_JEIDA, 2, 10, 74.25e6, 960, 1100, 1080, 1125};
static const VideoFormat PAL = {LINK_LVDS, MAPPING_JEIDA, 2, 10, 74.25e6, 960, 1100, 1080, 1350};
static const VideoFormat TOO_SLOW = {LINK_LVDS, MAPPING_JEIDA, 2, 10, 50e6, 960, 1100, 1080, 1125};

typedef struct {
    const Counterpart *counterpart;
    guint fixture;
    Instrument *video;
    Instrument *io;
} Seat;

static Seat take_seat(const Counterpart *counterpart, guint fixture)
{
    return (Seat){counterpart, fixture, counterpart_driver(counterpart, fixture, "video"),
                  counterpart_driver(counterpart, fixture, "io")};
}

static bool start(const Seat *seat, const VideoFormat *format, GError **error)
{
    return video_load_format(seat->video, format, error) &&
           (!video_can_switch(instrument_config(seat->video)->profile) || video_switch(seat->video, true, error));
}

/* The gate is closed anew for each look, since nothing feeds the io's watchdog in between. */
static const char *look(const Seat *seat)
{
    uint32_t gate =
        wiring_output(&((const Fixture *)seat->counterpart->bench->fixtures->pdata[0])->wiring, "video_gate");
    expect_done(io_clear_watchdog(seat->io, &error) && io_write_outputs(seat->io, gate, gate, &error));
    bool is_on = number_at(parse_json(counterpart_control(seat->counterpart, seat->fixture, "state")), "video") == 1;
    return is_on ? counterpart_last(seat->counterpart, seat->fixture, "pattern") : "nothing";
}

static void expect_picture(const Seat *seat, const char *picture)
{
    const char *seen = look(seat);
    cr_expect_str_eq(seen, picture, "%s shows %s, not %s, after \"%s\"", seat->counterpart->profile, seen, picture,
                     counterpart_last(seat->counterpart, seat->fixture, "fault"));
}

static void check_pictures(const Counterpart *counterpart)
{
    /* 341 and 682 are 85 and 170 in 8 bits, exactly. */
    static const struct {
        Pattern pattern;
        const char *picture;
    } CASES[] = {
        {{PATTERN_FLAT, .red = 1023}, "FLAT,1023,0,0"},
        {{PATTERN_FLAT, .red = 341, .green = 682, .blue = 1023}, "FLAT,341,682,1023"},
        {{PATTERN_CHECKER, .columns = 8, .rows = 6}, "CHECKER,8,6"},
        {{PATTERN_FLAT, .green = 341}, "FLAT,0,341,0"},
        {{PATTERN_CHECKER, .columns = 2, .rows = 1}, "CHECKER,2,1"},
        {{PATTERN_CHECKER, .columns = 3, .rows = 1}, "CHECKER,3,1"},
        {{PATTERN_CHECKER, .columns = 2, .rows = 2}, "CHECKER,2,2"},
        {{.kind = PATTERN_SUBPIXEL}, "SUBPIXEL"},
        {{.kind = PATTERN_MOVING}, "MOVING"},
        {{PATTERN_STEREO, .first = 1023}, "STEREO,1023,0"},
        {{.kind = PATTERN_FLAT}, "FLAT,0,0,0"},
    };
    Seat seat = take_seat(counterpart, 0);
    const InstrumentConfig *config = instrument_config(seat.video);
    expect_done(start(&seat, &TYPICAL, &error));
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        expect_done(video_admit_pattern(config, &CASES[i].pattern, &error) &&
                    video_show(seat.video, &CASES[i].pattern, &error));
        expect_picture(&seat, CASES[i].picture);
    }

    /* 63 x 255 / 1023 is nearest to 16, and 16 x 1023 / 255 to 64. */
    const Pattern fine = {PATTERN_FLAT, .red = 63};
    int level = config->video.allows_8_bit_levels ? 64 : 63;
    expect_done(video_show(seat.video, &fine, &error));
    expect_picture(&seat, text("FLAT,%d,0,0", level));
    cr_expect_eq(video_pattern_sent(config, &fine).red, level);

    expect_done(video_load_format(seat.video, &PAL, &error) && video_confirm(seat.video, &error));
    expect_picture(&seat, text("FLAT,%d,0,0", level));

    bool on = false;
    expect_done(video_is_on(seat.video, &on, &error) && on);
    cr_expect(video_can_switch(config->profile) || config->video.gate == GATE_IO);
    if (video_can_switch(config->profile)) {
        expect_done(video_switch(seat.video, false, &error) && video_is_on(seat.video, &on, &error) && !on);
        expect_picture(&seat, "nothing");
    }

    /* The referee has seen both timings as legal, and does see one that is not. */
    cr_expect_null(strstr(read_file(counterpart->sim->log), "illegal timing"), "%s", counterpart->profile);
    expect_done(start(&seat, &TOO_SLOW, &error));
    look(&seat);
    expect_contains(read_file(counterpart->sim->log), "illegal timing");

    counterpart_control(counterpart, 0, "reboot video");
    cr_expect(!video_confirm(seat.video, NULL), "%s hides a reboot", counterpart->profile);
    expect_error(video_confirm(seat.video, &error), ERROR_UNSAFE, "video (");
    expect_error(video_show(seat.video, &fine, &error), ERROR_UNSAFE, "video (");
}

Test(video_conformance, it_sends_each_picture_and_timing_and_notices_a_reboot)
{
    for_each_profile("video", "", check_pictures);
}

/* After any error it starts afresh, as the next run would. */
static void check_faults(const Counterpart *counterpart)
{
    for (guint fixture = 0; fixture < PASSING_FAULTS; fixture++) {
        Seat seat = take_seat(counterpart, fixture);
        gint64 since_us = g_get_monotonic_time();
        bool is_started = false;
        for (int step = 0, sound = 0; sound < 2; step++) {
            const Pattern pattern = {PATTERN_FLAT, .red = 341 * (step % 4), .green = 341 * (step / 4 % 4)};
            bool was_struck = *counterpart_last(counterpart, fixture, "fault");
            is_started = (is_started || start(&seat, &TYPICAL, NULL)) && video_show(seat.video, &pattern, NULL);
            if (is_started && (was_struck || *counterpart_last(counterpart, fixture, "fault"))) {
                expect_picture(&seat, text("FLAT,%d,%d,0", pattern.red, pattern.green));
                sound++;
            } else if (!is_started) {
                seat.video = counterpart_driver(counterpart, fixture, "video");
            }
            be_patient(since_us, counterpart->profile);
        }
    }
}

Test(video_conformance, a_fault_gives_the_picture_or_an_error_and_then_the_picture)
{
    for (int place = 0; place < fault_places(); place++) {
        for_each_profile("video", fault_flags("video", STRUCK_FROM + place), check_faults);
        test_cleanup();
    }
}
