/* The uplink's settings, and its arithmetic. */
#include "common/document.h"
#include "station/uplink/attempt.h"
#include "station/uplink/credentials.h"
#include "tests/support/saved.h"
#include "tests/support/scratch.h"

TestSuite(uplink, .fini = test_cleanup);

static const char *read_settings(const char *yaml, UplinkSettings *settings)
{
    Arena *arena = keep(arena_new(), (GDestroyNotify)arena_free);
    g_autoptr(GError) error = NULL;
    const Node *map = document_parse(arena, "/etc/plant/bench.yaml", yaml, &error);
    return map && uplink_settings_read(arena, map, false, settings, &error) ? NULL : text("%s", error->message);
}

static const Destination *destination(const char *keys)
{
    UplinkSettings settings = {0};
    const char *fault = read_settings(text("destinations: {mes: {%s}}", keys), &settings);
    cr_assert_null(fault, "%s", fault);
    return settings.destinations;
}

Test(uplink, a_bad_setting_is_named_with_its_line_and_without_the_secret)
{
    static const char *const CASES[][2] = {
        {"url: 'https://st:SESAME@mes.example/'", "must not hold credentials"},
        {"url: 'https://st:12/SESAME@mes.example/'", "must not hold credentials"},
        {"url: 'https://SESAME@mes.example/'", "must not hold credentials"},
        {"url: 'http://mes.example', proxy: 'http://st:SESAME@proxy.example'", "proxy must not hold credentials"},
        {"url: 'mes.example/?key=SESAME'", "must be like https://host/path"},
        {"url: 'file:///SESAME'", "must be like"},
        {"url: 'https://mes.example:99999/SESAME'", "must be like"},
        {"url: 'https://mes.example/a SESAME'", "without blanks"},
        {"url: 'postgresql://st:SESAME@db.example/plant'", "must not hold a password"},
        {"url: 'postgres://db.example/plant?user=st&pass%77ord=SESAME'", "must not hold a password"},
        {"url: 'postgresql://db.example/plant', format: openhtf", "format is for HTTP"},
        {"url: 'https://mes.example', password: SESAME", "unknown key \"password\""},
        {"url: 'https://mes.example', user: 'st:SESAME', password_file: p", "without a colon"},
        {"url: 'https://mes.example', user: st", "user needs password_file"},
        {"url: 'https://mes.example', user: st, password_file: p, token_file: t", "not both"},
        {"url: 'https://mes.example', token_file: t, token_header: 'Key: SESAME'", "a header's name"},
        {"url: 'https://mes.example', key_file: k", "key_file needs certificate_file"},
        {"url: 'http://mes.example', ca_file: ca.pem", "needs a url with https://"},
        {"url: 'https://mes.example', rejected: [200]", "from 300 to 599"},
        {"url: 'https://mes.example', format: xml", "unknown format"},
        {"url: 'https://mes.example', timeout: 2 h", "3600 s at most"},
        {"format: json", "\"url\" is missing"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        const char *fault = read_settings(text("destinations:\n  mes: {%s}", CASES[i][0]), &(UplinkSettings){0});
        cr_assert_not_null(fault, "%s", CASES[i][0]);
        expect_contains(fault, "bench.yaml:2: ");
        expect_contains(fault, CASES[i][1]);
        cr_expect_null(strstr(fault, "SESAME"), "%s", fault);
    }
    expect_contains(read_settings("route_check: {url: 'https://mes.example'}", &(UplinkSettings){0}),
                    "\"no_answer\" is missing");
    expect_contains(read_settings("destinations: {../x: {url: 'https://mes.example'}}", &(UplinkSettings){0}),
                    "a destination's name");
}

Test(uplink, files_are_beside_the_bench_file_and_only_the_origin_is_shown)
{
    const Endpoint *mes =
        &destination("url: 'https://[::1]:8443/a?k=b', ca_file: tls/ca.pem, token_file: /t")->endpoint;
    cr_expect_str_eq(mes->origin, "https://[::1]:8443");
    cr_expect_str_eq(mes->ca_file, "/etc/plant/tls/ca.pem");
    cr_expect_str_eq(mes->token_file, "/t");
    cr_expect_str_eq(destination("url: 'postgresql://st@db.example:5433/plant?sslmode=verify-full'")->endpoint.origin,
                     "postgresql://db.example:5433");
}

Test(uplink, the_back_off_doubles_up_to_its_limit_less_a_quarter_at_most)
{
    const Destination *mes = destination("url: 'https://mes.example'");
    static const double SECONDS[] = {1, 2, 4, 8, 16, 32, 60, 60};
    for (int i = 0; i < (int)G_N_ELEMENTS(SECONDS); i++)
        cr_expect_eq(attempt_backoff_s(mes, i + 1, 0), SECONDS[i]);
    cr_expect_eq(attempt_backoff_s(mes, G_MAXINT, 1), 45);
}

Test(uplink, a_clock_that_is_set_back_does_not_hold_the_queue)
{
    g_autoptr(Database) database = database_open(scratch("runs.db"), true, NULL);
    cr_assert(
        outbox_register(database, "mes", false, NULL) &&
        database_run(database, "PRAGMA foreign_keys = OFF", NULL, NULL) &&
        database_run(database, "INSERT INTO outbox (destination, position, run) VALUES ('mes', 1, 1)", NULL, NULL) &&
        outbox_back_off(database, "mes", &(OutboxBackoff){"down", 900000, 901000, 960000}, NULL));
    static const gint64 CASES[][2] = {{900000, false}, {959999, false}, {960000, true}, {100000, true}};
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        OutboxState outlook;
        cr_assert(outbox_poll(database, "mes", CASES[i][0], &outlook, NULL));
        cr_expect_eq(outlook.is_due, CASES[i][1]);
    }
}

Test(uplink, a_secret_is_hidden_in_each_spelling_and_where_the_line_is_cut)
{
    const char *path = write_scratch("token", "a/b&c+SESAME");
    g_autoptr(Credentials) credentials = credentials_read(
        &destination(text("url: 'https://mes.example/records', token_file: %s", path))->endpoint, NULL);
    g_autofree char *short_line =
        credentials_censor(credentials, " records:\r\na%2Fb%26c%2BSESAME a\\/b&c+SESAME a/b&amp;c+SESAME\x1b\n");
    cr_expect_str_eq(short_line, "records: *** *** ***");
    g_autofree char *long_line = credentials_censor(credentials, text("%0295da/b&c+SESAME and more", 0));
    cr_expect_str_eq(long_line, text("%0295d*** a...", 0));
}

Test(uplink, a_secret_is_read_however_it_was_saved_and_never_guessed)
{
    static const char *const CASES[][3] = {
        {"\uFEFFSésame\r\n", "UTF-8", "Sésame"},
        {"Sésame\r\n", "UTF-16", "Sésame"},
        {"Sésame\r\n", "CP1252", "Sésame"},
        {"0123", "UTF-16LE", "0123"},
        {"비밀번호", "CP949", "비밀번호"},
        {"Пароль", "CP1251", "the token_file: cannot tell this text's encoding; save the file as UTF-8"},
    };
    const char *path = write_scratch("token", "x");
    const Endpoint *endpoint = &destination(text("url: 'https://mes.example/records', token_file: %s", path))->endpoint;
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        g_autoptr(GError) error = NULL;
        write_scratch_as("token", CASES[i][0], CASES[i][1]);
        g_autoptr(Credentials) credentials = credentials_read(endpoint, &error);
        cr_expect_str_eq(credentials ? credentials->token : error->message, CASES[i][2]);
    }
}
