/* What the commands share. Each returns its exit code; on an error it leaves the message to main(). */
#pragma once

#include "db/sql/database.h"
#include "station/bench/bench.h"
#include "station/uplink/uplink.h"

enum { EXIT_PASS, EXIT_FAIL, EXIT_BAD_INPUT, EXIT_STATION_ERROR, EXIT_ABORTED };
/* Returned with an error, whose code then decides between bad input and a station error. */
#define EXIT_BY_ERROR (-1)

/* Sets the error, and evaluates to EXIT_BY_ERROR. */
#define cli_fail(error, code, ...) (g_set_error(error, LCM_ERROR, code, __VA_ARGS__), EXIT_BY_ERROR)

typedef struct CliCommand CliCommand;

/* One invocation of a command. main() frees what the cli_open functions have put here. */
typedef struct {
    const CliCommand *command;
    int argc;
    char **argv;     /* from the command's name on */
    char **operands; /* set by cli_parse(), and followed by NULL */
    /* These are the targets of the flags that many commands have. */
    const char *database_path;
    const char *bench_path;
    const char *fixture_name;
    const char *recipes;
    gboolean as_json;
    Database *database;
    Catalog *catalog;
    Bench *bench;
    const Fixture *fixture; /* the one that `fixture_name` names, or NULL */
} Cli;

struct CliCommand {
    const char *name;
    const char *operands; /* for the usage line; "" for none, with "..." for several, in brackets if optional */
    const char *summary;
    int (*run)(Cli *cli, GError **error);
};

extern const CliCommand CLI_ARCHIVE, CLI_BACKFILL, CLI_BACKUP, CLI_CHECK, CLI_DOCTOR, CLI_CORRECTION, CLI_DEMO,
    CLI_DISCOVER, CLI_EXPORT, CLI_GOLDEN, CLI_IMPORT, CLI_LABEL, CLI_OFF, CLI_PUSH, CLI_REPLAY, CLI_RUN, CLI_SERVE,
    CLI_TOKEN, CLI_TRACE, CLI_TRAFFIC, CLI_UPLINK, CLI_USER, CLI_VERIFY;

typedef struct {
    const char *name;       /* NULL in the last flag leaves it out */
    const char *value_name; /* NULL for a switch, whose target is a gboolean; otherwise it is a const char * */
    void *target;
    const char *help;
    bool required;
} Flag;

// clang-format off
#define FLAG_RECIPES(cli) \
    {"recipes", "DIR", &(cli)->recipes, "Your own recipes and profiles, which come before the installed ones", false}
// clang-format on

/* Parses the command line into the targets of an array of flags. The texts last as long as the process. */
#define cli_parse(cli, flags, error) cli_parse_flags(cli, flags, G_N_ELEMENTS(flags), error)
bool cli_parse_flags(Cli *cli, const Flag *flags, size_t count, GError **error);
/* Runs the action that the first argument names, or prints the help. `actions` ends with a NULL name. `usage` follows
 * the command's name in the help, and `footer` ends it. */
int cli_run_action(Cli *cli, const CliCommand *actions, const char *usage, const char *footer, GError **error);

/* These open what the flags name, and keep it in `cli`. cli_open_bench() also opens the catalog and finds the fixture.
 */
bool cli_open_database(Cli *cli, bool create, GError **error);
bool cli_open_catalog(Cli *cli, GError **error);
bool cli_open_bench(Cli *cli, GError **error);

/* Returns the label from either its text or an image file, and fails unless exactly one is given. The last two texts
 * are for that message. */
const char *cli_choose_label(const char *text, const char *image, const char *text_name, const char *image_flag,
                             GError **error);

/* Prints `json` to standard output, and frees it. */
void cli_print_json(json_t *json);
/* These print a line to standard error, with the passwords in URLs hidden. */
void cli_say(const char *format, ...) G_GNUC_PRINTF(1, 2);
void cli_say_line(const char *line);
/* Prints a line to standard error for each destination with records waiting or parked. Returns true if there is none.
 */
bool cli_report_backlog(Uplink *uplink);
bool cli_wants_colour(void);
