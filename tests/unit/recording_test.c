/* The recorder and the player, with made-up instruments in place of a bench. */
#include "common/clock.h"
#include "station/replay/format.h"
#include "station/replay/player.h"
#include "station/replay/recorder.h"
#include "tests/support/scratch.h"

TestSuite(recording, .fini = test_cleanup);

static WaitResult say(void *answer, GString *reply, G_GNUC_UNUSED GError **error)
{
    cr_assert_not_null(answer, "a replay reached the instrument");
    g_string_append(reply, answer);
    return WAIT_READY;
}

/* NULL if there is no answer. */
static const char *ask(const char *role, const char *request, const char *answer)
{
    g_autoptr(GString) reply = g_string_new(NULL);
    const Call call = {CALL_REGISTER, role, request, strlen(request), say, (void *)answer};
    return tap_call(&call, reply, NULL) == WAIT_READY ? g_intern_string(reply->str) : NULL;
}

static Recorder *begin_recording(void)
{
    Recorder *recorder = keep(recorder_new(), (GDestroyNotify)recorder_free);
    timeline_swap(&recorder_tap(recorder)->timeline);
    recorder_note(recorder, (Entry){ENTRY_START, .reply = span_of("{}")});
    recorder_note(recorder, (Entry){ENTRY_STEP, .detail = NATURE_MEASURES, .code = 1, .request = span_of("step")});
    return recorder;
}

static GString *end_recording(Recorder *recorder)
{
    timeline_swap(NULL);
    return recorder_take(recorder, &(bool){false});
}

static LoadedRecording *load(const GString *chunk, size_t size)
{
    g_autoptr(GBytes) packed = traffic_pack(chunk->str, size);
    g_autoptr(GArray) chunks =
        g_array_append_vals(g_array_new(FALSE, FALSE, sizeof(StoredChunk)), &(StoredChunk){0, packed}, 1);
    return recording_load(&(Recording){NULL, true, chunks}, NULL);
}

static void *ask_the_supply(void *answer)
{
    return (void *)ask("vbl", "read current", answer);
}

Test(recording, each_instrument_keeps_its_order_and_none_waits_for_another)
{
    Recorder *recorder = begin_recording();
    ask("meter", "read light", "350");
    g_thread_join(tap_thread_new("worker", TAP_WORKER, ask_the_supply, "4.2"));
    ask("vlcd", "read current", "0.8");
    ask("meter", "read light", "351");
    double then_s = clock_now_s();
    g_autoptr(GString) chunk = end_recording(recorder);

    g_autoptr(LoadedRecording) recording = load(chunk, chunk->len);
    g_autoptr(Player) player = player_new(&(PlayerConfig){.recording = recording});
    timeline_swap(&player_tap(player)->timeline);
    player_begin_step(player, "step", 1);
    const char *answers[] = {g_thread_join(tap_thread_new("worker", TAP_WORKER, ask_the_supply, NULL)), NULL, NULL,
                             NULL};
    answers[1] = ask("vlcd", "read current", NULL);
    answers[2] = ask("meter", "read light", NULL);
    answers[3] = ask("meter", "read light", NULL);
    double now_s = clock_now_s();
    const char *third = ask("meter", "read light", NULL);
    timeline_swap(NULL);
    cr_expect_str_eq(text("%s %s %s %s", answers[0], answers[1], answers[2], answers[3]), "4.2 0.8 350 351");
    cr_expect_eq(now_s, then_s);
    cr_expect_null(third);
    expect_contains(player_missed(player), "asks meter \"read light\", which the recorded run did not ask there");
}

static void *poll_inputs(G_GNUC_UNUSED void *data)
{
    for (int i = 0; i <= 100000; i++) {
        ask("io", "read inputs", i < 100000 ? "closed" : "open");
        tap_end_poll(i < 100000);
    }
    return NULL;
}

Test(recording, a_watcher_leaves_only_its_first_look_and_the_one_that_failed)
{
    Recorder *recorder = begin_recording();
    g_thread_join(tap_thread_new("guard", TAP_WATCHER, poll_inputs, NULL));
    g_autoptr(GString) chunk = end_recording(recorder);
    g_autoptr(LoadedRecording) recording = load(chunk, chunk->len);
    cr_assert_eq(recording->watched->len, 2);
    cr_expect_str_eq(g_array_index(recording->watched, Event, 1).entry.reply.bytes, "open");
    cr_expect_lt(chunk->len, 300);
}

Test(recording, a_recorder_that_nobody_empties_stops_growing)
{
    Recorder *recorder = begin_recording();
    g_autofree char *block = g_strnfill((size_t)1 << 20, 'x');
    for (size_t i = 0; i < (RECORDER_MOST_BYTES >> 20) + 2; i++)
        ask("scope", "read trace", block);
    timeline_swap(NULL);
    bool is_cut = false;
    g_autoptr(GString) chunk = recorder_take(recorder, &is_cut);
    cr_expect(is_cut);
    cr_expect_leq(chunk->len, RECORDER_MOST_BYTES);
}

Test(recording, a_reel_cut_inside_an_entry_is_refused)
{
    Recorder *recorder = begin_recording();
    size_t before = recorder_waiting_bytes(recorder);
    ask("meter", "read light", "350");
    g_autoptr(GString) chunk = end_recording(recorder);
    for (size_t size = before + 1; size < chunk->len; size++)
        cr_expect_null(load(chunk, size), "%zu bytes", size);
}

static LoadedRecording *recording_that_starts_with(const char *start, const char *bench_state)
{
    Recorder *recorder = keep(recorder_new(), (GDestroyNotify)recorder_free);
    timeline_swap(&recorder_tap(recorder)->timeline);
    recorder_note(recorder, (Entry){ENTRY_START, .reply = span_of(start)});
    recorder_note(recorder, (Entry){ENTRY_STEP, .code = 1, .request = span_of("step"), .reply = span_of(bench_state)});
    g_autoptr(GString) chunk = end_recording(recorder);
    return keep(load(chunk, chunk->len), (GDestroyNotify)recording_free);
}

Test(recording, one_of_a_later_version_is_refused)
{
    g_autoptr(GError) error = NULL;
    cr_expect(recording_upgrade(recording_that_starts_with(text("{\"version\": %d}", RECORDING_VERSION), ""), NULL));
    cr_assert_not(
        recording_upgrade(recording_that_starts_with(text("{\"version\": %d}", RECORDING_VERSION + 1), ""), &error));
    expect_contains(error->message, "from a newer release");
}

Test(recording, the_bench_state_is_read_by_key_in_any_order_and_from_version_1_by_position)
{
    LoadedRecording *old = recording_that_starts_with("{}", "1 0 1023 511 0 0 0 0 0 0 1 0 0 2 -400.5 0 0 30 12 24.25 ");
    cr_assert(recording_upgrade(old, NULL));
    const char *texts[] = {
        recording_event(old, 1)->entry.reply.bytes,
        " vbl_v=24.25 later_key=7 up_deg=30 x_mm=-400.5 cover=2 aimed=1 green=511 red=1023 showing=1 vlcd_v=12"};
    for (size_t i = 0; i < G_N_ELEMENTS(texts); i++) {
        const BenchState state = format_read_bench_state(texts[i]);
        cr_expect_str_eq(keep(format_write_bench_state(&state), g_free),
                         " showing=1 red=1023 green=511 aimed=1 cover=2 x_mm=-400.5 up_deg=30 vlcd_v=12 vbl_v=24.25");
    }
}
