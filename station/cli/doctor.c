#include "station/doctor/doctor.h"

#include "common/wait.h"
#include "station/cli/cli.h"
#include "station/cli/signals.h"

static void print_findings(const json_t *findings)
{
    static const char *const COLOURS[] = {"32", "36", "33", "35", "1;31"};
    for (size_t i = 0; i < json_array_size(findings); i++) {
        const json_t *finding = json_array_get(findings, i);
        Level level = finding_level(finding);
        if (cli_wants_colour())
            printf("  \033[%sm%-7s\033[0m", COLOURS[level], FINDING_LEVEL_NAMES[level]);
        else
            printf("  %-7s", FINDING_LEVEL_NAMES[level]);
        printf("  %-11s  %s\n", json_text(finding, "check"), json_text(finding, "text"));
        if (json_text(finding, "remedy"))
            printf("%24s-> %s\n", "", json_text(finding, "remedy"));
    }
}

static bool has_same_result(const json_t *a, const json_t *b)
{
    return g_str_equal(json_text(a, "plan"), json_text(b, "plan")) &&
           g_strcmp0(json_text(a, "reason"), json_text(b, "reason")) == 0;
}

/* Prints one line for all the suffixes whose plan has the same result. */
static void print_plans(const json_t *plans)
{
    for (size_t i = 0; i < json_array_size(plans); i++) {
        const json_t *plan = json_array_get(plans, i);
        const json_t *runs = json_object_get(plan, "runs");
        g_autoptr(GString) suffixes = g_string_new(NULL);
        bool is_printed = false;
        for (size_t j = 0; j < json_array_size(plans); j++) {
            const json_t *other = json_array_get(plans, j);
            is_printed |= j < i && has_same_result(plan, other);
            if (has_same_result(plan, other))
                g_string_append_printf(suffixes, "%s%s", suffixes->len ? ", " : "", json_text(other, "suffix"));
        }
        if (is_printed)
            continue;
        const char *answer = json_is_true(runs) ? "yes" : "no";
        printf("  %-7s  %-15s  %s", json_is_null(runs) ? "unknown" : answer, json_text(plan, "plan"), suffixes->str);
        if (json_text(plan, "reason"))
            printf(": %s\n%24s-> %s", json_text(plan, "reason"), "", json_text(plan, "remedy"));
        putchar('\n');
    }
}

static void print_fixture(const json_t *fixture)
{
    const char *name = json_text(fixture, "name");
    const json_t *instruments = json_object_get(fixture, "instruments");
    for (size_t i = 0; i < json_array_size(instruments); i++) {
        const json_t *instrument = json_array_get(instruments, i);
        const json_t *findings = json_object_get(instrument, "findings");
        if (json_array_size(findings) > 0)
            printf("%s %s: %s at %s\n", name, json_text(instrument, "role"), json_text(instrument, "profile"),
                   json_text(instrument, "address"));
        print_findings(findings);
    }
    printf("%s plans\n", name);
    print_plans(json_object_get(fixture, "plans"));
    printf("%s as a whole\n", name);
    print_findings(json_object_get(fixture, "findings"));
    putchar('\n');
}

static void on_signal(void *cancel, G_GNUC_UNUSED const char *name)
{
    cancel_fire(cancel);
}

/* Returns false if it was interrupted. */
static bool examine(const Bench *bench, const Fixture *only, const DoctorOptions *options, json_t *fixtures,
                    Level *worst)
{
    Cancel *cancel = cancel_new();
    signals_hold();
    SignalWatch *watch = signals_watch(on_signal, cancel);
    WaitScope scope = wait_swap_scope((WaitScope){cancel, INFINITY});
    for (guint i = 0; i < bench->fixtures->len && !cancel_fired(cancel); i++) {
        if (only && only != bench->fixtures->pdata[i])
            continue;
        Examination *examination = doctor_examine(bench, bench->fixtures->pdata[i], options);
        Level level = examination_level(examination);
        *worst = MAX(*worst, level);
        json_array_append_new(fixtures, examination_to_json(examination));
        examination_free(examination);
    }
    wait_swap_scope(scope);
    signals_unwatch(watch);
    bool is_whole = !cancel_fired(cancel);
    cancel_free(cancel);
    return is_whole;
}

static int doctor(Cli *cli, GError **error)
{
    static const char *const CONCLUSIONS[] = {"The bench is fit to test.", "The bench is fit to test.",
                                              "The bench can test; see to the warnings.", "Not all could be checked.",
                                              "The bench is NOT fit to test; see to the problems."};
    gboolean proves_watchdog = FALSE;
    gboolean is_unplugged = FALSE;
    const Flag flags[] = {
        {"bench", "FILE", &cli->bench_path, "The bench file", true},
        {"fixture", "F", &cli->fixture_name, "Only this fixture", false},
        {"prove-watchdog", NULL, &proves_watchdog, "With no module plugged in: see the I/O module's watchdog trip",
         false},
        {"unplugged", NULL, &is_unplugged, "Your word that none is plugged in, where there is no \"seated\" input",
         false},
        {"json", NULL, &cli->as_json, "Print the findings as JSON", false},
        FLAG_RECIPES(cli),
    };
    if (!cli_parse(cli, flags, error) || !cli_open_bench(cli, error))
        return EXIT_BY_ERROR;
    g_autoptr(json_t) fixtures = json_array();
    Level worst = LEVEL_OK;
    if (!examine(cli->bench, cli->fixture, &(DoctorOptions){proves_watchdog, is_unplugged, cli_say_line}, fixtures,
                 &worst)) {
        cli_say("interrupted%s", proves_watchdog ? "; \"lcmstation off\" confirms that the outputs are off" : "");
        return EXIT_ABORTED;
    }
    if (cli->as_json) {
        cli_print_json(json_pack("{ss sb ss sO}", "station", cli->bench->station, "simulated", cli->bench->simulated,
                                 "level", FINDING_LEVEL_NAMES[worst], "fixtures", fixtures));
    } else {
        for (size_t i = 0; i < json_array_size(fixtures); i++)
            print_fixture(json_array_get(fixtures, i));
        puts(CONCLUSIONS[worst]);
    }
    return worst == LEVEL_PROBLEM ? EXIT_FAIL : worst == LEVEL_UNKNOWN ? EXIT_STATION_ERROR : EXIT_PASS;
}

const CliCommand CLI_DOCTOR = {"doctor", "", "Check every instrument of a bench, without powering a module", doctor};
