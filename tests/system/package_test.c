/* The Debian package and `cmake --install`, used from where they are put. */
#include "tests/system/fleet.h"
#include "tests/system/lit.h"

#include <signal.h>
#include <sqlite3.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

TestSuite(package, .fini = test_cleanup);

extern const char *const MIGRATIONS[];

static const char *output_of(Result result)
{
    cr_assert_eq(result.status, 0, "%s%s", result.out, result.err);
    return g_strchomp(text("%s", result.out));
}

static char **lines_of(Result result)
{
    return keep(g_strsplit(output_of(result), "\n", -1), (GDestroyNotify)g_strfreev);
}

static const char *install(void)
{
    const char *prefix = scratch("any prefix");
    output_of(run_command("cmake --install %s --prefix '%s'", plain_program(""), prefix));
    return prefix;
}

/* Every library that a program names, be it for the loader or for dlopen(), is a file of a package depended on. */
static void expect_libraries_depended_on(const char *package)
{
    g_autoptr(GRegex) versions = g_regex_new(" \\([^)]*\\)|,", 0, 0, NULL);
    const char *depends = output_of(run_command("dpkg-deb --field '%s' Depends", package));
    const char *names = keep(g_regex_replace_literal(versions, depends, -1, 0, "", 0, NULL), g_free);
    const char *files = output_of(run_command("dpkg-query --listfiles %s", names));
    char **libraries = lines_of(run_command("grep -rahoE 'lib[a-zA-Z0-9._+-]+[.]so[.][0-9]+' root/usr/bin"));
    cr_assert(g_strv_contains((const char **)libraries, "libsqlite3.so.0"));
    for (; *libraries; libraries++)
        cr_expect(strstr(files, text("/%s\n", *libraries)), "%s is in none of: %s", *libraries, depends);
    expect_contains(files, "/chart.min.js\n");
}

Test(package, the_package_gives_a_verdict_from_wherever_it_is_unpacked)
{
    if (!g_file_test("/etc/debian_version", G_FILE_TEST_EXISTS))
        cr_skip_test("this is not Debian");
    const char *package = output_of(run_command("'" SOURCE_DIR "/scripts/package.sh' %s .", plain_program("")));
    output_of(run_command("dpkg-deb --raw-extract '%s' root", package));
    expect_libraries_depended_on(package);
    cr_expect_str_eq(read_file(scratch("root/DEBIAN/conffiles")), "/etc/lcmstation/lcmstation.conf\n");
    expect_contains(read_file(scratch("root/etc/lcmstation/lcmstation.conf")), "DATABASE=/var/lib/lcmstation/");
    expect_contains(read_file(scratch("root/usr/lib/systemd/system/lcmstation.service")),
                    "ExecStart=\"/usr/share/lcmstation/scripts/service.sh\" start");
    cr_expect_str_eq(output_of(run_command("find root -type l")), "", "a link could lead back to the checkout");

    process_first_line(process_start("root/usr/bin/lcmsim --bench bench.yaml --speed 1000 --noise 0", NULL));
    const char *run = "root/usr/bin/lcmstation run --bench bench.yaml --db runs.db --json --label " ZMA3_LABEL;
    cr_expect_str_eq(string_at(parse_json(output_of(run_command("%s", run))), "verdict"), "pass");

    /* The recipes are the package's own. */
    output_of(run_command("rm root/usr/share/lcmstation/recipes/ZMA3.yaml"));
    cr_expect_eq(run_command("%s", run).status, BAD_INPUT);
}

static void expect_served(int port, const char *path)
{
    int client = loopback_connect(port);
    send_line(client, text("GET %s HTTP/1.0\r\nHost: 127.0.0.1\r\n\r", path));
    cr_expect(strstr(receive_line(client), " 200 "), "%s", path);
}

Test(package, the_demo_runs_from_any_prefix)
{
    const char *station = text("'%s/bin/lcmstation'", install());
    Process *demo = process_start(text("sh -c \"exec %s demo --port 0 --db demo.db >demo.out\"", station), "");
    write_scratch("taken.db", "");
    expect_contains(run_command("%s demo --db taken.db", station).err, "taken.db exists");

    const char *shown = "";
    for (gint64 since = g_get_monotonic_time(); !strstr(shown, "Ctrl-C"); be_patient(since, "the demo")) {
        g_usleep(G_USEC_PER_SEC / 4);
        shown = g_file_test(scratch("demo.out"), G_FILE_TEST_EXISTS) ? read_file(scratch("demo.out")) : "";
    }
    const char *summary = strstr(shown, "All six:");
    cr_assert(g_regex_match_simple("^All six:\n(.*PASS.*\n){5}.*FAIL.*luminance", summary, 0, 0), "%s", summary);
    int port = (int)g_ascii_strtoll(strstr(summary, "127.0.0.1:") + strlen("127.0.0.1:"), NULL, 10);
    expect_served(port, "/operator");
    expect_served(port, "/quality");
    expect_served(port, "/api/v1/openapi.json");
    process_signal(demo, SIGTERM);
    cr_expect_eq(process_wait(demo).status, 0);
    output_of(run_command("%s verify --db demo.db", station));
}

static const char *completions(const char *prefix, const char *line)
{
    write_scratch("complete.sh",
                  "source \"$1/share/bash-completion/completions/lcmstation\"; PATH=$1/bin:$PATH; shift\n"
                  "COMP_WORDS=(\"$@\") COMP_CWORD=$(($# - 1))\n"
                  "_lcmstation \"$1\" \"${@: -1}\" \"${@: -2:1}\"; echo \"${COMPREPLY[*]}\"\n");
    return output_of(run_command("bash complete.sh '%s' %s", prefix, line));
}

Test(package, the_man_pages_and_the_completion_know_the_commands_and_flags)
{
    const char *prefix = install();
    const char *render = "groff -man -ww -Tascii -P-cbou";
    Result page = run_command("%s '%s/share/man/man1/lcmstation.1'", render, prefix);
    cr_expect_str_eq(page.err, "");
    static const char *const PARTS[] = {"lcmstation run [OPTION...]", "--label-image=FILE", "lcmstation user ACTION",
                                        "lcmstation demo", "EXIT STATUS"};
    for (size_t i = 0; i < G_N_ELEMENTS(PARTS); i++)
        expect_contains(page.out, PARTS[i]);
    expect_contains(output_of(run_command("%s '%s/share/man/man1/lcmsim.1'", render, prefix)), "--use=ROLE=PROFILE");
    const char *settings = output_of(run_command("%s '%s/share/man/man5/lcmstation.conf.5'", render, prefix));
    for (char **key = lines_of(run_command("grep -oE '^[A-Z]+' '%s/share/lcmstation/lcmstation.conf'", prefix)); *key;
         key++)
        expect_contains(settings, *key);

    cr_expect_str_eq(completions(prefix, "lcmstation ver"), "verify");
    cr_expect_str_eq(completions(prefix, "lcmstation backf"), "backfill");
    cr_expect_str_eq(completions(prefix, "lcmstation run --lab"), "--label --label-image");
    cr_expect_str_eq(completions(prefix, "lcmstation run --label --"), "");
    cr_expect_str_eq(completions(prefix, "lcmstation token rev"), "revoke");
    cr_expect_str_eq(completions(prefix, "lcmsim --noise ''"), "0 1");
}

/* The unit's line of that name, as systemd would start it with these settings. */
static Process *unit_start(const char *prefix, const char *key, const char *settings)
{
    const char *line = strstr(read_file(text("%s/lib/systemd/system/lcmstation.service", prefix)), text("\n%s=", key));
    cr_assert(line);
    line += strlen(key) + 2;
    return process_start(
        text("env DATABASE=runs.db LISTEN=127.0.0.1:0 %s %.*s", settings, (int)strcspn(line, "\n"), line), "");
}

static const char *next_notice(int listener)
{
    char notice[64] = "";
    cr_assert_gt(receive_some(listener, notice, sizeof notice - 1), 0);
    return text("%s", notice);
}

Test(package, the_service_says_when_it_is_ready_and_feeds_the_watchdog)
{
    const Sim *sim = sim_start("--speed 1000");
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    g_strlcpy(address.sun_path, scratch("notify"), sizeof address.sun_path);
    int listener = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    cr_assert_eq(bind(listener, (struct sockaddr *)&address, sizeof address), 0);

    Process *service =
        unit_start(install(), "ExecStart",
                   text("BENCH='%s' NOTIFY_SOCKET='%s' WATCHDOG_USEC=400000", sim->bench, address.sun_path));
    cr_expect_str_eq(next_notice(listener), "READY=1");
    expect_served((int)g_ascii_strtoll(strrchr(process_first_line(service), ':') + 1, NULL, 10), "/operator");
    for (int i = 0; i < 3; i++)
        cr_expect_str_eq(next_notice(listener), "WATCHDOG=1");
    process_signal(service, SIGTERM);
    const char *notice = NULL;
    do
        notice = next_notice(listener);
    while (g_str_equal(notice, "WATCHDOG=1"));
    cr_expect_str_eq(notice, "STOPPING=1");
    cr_expect_eq(process_wait(service).status, 0);
    close(listener);
}

Test(package, after_a_crash_the_unit_switches_the_bench_off)
{
    const char *prefix = install();
    const Sim *sim = bench_of("ZMA3", "");
    write_lit_plans("ZMA3");
    Process *station = start_lit(sim, ZMA3_LABEL);
    process_signal(station, SIGKILL);
    process_wait(station);

    const char *said = output_of(process_wait(unit_start(prefix, "ExecStopPost", text("BENCH='%s'", sim->bench))));
    cr_expect_str_eq(said, "fixture A is off\nclosed 1 interrupted run as aborted");
    expect_safely_off(sim);
    cr_expect_str_eq(output_of(process_wait(unit_start(prefix, "ExecStopPost", "BENCH="))), "");
}

Test(package, the_service_of_a_newer_release_copies_the_data_before_it_migrates)
{
    sqlite3 *old = NULL;
    cr_assert_eq(sqlite3_open(scratch("runs.db"), &old), SQLITE_OK);
    const char *sql = text("%s PRAGMA application_id = 0x4C434D53; PRAGMA user_version = 1;"
                           "INSERT INTO runs (id, station, simulated, purpose, serial, suffix, started_ms, finished_ms,"
                           " order_ms, verdict) VALUES ('old', 's', 0, 'production', '%s', 'ZMA3', 1, 2, 1, 'pass')",
                           MIGRATIONS[0], ZMA3_LABEL);
    cr_assert_eq(sqlite3_exec(old, sql, NULL, NULL, NULL), SQLITE_OK, "%s", sqlite3_errmsg(old));
    sqlite3_close(old);

    process_first_line(unit_start(install(), "ExecStart", ""));
    cr_expect_str_eq(string_at(station_trace(ZMA3_LABEL), "0/id"), "old");
    sqlite3_stmt *row = NULL;
    cr_assert_eq(sqlite3_open_v2(scratch("runs.db.version-1"), &old, SQLITE_OPEN_READONLY, NULL), SQLITE_OK);
    sqlite3_prepare_v2(old, "SELECT id || ' ' || user_version FROM runs, pragma_user_version", -1, &row, NULL);
    cr_assert_eq(sqlite3_step(row), SQLITE_ROW);
    cr_expect_str_eq((const char *)sqlite3_column_text(row, 0), "old 1");
    sqlite3_finalize(row);
    sqlite3_close(old);
}
