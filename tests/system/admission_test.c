/* A start that is refused: the status that it gets, and that it leaves nothing behind. */
#include "tests/system/http.h"
#include "tests/system/station.h"

#include <signal.h>

TestSuite(admission, .fini = test_cleanup);

#define START "{\"label\": \"" ZMA3_LABEL "\", \"plan\": \"test\"}"

static Service *serve(const char *bench)
{
    return service_start(text("--bench %s --recipes %s", bench, scratch("recipes")));
}

Test(admission, a_meter_that_another_bench_file_is_using_is_a_conflict)
{
    write_plan("ZMA3", POWER_ON, "{step: light, name: white, pattern: white, luminance: luminance.white}",
               "{step: wait, for: 10 h}");
    Sim *sim = sim_start("--fixtures 2 --speed 1000 --share meter");
    char *bench = read_file(sim->bench);
    char *first = strstr(bench, "  A:");
    char *second = strstr(bench, "  B:");
    Service *service = serve(write_scratch("b.yaml", text("%.*s%s", (int)(first - bench), bench, second)));
    Sim alone = {.bench = write_scratch("a.yaml", text("%.*s", (int)(second - bench), bench))};
    Process *neighbour = station_start(&alone, "550H3A0000001", "--plan test", "");
    sim_await(sim, "backlight", true);

    expect_problem(http_post(service, "/api/v1/runs", START), 409, "is in use by another fixture");
    cr_expect_eq(http_get(service, "/api/v1/units/" ZMA3_LABEL).status, 404);
    process_signal(neighbour, SIGINT);
    expect_verdict(station_wait(neighbour), ABORTED, NULL);
    cr_expect_eq(http_post(service, "/api/v1/runs", START).status, 202);
    service_stop(service);
}

Test(admission, a_database_that_cannot_take_the_run_is_no_conflict)
{
    write_plan("ZMA3", "{step: wait, for: 1 ms}");
    Service *service = serve(sim_start("--panel ZMA3")->bench);
    sql_run("BEGIN IMMEDIATE");
    expect_problem(http_post(service, "/api/v1/runs", START), 503, "locked");
    sql_run("ROLLBACK");
    cr_expect_eq(http_post(service, "/api/v1/runs", START).status, 202);
}
