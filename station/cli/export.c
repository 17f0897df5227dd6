#include "station/cli/cli.h"
#include "station/report/exporter.h"
#include "station/report/openhtf.h"

#include <errno.h>

/* The hash tells apart runs whose serials differ only in what a file name cannot hold. */
static char *file_name_of(const json_t *openhtf)
{
    const json_t *own = json_object_get(json_object_get(openhtf, "metadata"), OPENHTF_OWN_RECORD);
    g_autofree char *serial =
        g_strcanon(g_strdup(json_text(openhtf, "dut_id")), G_CSET_A_2_Z G_CSET_a_2_z G_CSET_DIGITS "-", '_');
    g_autofree char *hash = g_compute_checksum_for_string(G_CHECKSUM_SHA256, json_text(own, "id"), -1);
    return g_strdup_printf("%s.%" JSON_INTEGER_FORMAT ".%.8s.json", serial,
                           json_integer_value(json_object_get(openhtf, "start_time_millis")), hash);
}

/* OpenHTF's own tools expect one record in a file. */
static bool write_files(Exporter *exporter, const char *folder, GError **error)
{
    if (g_mkdir_with_parents(folder, 0777) != 0)
        return fail(error, ERROR_INPUT, "--folder %s: %s", folder, g_strerror(errno));
    guint count = 0;
    const GString *piece = NULL;
    while ((piece = exporter_next(exporter, error)) && piece->len > 0)
        for (const char *line = piece->str, *end = NULL; (end = strchr(line, '\n')); line = end + 1, count++) {
            g_autoptr(json_t) openhtf = json_loadb(line, (size_t)(end - line), 0, NULL);
            g_autofree char *name = file_name_of(openhtf);
            g_autofree char *path = g_build_filename(folder, name, NULL);
            g_autoptr(GError) cause = NULL;
            if (!g_file_set_contents(path, line, end + 1 - line, &cause))
                return fail(error, ERROR_STORAGE, "%s", cause->message);
        }
    if (piece)
        printf("%s: %u written\n", folder, count);
    return piece != NULL;
}

static int export_runs(Cli *cli, GError **error)
{
    const char *format = NULL;
    const char *decimal = NULL;
    const char *folder = NULL;
    FilterText words = {.plain.with_simulated = true};
    const Flag flags[] = {
        {"db", "FILE", &cli->database_path, "The station's database, or the plant's URL", true},
        {"format", "FORMAT", &format, "jsonl (the default), csv, junit or openhtf", false},
        {"decimal", "MARK", &decimal, "For csv: point (the default), or comma with semicolons between cells", false},
        {"folder", "DIR", &folder, "For openhtf: a file for each run, in place of a line", false},
        {"serial", "START", &words.plain.serial, "Only units whose serial begins so", false},
        {"suffix", "SUFFIX", &words.plain.suffix, "Only runs of this suffix", false},
        {"plan", "PLAN", &words.plain.plan, "Only runs of this plan", false},
        {"station", "NAME", &words.plain.station, "Only this station's runs", false},
        {"work-order", "ID", &words.plain.work_order, "Only runs for this work order", false},
        {"lot", "YYYY-MM", &words.lot, "Only units made in this month, or year", false},
        {"verdict", "VERDICT", &words.plain.verdict, "Only runs that ended so", false},
        {"failed", "NAME", &words.plain.failed, "Only runs that failed this measurement", false},
        {"instrument", "SERIAL", &words.plain.instrument, "Only runs that used this instrument", false},
        {"purpose", "PURPOSE", &words.plain.purpose, "Only runs made for this purpose", false},
        {"from", "TIME", &words.from, "Only runs started at or after this date or time, in UTC", false},
        {"to", "TIME", &words.to, "Only runs started before this time, or up to the end of this date", false},
        {"simulated", "BOOL", &words.simulated, "false leaves out simulated runs", false},
    };
    RunFilter filter;
    g_autoptr(Exporter) exporter = NULL;
    if (!cli_parse(cli, flags, error) || !run_filter_parse(&words, &filter, error) ||
        !(exporter = exporter_new(cli->database_path, &filter, format, decimal, error)))
        return EXIT_BY_ERROR;
    if (folder && (!format || g_ascii_strcasecmp(format, "openhtf") != 0))
        return cli_fail(error, ERROR_INPUT, "--folder goes with --format openhtf");
    if (folder)
        return write_files(exporter, folder, error) ? EXIT_PASS : EXIT_BY_ERROR;
    /* An output that cannot be written ends this too, and main() says so. */
    const GString *piece = NULL;
    while ((piece = exporter_next(exporter, error)) && fwrite(piece->str, piece->len, 1, stdout) == 1)
        continue;
    return piece ? EXIT_PASS : EXIT_BY_ERROR;
}

const CliCommand CLI_EXPORT = {"export", "", "Write finished runs as JSON lines, CSV, JUnit or OpenHTF, oldest first",
                               export_runs};
