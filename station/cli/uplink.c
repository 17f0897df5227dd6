/* The command `uplink`: the queue of records for the MES and the plant's database. */
#include "common/clock.h"
#include "common/text.h"
#include "db/admin/accounts.h"
#include "db/exchange/outbox.h"
#include "station/cli/cli.h"

static json_int_t count_of(const json_t *destination, const char *key)
{
    return json_integer_value(json_object_get(destination, key));
}

static char *describe(const json_t *destination)
{
    const char *trouble = json_text(destination, "trouble");
    return g_strdup_printf("%s: %lld waiting, %lld parked, %lld delivered%s%s", json_text(destination, "name"),
                           count_of(destination, "waiting"), count_of(destination, "parked"),
                           count_of(destination, "delivered"), trouble ? "; " : "", trouble ? trouble : "");
}

bool cli_report_backlog(Uplink *uplink)
{
    g_autoptr(json_t) status = uplink_status(uplink);
    bool is_clear = true;
    for (size_t i = 0; i < json_array_size(status); i++) {
        const json_t *destination = json_array_get(status, i);
        if (count_of(destination, "waiting") + count_of(destination, "parked") == 0)
            continue;
        g_autofree char *line = describe(destination);
        cli_say_line(line);
        is_clear = false;
    }
    return is_clear;
}

static bool open_station(Cli *cli, bool create, GError **error)
{
    return database_require_file(cli->database_path, "the queue", error) && cli_open_database(cli, create, error);
}

static void print_destination(const json_t *destination)
{
    g_autofree char *line = describe(destination);
    puts(line);
    if (json_text(destination, "next_run"))
        printf("  next    %s  finished %s\n", json_text(destination, "next_run"),
               json_text(destination, "waiting_since"));
    if (json_text(destination, "retry_at"))
        printf("  not tried again before %s\n", json_text(destination, "retry_at"));
    const json_t *parked = json_object_get(destination, "parked_records");
    for (size_t i = 0; i < json_array_size(parked); i++) {
        const json_t *record = json_array_get(parked, i);
        printf("  parked  %s  %s  %s\n", json_text(record, "run"), json_text(record, "serial"),
               json_text(record, "reason"));
    }
}

static int show_status(Cli *cli, GError **error)
{
    const Flag flags[] = {{"db", "FILE", &cli->database_path, "The station's database", true},
                          {"json", NULL, &cli->as_json, "Print JSON", false}};
    g_autoptr(json_t) status = NULL;
    if (!cli_parse(cli, flags, error) || !open_station(cli, false, error) ||
        !(status = outbox_status(cli->database, error)))
        return EXIT_BY_ERROR;
    for (size_t i = 0; i < json_array_size(status); i++) {
        json_t *destination = json_array_get(status, i);
        g_autoptr(json_t) page = outbox_parked(cli->database, json_text(destination, "name"), NULL, G_MAXINT, error);
        if (!page)
            return EXIT_BY_ERROR;
        json_object_set(destination, "parked_records", json_object_get(page, "records"));
        if (!cli->as_json)
            print_destination(destination);
    }
    if (cli->as_json)
        cli_print_json(json_pack("{sO}", "destinations", status));
    else if (json_array_size(status) == 0)
        puts("this database has no destination");
    return EXIT_PASS;
}

static int send_now(Cli *cli, GError **error)
{
    const Flag flags[] = {
        {"bench", "FILE", &cli->bench_path, "The bench file, which names the destinations", true},
        {"db", "FILE", &cli->database_path, "The station's database; made if it is not there", true},
        FLAG_RECIPES(cli),
    };
    if (!cli_parse(cli, flags, error) || !cli_open_bench(cli, error) ||
        !(cli->bench->uplink.destination_count ||
          fail(error, ERROR_INPUT, "%s has no destinations under \"uplink\"", cli->bench_path)))
        return EXIT_BY_ERROR;
    g_autoptr(Uplink) uplink = uplink_new(cli->database_path, NULL);
    if (!open_station(cli, true, error) || !uplink_configure(uplink, &cli->bench->uplink, error))
        return EXIT_BY_ERROR;
    uplink_hurry(uplink);
    uplink_linger(uplink, INFINITY);
    if (!cli_report_backlog(uplink))
        return EXIT_FAIL;
    puts("every record is delivered");
    return EXIT_PASS;
}

/* The change and its audit entry are one transaction. */
static bool act(Database *database, const char *destination, OutboxAction action, const char *id, GError **error)
{
    static const char *const RESULTS[] = {"queued again", "parked", "dismissed", "forgotten undelivered"};
    gint64 count = 0;
    bool done = database_begin_write(database, error) && outbox_act(database, destination, action, id, &count, error);
    g_autofree char *name = g_strconcat("uplink.", OUTBOX_ACTION_NAMES[action], NULL);
    g_autofree char *actor = g_utf8_make_valid(g_get_user_name(), -1);
    g_autofree char *detail = outbox_describe_act(id, count);
    const AuditEntry entry = {clock_wall_ms(), actor, "command line", name, destination, detail};
    if (!database_end_transaction(database, done && audit_add(database, &entry, error), error))
        return false;
    printf("%s: %s %s\n", destination, detail, RESULTS[action]);
    return true;
}

static int change_queue(Cli *cli, GError **error)
{
    OutboxAction action = (OutboxAction)text_index(OUTBOX_ACTION_NAMES, cli->argv[0]);
    const char *id = NULL;
    const Flag flags[] = {
        {"db", "FILE", &cli->database_path, "The station's database", true},
        {action == OUTBOX_FORGET ? NULL : "run", "ID", &id, "The record", action != OUTBOX_RETRY},
    };
    bool done = cli_parse(cli, flags, error) && open_station(cli, false, error) &&
                act(cli->database, cli->operands[0], action, id, error);
    return done ? EXIT_PASS : EXIT_BY_ERROR;
}

static const CliCommand ACTIONS[] = {
    {"status", "", "Show what waits for each destination, and what is parked", show_status},
    {"send", "", "Deliver what waits, where no service does", send_now},
    {"retry", "DESTINATION", "Queue its parked records again, or one of them, and try at once", change_queue},
    {"park", "DESTINATION", "Set aside a record that holds up the others", change_queue},
    {"dismiss", "DESTINATION", "Give up delivering a parked record", change_queue},
    {"forget", "DESTINATION", "Drop the queue of a destination that has left the bench file", change_queue},
    {0},
};

static int uplink_command(Cli *cli, GError **error)
{
    return cli_run_action(cli, ACTIONS, "ACTION [DESTINATION] --db FILE [--run ID] [--bench FILE] [--json]", "", error);
}

const CliCommand CLI_UPLINK = {"uplink", "ACTION", "See and manage the records that wait for the MES or PostgreSQL",
                               uplink_command};
