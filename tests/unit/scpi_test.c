/* The SCPI conversation: framing, numbers, and keeping each reply with its query. */
#include "common/clock.h"
#include "common/wait.h"
#include "instruments/core/supply.h"
#include "instruments/scpi/commands.h"
#include "instruments/scpi/header.h"
#include "instruments/scpi/reply.h"
#include "tests/support/process.h"
#include "tests/unit/mock.h"

#include <arpa/inet.h>
#include <linux/tcp.h>
#include <locale.h>

#define IDENTITY "Agilent Technologies,N5767A,US25D3814E,A.01.08,REV:B"

static Mock *mock;
static Instrument *supply;
static InstrumentConfig *config;

static void greet(void)
{
    mock = mock_scpi(IDENTITY);
    mock_set(mock, "MEAS:VOLT", "+2.400000E+01");
    mock_set(mock, "MEAS:CURR", "8.1");
    mock_set(mock, "STAT:OPER:COND", "256");
    supply = mock_driver(mock, "keysight-n5700", &config);
    expect_done(instrument_initialize(supply, &error));
    mock_take_log(mock);
}

TestSuite(scpi, .init = greet, .fini = test_cleanup);

static void expect_true_readings(void)
{
    double amperes = 0;
    double volts = 0;
    expect_done(supply_read_current(supply, &amperes, &error) && supply_read_voltage(supply, &volts, &error));
    cr_expect(amperes == 8.1 && volts == 24, "%g A, %g V", amperes, volts);
}

static void expect_voltage_error(double timeout_s, ErrorCode code, const char *part)
{
    double volts = 0;
    config->timeout_s = timeout_s;
    expect_error(supply_read_voltage(supply, &volts, &error), code, part);
    config->timeout_s = PATIENT_S;
}

static void miss_a_reply(void)
{
    mock_script(mock, "MEAS:VOLT?", "");
    expect_voltage_error(HASTY_S, ERROR_LINK, "no reply to \"MEAS:VOLT?\"");
}

Test(scpi, every_ending_and_every_split_gives_the_same_reading)
{
    const char *replies[] = {"12.5\n",         "12.5\r\n",  "12.5\n\r",   "12.5\r",     "12.5~",
                             "12.5\n~",        "12.5\r|\n", "12.5\n|\r~", "1|2|.|5|\n", "\n|\r\n12.5\n",
                             "+1.25000E+01\n", " 12.5 \n",  "125e-1\r\n~"};
    for (size_t i = 0; i < G_N_ELEMENTS(replies); i++) {
        double volts = 0;
        mock_script(mock, "MEAS:VOLT?", replies[i]);
        expect_done(supply_read_voltage(supply, &volts, &error));
        cr_expect_eq(volts, 12.5, "reply %zu gives %g", i, volts);
        expect_true_readings();
    }
    cr_expect_eq(mock_connections(mock), 1);
}

static void what_is_not_one_number_is_not_a_reading(void)
{
    const char *overloads[] = {"9.9E37", "+9.90000000E+37", "-9.9E37", "9.91E37", "+9.91e+37", "NaN",           "-nan",
                               "INF",    "+Infinity",       "-inf",    "NINF",    "-99999999", "-9.9999999E+07"};
    const char *nonsense[] = {"12,5", "12.5V", "12.5;1", " ", "OK", "1e999", "0x18", "+", "1.2.3", "\xFF\xFE", "1 2"};
    for (size_t i = 0; i < G_N_ELEMENTS(overloads); i++) {
        mock_script(mock, "MEAS:VOLT?", text("%s\n", overloads[i]));
        expect_voltage_error(PATIENT_S, ERROR_READING, "means overload or no value");
    }
    for (size_t i = 0; i < G_N_ELEMENTS(nonsense); i++) {
        mock_script(mock, "MEAS:VOLT?", text("%s\n", nonsense[i]));
        expect_voltage_error(PATIENT_S, ERROR_LINK, "is not a number");
    }
    expect_true_readings();
}

Test(scpi, a_broken_exchange_is_an_error_and_the_next_is_sound)
{
    const struct {
        const char *reply;
        double timeout_s;
        const char *message;
    } cases[] = {
        {"", HASTY_S, text("device (N5767A at %s): no reply to \"MEAS:VOLT?\" within 0.02 s", mock_address(mock))},
        {"\r\n", HASTY_S, "no reply to"},
        {"2", HASTY_S, "reply to \"MEAS:VOLT?\" within"},
        {"*1|", HASTY_S, "reply to \"MEAS:VOLT?\" within"},
        {"!", PATIENT_S, "connection lost"},
        {"12.5\n13.5\n", PATIENT_S, "more than one reply"},
        {"12~5\n", PATIENT_S, "more than one reply"},
        {text("*%04096d", 0), PATIENT_S, "does not end within 64 KiB"},
        {text("*%s", (char *)keep(g_strnfill(4096, '\n'), g_free)), PATIENT_S, "does not end within 64 KiB"},
        {"#1224\n", PATIENT_S, "it is a data block"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        mock_script(mock, "MEAS:VOLT?", cases[i].reply);
        expect_voltage_error(cases[i].timeout_s, ERROR_LINK, cases[i].message);
        expect_true_readings();
    }
}

/* As behind a serial device server, where a reply outlives the connection that asked for it. */
static void a_late_reply_is_never_the_next_answer(void)
{
    const char *late[] = {"24.0\n", "24.0\n|", "4.0\n|", "24.0\n|+256\n|", "#14\n\r\n1|"};
    for (size_t i = 0; i < G_N_ELEMENTS(late); i++) {
        miss_a_reply();
        mock_script(mock, "*IDN?", text("%s" IDENTITY "\n", late[i]));
        expect_true_readings();
    }
}

static void a_late_identity_does_not_put_the_replies_one_behind(void)
{
    miss_a_reply();
    mock_script(mock, "*IDN?", "");
    expect_voltage_error(HASTY_S, ERROR_LINK, "no reply to \"*IDN?\"");
    /* The first identity comes, then nothing for a long while, then all the rest. */
    mock_script(mock, "*IDN?", IDENTITY "\n");
    mock_script(mock, "MEAS:VOLT?", "");
    expect_voltage_error(MEASURED_S, ERROR_LINK, "no reply to \"MEAS:VOLT?\"");
    mock_script(mock, "*IDN?", IDENTITY "\n|24.0\n|" IDENTITY "\n");
    expect_true_readings();
}

static void an_identity_left_by_an_earlier_run_is_passed_over(void)
{
    char *reply = NULL;
    mock_script(mock, "SYST:VERS?", IDENTITY "\n|1993.0\n");
    expect_done(reply = keep(scpi_query(supply, "SYST:VERS?", 0, &error), g_free));
    cr_expect_str_eq(reply, "1993.0");
    expect_done(reply = keep(scpi_query(supply, "*IDN?", 0, &error), g_free));
    cr_expect_str_eq(reply, IDENTITY);
}

Test(scpi, late_replies)
{
    a_late_reply_is_never_the_next_answer();
    a_late_identity_does_not_put_the_replies_one_behind();
    an_identity_left_by_an_earlier_run_is_passed_over();
}

static void a_status_word_may_come_in_any_number_form(void)
{
    const char *words[] = {"4000", "+4000", "4000.0", "+4.0000E+03"};
    const char *not_words[] = {"4000.5", "-1", "1e10"};
    unsigned word = 0;
    for (size_t i = 0; i < G_N_ELEMENTS(words); i++) {
        word = 0;
        cr_expect(reply_word(words[i], &word, NULL) && word == 4000, "%s", words[i]);
    }
    for (size_t i = 0; i < G_N_ELEMENTS(not_words); i++)
        expect_error(reply_word(not_words[i], &word, &error), ERROR_LINK, "not a status word");
    mock_set(mock, "STAT:OPER:COND", "+2.5600E+02");
    expect_true_readings();
}

Test(scpi, numbers)
{
    what_is_not_one_number_is_not_a_reading();
    a_status_word_may_come_in_any_number_form();
}

Test(scpi, a_block_is_read_by_its_count)
{
    const char *replies[] = {"#16a\n~\r\nb", "#16a\n~\r\nb\n", "#206a\n~\r\nb|\r\n", "#|9|000000|006a\n|~\r\n|b"};
    const char *broken[] = {"#0abc\n", "#2x6abcdef\n", "#2+6abcdef\n", "#9999999999"};
    for (size_t i = 0; i < G_N_ELEMENTS(replies); i++) {
        g_autoptr(GBytes) data = NULL;
        mock_script(mock, "DATA?", replies[i]);
        expect_done(data = scpi_query_block(supply, "DATA?", 0, &error));
        cr_expect(g_bytes_get_size(data) == 6 && memcmp(g_bytes_get_data(data, NULL), "a\n\0\r\nb", 6) == 0);
        expect_true_readings();
    }
    cr_expect_eq(mock_connections(mock), 1);
    for (size_t i = 0; i < G_N_ELEMENTS(broken); i++) {
        mock_script(mock, "DATA?", broken[i]);
        expect_error(scpi_query_block(supply, "DATA?", 0, &error), ERROR_LINK, "without a length, or of more than");
    }
    mock_script(mock, "DATA?", "#16abc\n");
    expect_error(scpi_query_block(supply, "DATA?", HASTY_S, &error), ERROR_LINK, "reply to \"DATA?\" within");
    expect_true_readings();
}

Test(scpi, numbers_keep_their_point_in_a_comma_locale)
{
    /* Only this category, which takes milliseconds to build; localedef warns about the missing ones. */
    const char *source = write_scratch("source", "LC_NUMERIC\ncopy \"de_DE\"\nEND LC_NUMERIC\n");
    Result built = run_command("localedef -c -f ISO-8859-1 -i %s %s", source, scratch("comma"));
    g_setenv("LOCPATH", scratch(""), TRUE);
    cr_assert_not_null(setlocale(LC_NUMERIC, "comma"), "%s", built.err);
    cr_assert_str_eq(text("%.1f", 0.5), "0,5");

    expect_done(supply_set_voltage(supply, 21.6, &error));
    cr_expect_str_eq(mock_take_log(mock), "SOUR:VOLT 21.6\nSOUR:VOLT?\n");
    expect_true_readings();
    const Profile *sensor = instrument_config(mock_driver(mock, "xy-md02", NULL))->profile;
    cr_expect_eq(profile_register(sensor, "humidity")->scale, 0.1);
    cr_expect_eq(number_tidy(0.279 + 0.03), 0.309);
    setlocale(LC_NUMERIC, "C");
}

static int drivers_socket(void)
{
    for (int descriptor = 0; descriptor < 1024; descriptor++) {
        struct sockaddr_in peer = {0};
        if (getpeername(descriptor, (struct sockaddr *)&peer, &(socklen_t){sizeof peer}) == 0 &&
            peer.sin_family == AF_INET && g_str_equal(text("%d", ntohs(peer.sin_port)), config->address.port))
            return descriptor;
    }
    return -1;
}

static void each_command_leaves_at_once_in_a_segment_of_its_own(void)
{
    int no_delay = 0;
    struct tcp_info sent = {0};
    expect_done(supply_set_voltage(supply, 24, &error) && scpi_command(supply, "*CLS", &error));
    cr_expect_str_eq(mock_take_log(mock), "SOUR:VOLT 24\nSOUR:VOLT?\n*CLS\nSYST:ERR?\n");
    getsockopt(drivers_socket(), IPPROTO_TCP, TCP_NODELAY, &no_delay, &(socklen_t){sizeof no_delay});
    getsockopt(drivers_socket(), IPPROTO_TCP, TCP_INFO, &sent, &(socklen_t){sizeof sent});
    cr_expect(no_delay);
    cr_expect_eq(sent.tcpi_data_segs_out - sent.tcpi_total_retrans, 2 + 4, "two to greet it, and those four");
}

Test(scpi, a_stale_error_is_cleared_and_a_fresh_one_reported)
{
    mock_script(mock, "SYST:ERR?", "-113,\"Undefined header\"\n");
    mock_script(mock, "SYST:ERR?", "-410,\"Query INTERRUPTED\"\n");
    mock_script(mock, "SYST:ERR?", " 0 No error\n");
    expect_done(instrument_initialize(supply, &error) && scpi_command(supply, "*CLS", &error));

    mock_script(mock, "SYST:ERR?", "-222,\"Data out of range, clipped\"\n");
    mock_script(mock, "SYST:ERR?", "-221,\"Settings conflict\"\n");
    expect_error(scpi_command(supply, "DISP 9", &error), ERROR_INSTRUMENT,
                 "reports -222,\"Data out of range, clipped\"");
    expect_done(scpi_check_errors(supply, &error));

    mock_script(mock, "SYST:ERR?", "No idea\n");
    expect_error(scpi_check_errors(supply, &error), ERROR_LINK, "not a number");
    mock_set(mock, "SYST:ERR", "-350,\"Queue overflow\"");
    expect_error(scpi_check_errors(supply, &error), ERROR_INSTRUMENT, "never empties");
}

static void a_lost_connection_is_made_again_but_a_reboot_ends_the_run(void)
{
    expect_done(supply_set_voltage(supply, 24, &error) && supply_switch(supply, true, &error));
    mock_drop_connection(mock);
    expect_true_readings();
    mock_script(mock, "SOUR:VOLT?", "#&%\n");
    expect_done(instrument_check_settings(supply, &error));

    mock_set(mock, "SOUR:VOLT", "+0.0E+00");
    expect_error(instrument_check_settings(supply, &error), ERROR_UNSAFE, "lost its settings");
    mock_take_log(mock);
    expect_voltage_error(PATIENT_S, ERROR_UNSAFE, "\"SOUR:VOLT?\" gives +0.0E+00, not 24");
    expect_error(supply_switch(supply, true, &error), ERROR_UNSAFE, "lost its settings");
    cr_expect_str_eq(mock_take_log(mock), "*IDN?\nSOUR:VOLT?\n*IDN?\nSOUR:VOLT?\n");

    instrument_forget_settings(supply);
    expect_done(supply_switch(supply, false, &error));
}

static void after_a_reboot_between_runs_the_next_run_connects(void)
{
    expect_done(supply_set_voltage(supply, 24, &error));
    mock_set(mock, "SOUR:VOLT", "0");
    mock_drop_connection(mock);
    supply = mock_driver(mock, "keysight-n5700", &config);
    expect_done(instrument_initialize(supply, &error) && supply_set_voltage(supply, 24, &error));
    expect_true_readings();
}

Test(scpi, reboots)
{
    after_a_reboot_between_runs_the_next_run_connects();
    a_lost_connection_is_made_again_but_a_reboot_ends_the_run();
}

Test(scpi, another_unit_at_the_same_address_ends_the_run)
{
    mock_set(mock, "*IDN", replaced(IDENTITY, "US25D3814E", "US13L1509M"));
    mock_drop_connection(mock);
    expect_voltage_error(MEASURED_S, ERROR_UNSAFE, "another instrument answers at its address");
}

Test(scpi, switching_on_is_sent_once_whatever_becomes_of_it)
{
    const struct {
        const char *request;
        const char *reply;
        double timeout_s;
        ErrorCode code;
    } cases[] = {{"OUTP:STAT?", "", HASTY_S, ERROR_LINK},
                 {"OUTP:STAT?", "!", PATIENT_S, ERROR_LINK},
                 {"OUTP ON", "!", PATIENT_S, ERROR_LINK},
                 {"OUTP:STAT?", "0\n", PATIENT_S, ERROR_INSTRUMENT},
                 {"OUTP:STAT?", "9.9E37\n", PATIENT_S, ERROR_INSTRUMENT}};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        mock_script(mock, cases[i].request, cases[i].reply);
        config->timeout_s = cases[i].timeout_s;
        expect_error(supply_switch(supply, true, &error), cases[i].code, "N5767A");
        config->timeout_s = PATIENT_S;
        expect_true_readings();
        const char *log = mock_take_log(mock);
        cr_expect(g_str_has_prefix(log, "OUTP ON\n") && !strstr(log + 1, "OUTP ON"), "%s", log);
    }
}

static void *cancel_when_asked(void *cancel)
{
    mock_await_request(mock, "MEAS:VOLT?");
    cancel_fire(cancel);
    return NULL;
}

Test(scpi, a_pending_read_ends_on_request_or_at_the_deadline)
{
    Cancel *cancel = keep(cancel_new(), (GDestroyNotify)cancel_free);
    GThread *canceller = g_thread_new("canceller", cancel_when_asked, cancel);
    mock_script(mock, "MEAS:VOLT?", "");
    wait_swap_scope((WaitScope){cancel, INFINITY});
    expect_voltage_error(PATIENT_S, ERROR_CANCELLED, "stopped");
    g_thread_join(canceller);
    expect_error(supply_switch(supply, true, &error), ERROR_CANCELLED, "stopped");
    wait_swap_scope(WAIT_UNBOUNDED);
    mock_script(mock, "*IDN?", "24.0\n|" IDENTITY "\n");
    expect_true_readings();
    cr_expect_null(strstr(mock_take_log(mock), "OUTP"));

    wait_swap_scope((WaitScope){NULL, clock_now_s() + HASTY_S});
    expect_error(scpi_query(supply, "UNKNOWN?", 0, &error), ERROR_DEADLINE, "out of time");
    wait_swap_scope(WAIT_UNBOUNDED);
    expect_true_readings();
}

static void *count_true_voltages(void *count)
{
    double volts = 0;
    for (int i = 0; i < 200; i++)
        *(int *)count += supply_read_voltage(supply, &volts, NULL) && volts == 24;
    return NULL;
}

Test(scpi, two_threads_each_get_their_own_replies)
{
    int count = 0;
    GThread *guard = g_thread_new("guard", count_true_voltages, &count);
    for (int i = 0; i < 70; i++)
        expect_true_readings();
    g_thread_join(guard);
    cr_expect_eq(count, 200);
}

static void a_header_is_known_in_every_spelling(void)
{
    const char *cases[][2] = {{"VOLT 12", "VOL"},
                              {" :source:voltage:level:immediate:amplitude 12", "VOL"},
                              {"OUTPut:PROTection:DELay? (@1)", "OUT:PRO:DEL?"},
                              {":*idn?", "*IDN?"},
                              {"", ""}};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++)
        cr_expect_str_eq((char *)keep(header_short_form(cases[i][0]), g_free), cases[i][1]);
}

Test(scpi, commands)
{
    each_command_leaves_at_once_in_a_segment_of_its_own();
    a_header_is_known_in_every_spelling();
}
