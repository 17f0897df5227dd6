/* The command `uplink`: the queue of records for the MES and the plant's database. */
#include "station/cli/uplink.h"

#include "common/clock.h"
#include "common/text.h"
#include "db/admin/accounts.h"
#include "db/exchange/outbox.h"
#include "station/bench/bench.h"
#include "station/cli/cli.h"
#include "station/steps/table.h"

static json_int_t count_of(const json_t *destination, const char *key)
{
    return json_integer_value(json_object_get(destination, key));
}

static bool has_backlog(const json_t *destination)
{
    return count_of(destination, "waiting") + count_of(destination, "parked") > 0;
}

static char *describe(const json_t *destination)
{
    const char *trouble = json_text(destination, "trouble");
    return g_strdup_printf("%s: %lld waiting, %lld parked, %lld delivered%s%s", json_text(destination, "name"),
                           count_of(destination, "waiting"), count_of(destination, "parked"),
                           count_of(destination, "delivered"), trouble ? "; " : "", trouble ? trouble : "");
}

bool cli_tell_backlog(Uplink *uplink)
{
    g_autoptr(json_t) status = uplink_status(uplink);
    bool is_clear = true;
    for (size_t i = 0; i < json_array_size(status); i++) {
        g_autofree char *line = has_backlog(json_array_get(status, i)) ? describe(json_array_get(status, i)) : NULL;
        if (line)
            cli_say("%s", line);
        is_clear &= !line;
    }
    return is_clear;
}

static Database *open_station(const char *path, bool create, GError **error)
{
    return database_require_file(path, "the queue", error) ? database_open(path, create, error) : NULL;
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

static int show_status(const CliCommand *command, int argc, char **argv, GError **error)
{
    const char *path = NULL;
    gboolean as_json = FALSE;
    const Flag flags[] = {{"db", "FILE", &path, "The station's database", true},
                          {"json", NULL, &as_json, "Print JSON", false},
                          END_FLAGS};
    g_autoptr(Database) database = NULL;
    g_autoptr(json_t) status = NULL;
    if (!cli_parse(command, flags, argc, argv, NULL, error) || !(database = open_station(path, false, error)) ||
        !(status = outbox_status(database, error)))
        return EXIT_BY_ERROR;
    for (size_t i = 0; i < json_array_size(status); i++) {
        json_t *destination = json_array_get(status, i);
        g_autoptr(json_t) page = outbox_parked(database, json_text(destination, "name"), NULL, G_MAXINT, error);
        if (!page)
            return EXIT_BY_ERROR;
        json_object_set(destination, "parked_records", json_object_get(page, "records"));
        if (!as_json)
            print_destination(destination);
    }
    if (as_json)
        cli_print_json(json_pack("{sO}", "destinations", status));
    else if (json_array_size(status) == 0)
        puts("this database has no destination");
    return EXIT_PASS;
}

static int send_now(const CliCommand *command, int argc, char **argv, GError **error)
{
    const char *bench_path = NULL;
    const char *path = NULL;
    const char *recipes = NULL;
    const Flag flags[] = {
        {"bench", "FILE", &bench_path, "The bench file, which names the destinations", true},
        {"db", "FILE", &path, "The station's database; made if it is not there", true},
        FLAG_RECIPES(&recipes),
        END_FLAGS,
    };
    g_autoptr(Catalog) catalog = NULL;
    g_autoptr(Bench) bench = NULL;
    if (!cli_parse(command, flags, argc, argv, NULL, error) ||
        !(catalog = catalog_open(recipes, steps_compile_plan, error)) ||
        !(bench = bench_load(catalog, bench_path, error)) ||
        !(bench->uplink.destination_count ||
          fail(error, ERROR_INPUT, "%s has no destinations under \"uplink\"", bench_path)))
        return EXIT_BY_ERROR;
    g_autoptr(Database) database = open_station(path, true, error);
    g_autoptr(Uplink) uplink = uplink_new(path, NULL);
    if (!database || !uplink_configure(uplink, &bench->uplink, error))
        return EXIT_BY_ERROR;
    uplink_hurry(uplink);
    uplink_linger(uplink, INFINITY);
    if (!cli_tell_backlog(uplink))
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

static int change_queue(const CliCommand *command, int argc, char **argv, GError **error)
{
    OutboxAction action = (OutboxAction)text_index(OUTBOX_ACTION_NAMES, argv[0]);
    const char *path = NULL;
    const char *id = NULL;
    char **operands = NULL;
    const Flag flags[] = {
        {"db", "FILE", &path, "The station's database", true},
        {action == OUTBOX_FORGET ? NULL : "run", "ID", &id, "The record", action != OUTBOX_RETRY},
        END_FLAGS,
    };
    g_autoptr(Database) database = NULL;
    bool done = cli_parse(command, flags, argc, argv, &operands, error) &&
                (database = open_station(path, false, error)) && act(database, operands[0], action, id, error);
    return done ? EXIT_PASS : EXIT_BY_ERROR;
}

static const struct {
    const char *word;
    const char *operands;
    const char *summary;
    int (*run)(const CliCommand *command, int argc, char **argv, GError **error);
} ACTIONS[] = {
    {"status", "", "Show what waits for each destination, and what is parked", show_status},
    {"send", "", "Deliver what waits, where no service does", send_now},
    {"retry", "DESTINATION", "Queue its parked records again, or one of them, and try at once", change_queue},
    {"park", "DESTINATION", "Set aside a record that holds up the others", change_queue},
    {"dismiss", "DESTINATION", "Give up delivering a parked record", change_queue},
    {"forget", "DESTINATION", "Drop the queue of a destination that has left the bench file", change_queue},
};

static int uplink_command(int argc, char **argv, GError **error)
{
    const char *word = argc > 1 ? argv[1] : "";
    g_autoptr(GString) words = g_string_new(NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(ACTIONS); i++) {
        g_autofree char *name = g_strconcat("uplink ", ACTIONS[i].word, NULL);
        const CliCommand command = {name, ACTIONS[i].operands, ACTIONS[i].summary, NULL};
        if (g_str_equal(ACTIONS[i].word, word))
            return ACTIONS[i].run(&command, argc - 1, argv + 1, error);
        g_string_append_printf(words, "%s%s", i ? ", " : "", ACTIONS[i].word);
    }
    if (!g_str_equal(word, "--help") && !g_str_equal(word, "-h")) {
        fail(error, ERROR_INPUT, "\"uplink\" must be followed by one of: %s", words->str);
        return EXIT_BY_ERROR;
    }
    puts("Usage: lcmstation uplink ACTION [DESTINATION] --db FILE [--run ID] [--bench FILE] [--json]\n");
    for (size_t i = 0; i < G_N_ELEMENTS(ACTIONS); i++)
        printf("  %-9s %s\n", ACTIONS[i].word, ACTIONS[i].summary);
    return EXIT_PASS;
}

const CliCommand CLI_UPLINK = {"uplink", "ACTION", "See and manage the records that wait for the MES or PostgreSQL",
                               uplink_command};
