/* What a unit's certificate says, and when it is only a test report. */
#include "tests/system/small_history.h"

TestSuite(certificate, .fini = test_cleanup, .timeout = TEST_TIMEOUT_S);

static const char *page_of(const Service *service, const char *serial, const char *query)
{
    Answer answer = http_get(service, "/api/v1/units/%s/certificate%s", serial, query);
    cr_assert_eq(answer.status, 200, "%s", answer.body);
    return answer.body;
}

static void add_units_of_every_fate(void)
{
    const char *good = reading_json("x", 1, "pass", "'max':5");
    const char *bad = reading_json("x", 5.000001, "fail", "'max':5");
    add_runs(RUN("A", 1, "fail", bad), RUN("A", 2, "pass", good), RUN("A", 3, "error"),
             RUN("A", 4, "fail", bad, "'simulated':true"), RUN("B", 1, "pass", good), RUN("B", 2, "fail", bad),
             RUN("B", 3, "pass", good, "'purpose':'audit'"), RUN("C", 1, "pass", good, "'simulated':true"),
             RUN("D", 1, "aborted", good), RUN("E", 1, "pass"), RUN("F", 1, "pass", good),
             RUN("F", 2, "fail", bad, "'purpose':'audit'"));
}

static void expect_only_a_standing_pass_certified(const Service *service)
{
    const char *page = page_of(service, "A", "");
    expect_contains(page, "<h1>Certificate of Conformance</h1>");
    expect_contains(page, "<dd>A.2</dd>");
    for (int other = 1; other <= 4; other++)
        cr_expect_eq(strstr(page, text("href=\"?run=A.%d\"", other)) != NULL, other != 2);
    const char *const reports[][3] = {
        {"A", "?run=A.1", "5.000001"},
        {"A", "?run=A.3", "could not complete the test"},
        {"B", "", "did not meet its limits"},
        {"B", "?run=B.1", "superseded by the production run of 2026-03-02 00:00:02 UTC, which FAILED"},
        {"B", "?run=B.3", "was audit, not production"},
        {"C", "", "<strong>SIMULATED</strong>"},
        {"D", "", "was stopped"},
        {"E", "", "no measurement that was judged"},
        {"F", "", "superseded by the audit run"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(reports); i++) {
        page = page_of(service, reports[i][0], reports[i][1]);
        expect_contains(page, reports[i][2]);
        expect_contains(page, "does not certify");
        cr_expect_null(strcasestr(page, "conformance"), "%s%s", reports[i][0], reports[i][1]);
    }
    expect_problem(http_get(service, "/api/v1/units/Z/certificate"), 404, "no unit");
    expect_problem(http_get(service, "/api/v1/units/A/certificate?run=B.1"), 404, "no run with this id");
    cr_expect_eq(http_get(service, "/static/certificate/certificate.css").status, 200);
}

static void add_exceptions(void)
{
    add_runs(RUN("PLAIN", 1, "pass", reading_json("x", 1, "pass", "'max':5,'basis':'datasheet'")),
             RUN("ODD", 1, "pass",
                 "{'name':'x','value':1,'unit':'V','max':5,'basis':'provisional','outcome':'pass'},"
                 "{'name':'y','value':6,'unit':'<b>','max':5,'basis':'plant','outcome':'marginal'},"
                 "{'name':'firmware','value':null,'outcome':'pass','text':'1.4<b>'},"
                 "{'name':'z','value':null,'outcome':'waived','text':'no <b> meter'}",
                 FAILED_TRY_OF_X
                 ",'station':'<b>','fixture':'<b>','operator':'<b>','work_order':'\\'<b>&',"
                 "'unit':{'model':'<b>'},'deviations':['short <b> warm-up'],'reason':'<b>',"
                 "'recipe':{'plan':'line','revision':'7<b>',"
                 "'sha256':'0123456789abcdef0123456789abcdef0123456789abcdef0123456789abcdef'},'instruments':["
                 "{'role':'meter','model':'<b>','serial':'<b>','firmware':'<b>','calibration_due':'2026-03-01'},"
                 "{'role':'vbl','calibration_due':'2026-03-02'}]"));
}

static void expect_every_exception_and_text_as_text(const Service *service)
{
    const char *page = page_of(service, "ODD", "");
    const char *const parts[] = {
        "with remarks",
        "<dt>Waived</dt><dd>z was not tested: no &lt;b&gt; meter",
        "<dt>Marginal</dt><dd>y at 6 &lt;b&gt; is outside its advisory limit",
        "<dt>Deviation</dt><dd>short &lt;b&gt; warm-up",
        "<dt>Provisional limits</dt><dd>not confirmed by the datasheet: x<",
        "<dt>Plant limits</dt><dd>set by the plant: y<",
        "<td>2026-03-01 OVERDUE</td>",
        "<td>2026-03-02</td>",
        "pass (try 2)",
        ">1.4&lt;b&gt;</td>",
        "&quot;&lt;b&gt;&amp;",
        "<dd>7&lt;b&gt;</dd>",
        "0123456789abcdef</dd>",
    };
    for (size_t i = 0; i < G_N_ELEMENTS(parts); i++)
        expect_contains(page, parts[i]);
    cr_expect_null(strstr(page, "<b>"));
    page = page_of(service, "PLAIN", "");
    cr_expect(!strcasestr(page, "remarks") && !strstr(page, "SIMULATED"), "%s", page);
}

Test(certificate, says_no_more_than_the_record)
{
    add_units_of_every_fate();
    add_exceptions();
    Service *service = serve_runs();
    expect_only_a_standing_pass_certified(service);
    expect_every_exception_and_text_as_text(service);
    service_stop(service);
}
