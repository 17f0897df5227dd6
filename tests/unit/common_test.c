#include "common/clock.h"
#include "common/fields.h"
#include "common/text.h"
#include "common/wait.h"
#include "tests/unit/written.h"

#include <poll.h>
#include <unistd.h>

TestSuite(common, .fini = test_cleanup);

static void a_quantity_converts_to_the_exact_decimal_figure(void)
{
    const struct {
        const char *written, *unit;
        double value;
    } cases[] = {
        {"1053 mA", "A", 1.053},     {"1053mA", "A", 1.053},
        {" 1.053 A ", "mA", 1053},   {"１０５３\u00A0㎃", "A", 1.053},
        {"350 cd/m²", "cd/m2", 350}, {"350cd/㎡", "cd/m2", 350},
        {"350 nits", "cd/m2", 350},  {"25 ℃", "degC", 25},
        {"−20°C", "degC", -20},      {"25 ºC", "degC", 25},
        {"500 µs", "ms", 0.5},       {"60 min", "s", 3600},
        {"240 h", "s", 864000},      {"74.25 MHz", "Hz", 74250000},
        {"57.3 KHz", "Hz", 57300},   {"50 cm", "mm", 500},
        {"1.2 m", "mm", 1200},       {"12 mΩ", "ohm", 0.012},
        {"4.7 kΩ", "ohm", 4700},     {"33.1 Kg", "g", 33100},
        {"+4.0000E+03", "", 4000},   {".5 %", "%", 0.5},
        {"0123", "", 123},           {"90 % RH", "%RH", 90},
        {"89°", "deg", 89},          {"3 lux", "lux", 3},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        double value = NAN;
        cr_expect(quantity_parse(cases[i].written, cases[i].unit, false, &value, NULL) && value == cases[i].value,
                  "%s is %.17g", cases[i].written, value);
    }
}

static void what_is_not_plainly_a_quantity_is_refused(void)
{
    const Case cases[] = {
        {"1,053 mA", "ambiguous"},
        {"1，053 mA", "ambiguous"},
        {"1 053 mA", "not a number"},
        {"1'053 mA", "not a number"},
        {"1.053.000 uA", "not a number"},
        {"1053", "needs a unit, as in \"1053 A\""},
        {"1053 mV", "wrong unit in \"1053 mV\": expected A"},
        {"1 MA", "wrong unit"},
        {"", "not a number"},
        {"A", "not a number"},
        {"nan A", "not a number"},
        {"inf A", "not a number"},
        {"1e999 A", "not a number"},
        {"\xFF", "not a number"},
    };
    double value = 0;
    GError *error = NULL;
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        cr_expect_not(quantity_parse(cases[i].written, "A", false, &value, &error));
        expect_contains(take_refusal(&error), cases[i].cause);
    }
    const char *not_in_a_unit_of_their_own[] = {"0x10", "1_000", "1/2", "10-20", "5 ± 1", "1200:1"};
    for (size_t i = 0; i < G_N_ELEMENTS(not_in_a_unit_of_their_own); i++) {
        const char *written = not_in_a_unit_of_their_own[i];
        cr_expect_not(quantity_parse(written, quantity_unit_of(written), false, &value, NULL), "%s", written);
    }
}

static void a_range_includes_its_ends_and_nothing_that_an_instrument_could_resolve_beyond_them(void)
{
    Range range = {-0.1, NAN, 12.6};
    cr_expect(range_admits(range, -0.1) && range_admits(range, 12.6) && range_admits(range, 12 * 1.05));
    cr_expect_not(range_admits(range, 12.6000000001) || range_admits(range, -0.1000000001));
    cr_expect_not(range_admits(RANGE_NONE, NAN) || range_admits(RANGE_NONE, INFINITY));
    cr_expect_str_eq(keep(range_describe(range, "V"), g_free), "-0.1 to 12.6 V");
    cr_expect_str_eq(keep(range_describe((Range){NAN, 1, 1.3}, ""), g_free), "at most 1.3");
}

Test(common, quantities)
{
    a_quantity_converts_to_the_exact_decimal_figure();
    what_is_not_plainly_a_quantity_is_refused();
    a_range_includes_its_ends_and_nothing_that_an_instrument_could_resolve_beyond_them();
}

static void a_suggestion_is_a_near_miss_or_else_the_choices(void)
{
    const char *known[] = {"timeout", "retry", "min", "max", NULL};
    const char *cases[][2] = {{"timeuot", "timeout"}, {"TIMEOUT", "timeout"}, {"retries", "retry"},
                              {"maximum", "max"},     {"mni", "min"},         {"ｒｅｔｒｙ", "retry"}};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++)
        cr_expect_str_eq(keep(text_suggest(cases[i][0], known), g_free), text("; did you mean \"%s\"?", cases[i][1]));
    cr_expect_str_eq(keep(text_suggest("colour", known), g_free), " (known: timeout, retry, min, max)");
    cr_expect_null(text_closest(keep(g_strnfill(5000, 'x'), g_free), known));
}

static void text_from_outside_is_made_safe_to_show(void)
{
    cr_expect_str_eq(keep(text_printable("a\033[1m\xFF²\n"), g_free), "a\\x1B[1m\uFFFD²\\x0A");
    cr_expect_eq(strlen(keep(text_printable(keep(g_strnfill(500, 'x'), g_free)), g_free)), 80 + strlen("..."));
    cr_expect(text_is_plain("김 민준") && !text_is_plain("a\nb") && !text_is_plain("\xFF"));
    cr_expect(text_is_plain("") && text_is_plain(" ~") && text_is_plain("a é"));
    cr_expect(!text_is_plain("a\x7F") && !text_is_plain("a\x1F") && !text_is_plain("a\xC2\x9B") &&
              !text_is_plain("a\xC3"));
    cr_expect(text_is_name("gray.L63_a-b") && !text_is_name("") && !text_is_name("a/b"));
}

static void times_are_utc_to_the_millisecond(void)
{
    gint64 wall_ms = 0;
    cr_expect_str_eq(keep(clock_format(1000000000120), g_free), "2001-09-09T01:46:40.120Z");
    cr_expect(clock_parse("2001-09-09T10:46:40.120+09:00", &wall_ms) && wall_ms == 1000000000120);
    cr_expect_str_eq(keep(clock_format(-1), g_free), "1969-12-31T23:59:59.999Z");
    cr_expect_str_eq(keep(clock_format(-719162 * 86400000LL), g_free), "0001-01-01T00:00:00.000Z");
    cr_expect_not(clock_parse("9999-12-31T23:00:00-09:00", &wall_ms));
    cr_expect(clock_parse("1970-01-02", &wall_ms) && wall_ms == 86400000);
    cr_expect_not(clock_parse("2027-02-30", &wall_ms) || clock_parse("31/03/2027", &wall_ms));
}

Test(common, text_and_times)
{
    a_suggestion_is_a_near_miss_or_else_the_choices();
    text_from_outside_is_made_safe_to_show();
    times_are_utc_to_the_millisecond();
}

static void a_wait_lasts_its_time_unless_the_scope_ends_first(void)
{
    g_autoptr(GError) error = NULL;
    double began_s = clock_now_s();
    cr_expect(wait_seconds(0.02, NULL) && wait_seconds(-1, NULL));
    cr_expect_geq(clock_now_s(), began_s + 0.02);
    WaitScope outer = wait_swap_scope((WaitScope){NULL, clock_now_s() + 0.02});
    cr_expect(!wait_seconds(3600, &error) && error_is(error, ERROR_DEADLINE));
    cr_expect_geq(clock_now_s(), began_s + 0.04);
    wait_swap_scope(outer);
    cr_expect(wait_check(NULL));
}

static void *wait_under(void *cancel)
{
    GError *error = NULL;
    wait_swap_scope((WaitScope){cancel, INFINITY});
    wait_seconds(INFINITY, &error);
    return error;
}

static void one_cancel_wakes_every_thread_under_it_and_no_other(void)
{
    Cancel *cancel = keep(cancel_new(), (GDestroyNotify)cancel_free);
    GThread *threads[] = {g_thread_new("a", wait_under, cancel), g_thread_new("b", wait_under, cancel)};
    cr_expect(wait_seconds(0.02, NULL) && !cancel_fired(cancel));
    cancel_fire(cancel);
    for (size_t i = 0; i < G_N_ELEMENTS(threads); i++) {
        g_autoptr(GError) error = g_thread_join(threads[i]);
        cr_expect(error_is(error, ERROR_CANCELLED));
    }
    cr_expect(wait_seconds(0.001, NULL));
}

static void data_that_is_there_is_seen_even_after_the_time_is_up(void)
{
    int ends[2];
    cr_assert_eq(pipe(ends), 0);
    cr_expect_eq(wait_descriptor(ends[0], POLLIN, clock_now_s() + 0.005, NULL), WAIT_ELAPSED);
    cr_assert_eq(write(ends[1], "x", 1), 1);
    cr_expect_eq(wait_descriptor(ends[0], POLLIN, clock_now_s() - 1, NULL), WAIT_READY);
    close(ends[0]);
    close(ends[1]);
}

Test(common, waits, .timeout = TEST_TIMEOUT_S)
{
    a_wait_lasts_its_time_unless_the_scope_ends_first();
    one_cancel_wakes_every_thread_under_it_and_no_other();
    data_that_is_there_is_seen_even_after_the_time_is_up();
}
