#include "instruments/sim/options.h"

#include "instruments/sim/core/parse.h"

#include <math.h>

/* The flags as they were typed. */
typedef struct {
    char *panel, *seed, *speed, *noise, *fixtures, *lead_resistance, *history;
    GStrv sets, defects, uses, links, answers, shares;
} Flags;

static void flags_clear(Flags *flags)
{
    char *texts[] = {flags->panel,           flags->seed,   flags->speed, flags->noise, flags->fixtures,
                     flags->lead_resistance, flags->history};
    for (size_t i = 0; i < G_N_ELEMENTS(texts); i++)
        g_free(texts[i]);
    GStrv lists[] = {flags->sets, flags->defects, flags->uses, flags->links, flags->answers, flags->shares};
    for (size_t i = 0; i < G_N_ELEMENTS(lists); i++)
        g_strfreev(lists[i]);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Flags, flags_clear)

static char *known_names(void)
{
    static const struct {
        const char *title;
        char *(*list)(void);
    } sections[] = {{"Suffixes", panel_list},     {"Measurements for --set", true_values_list},
                    {"Defects", defect_list},     {"Kinds of fault", fault_list},
                    {"Kinds of link", link_list}, {"Roles and profiles", model_list}};
    GString *text = g_string_new("A prefix such as B/ limits --set, --defect, --answer or --fault to one fixture.\n");
    for (size_t i = 0; i < G_N_ELEMENTS(sections); i++) {
        g_autofree char *list = sections[i].list();
        g_auto(GStrv) words = g_strsplit(list, " ", -1);
        g_string_append_printf(text, "\n%s:\n ", sections[i].title);
        for (char **word = words; *word; word++) {
            size_t column = strlen(strrchr(text->str, '\n'));
            g_string_append_printf(text, "%s %s", column + strlen(*word) > 100 ? "\n " : "", *word);
        }
        g_string_append_c(text, '\n');
    }
    return g_string_free(text, FALSE);
}

static bool read_flags(Options *options, Flags *flags, int argc, char **argv, GError **error)
{
    /* Every value is declared as a file name, since GLib passes those on unconverted, whatever the locale. */
    const GOptionArg one = G_OPTION_ARG_FILENAME;
    const GOptionArg many = G_OPTION_ARG_FILENAME_ARRAY;
    const GOptionEntry entries[] = {
        {"bench", 0, 0, one, &options->bench_path, "Write the bench file here (required)", "FILE"},
        {"panel", 0, 0, one, &flags->panel, "Mount this module for good", "SUFFIX"},
        {"seed", 0, 0, one, &flags->seed, "Choose other modules and other noise (1)", "N"},
        {"speed", 0, 0, one, &flags->speed, "Divide latencies, travel, warm-up and soaks by N (1)", "N"},
        {"noise", 0, 0, one, &flags->noise, "0 gives typical modules and exact instruments (1)", "0|1"},
        {"fixtures", 0, 0, one, &flags->fixtures, "Simulate N fixtures, named A, B, ... (1)", "N"},
        {"lead-resistance", 0, 0, one, &flags->lead_resistance, "Sense locally, through such leads", "OHMS"},
        {"log", 0, 0, one, &options->log_path, "Write edges and violations here, as JSON lines", "FILE"},
        {"log-requests", 0, 0, G_OPTION_ARG_NONE, &options->logs_requests, "Log each request too, with its reply",
         NULL},
        {"set", 0, 0, many, &flags->sets, "Make a measurement's true value VALUE", "MEASUREMENT=VALUE"},
        {"defect", 0, 0, many, &flags->defects, "Give every module, or one, a defect", "NAME[@SERIAL]"},
        {"fault", 0, 0, many, &options->faults, "Strike a role's Nth request, or Nth poll", "ROLE:KIND@[p]N"},
        {"use", 0, 0, many, &flags->uses, "Fill a role with another model, or a lab's with none", "ROLE=PROFILE"},
        {"link", 0, 0, many, &flags->links, "Serve a role over another link, or on a shared bus", "ROLE=KIND[:BUS]"},
        {"share", 0, 0, many, &flags->shares, "Give the fixtures one meter on one gantry, or channels of one supply",
         "ROLE"},
        {"answer", 0, 0, many, &flags->answers, "Have the operator answer so", "TOPIC=VALUE"},
        {"history", 0, 0, one, &flags->history, "Be no bench, but print what a plant read in so many days", "DAYS"},
        {"version", 0, 0, G_OPTION_ARG_NONE, &options->version, "Print the version", NULL},
        {0},
    };
    g_autoptr(GOptionContext) context = g_option_context_new("- a simulated test bench for LCD modules, on loopback");
    g_autofree char *description = known_names();
    g_option_context_set_description(context, description);
    g_option_context_add_main_entries(context, entries, NULL);
    if (!g_option_context_parse(context, &argc, &argv, error))
        return false;
    return argc == 1 || refuse(error, "unexpected argument \"%s\"; see --help", argv[1]);
}

/* Leaves `value` alone if the flag was not given. */
static bool read_flag(const char *flag, const char *text, Range range, bool whole, double *value, GError **error)
{
    if (!text || (read_number(text, range.min, range.max, value, error) &&
                  (!whole || *value == floor(*value) || refuse(error, "\"%s\" is not a whole number", text))))
        return true;
    g_prefix_error(error, "%s: ", flag);
    return false;
}

static bool create_scenarios(Options *options, const Flags *flags, GError **error)
{
    Scenario common = {.speed = 1};
    double seed = 1;
    double noise = 1;
    double fixtures = 1;
    if (!read_flag("--seed", flags->seed, (Range){0, G_MAXUINT32}, true, &seed, error) ||
        !read_flag("--speed", flags->speed, (Range){1, 1e6}, false, &common.speed, error) ||
        !read_flag("--noise", flags->noise, (Range){0, 1}, true, &noise, error) ||
        !read_flag("--fixtures", flags->fixtures, (Range){1, MOST_FIXTURES}, true, &fixtures, error) ||
        !read_flag("--lead-resistance", flags->lead_resistance, (Range){0, 10}, false, &common.lead_ohm, error))
        return false;
    if (flags->panel && !(common.panel = panel_find(flags->panel, error)))
        return false;
    common.seed = (guint32)seed;
    common.noise = noise > 0;
    options->fixtures = (size_t)fixtures;
    for (size_t i = 0; i < options->fixtures; i++)
        options->scenarios[i] = scenario_new(&common, (char)('A' + i));
    return true;
}

bool options_take_fixture(const Options *options, const char **text, size_t *index, GError **error)
{
    const char *prefix = *text;
    if (!g_ascii_isalpha(prefix[0]) || prefix[1] != '/')
        return true;
    *index = (size_t)(g_ascii_toupper(prefix[0]) - 'A');
    *text += 2;
    return *index < options->fixtures || refuse(error, "there is no fixture %c", prefix[0]);
}

/* Each takes the two halves of a flag's value; the second is NULL without a separator. */
typedef bool (*Addition)(Scenario *scenario, const char *name, const char *value, GError **error);

static bool add_set(Scenario *scenario, const char *name, const char *value, GError **error)
{
    return value ? true_values_set(scenario->true_values, name, value, error)
                 : refuse(error, "expected MEASUREMENT=VALUE");
}

static bool add_defect(Scenario *scenario, const char *name, const char *mark, GError **error)
{
    if (mark && !*mark)
        return refuse(error, "expected a lot mark after @");
    const Defect *defect = defect_find(name, error);
    if (defect)
        scenario_add_defect(scenario, defect, mark);
    return defect != NULL;
}

static bool add_answer(Scenario *scenario, const char *topic, const char *answer, GError **error)
{
    if (!answer || strchr(answer, '\n'))
        return refuse(error, "expected TOPIC=VALUE on one line");
    scenario_add_answer(scenario, topic, answer);
    return true;
}

static bool add_each(Options *options, const char *flag, GStrv given, char separator, Addition add, GError **error)
{
    for (; given && *given; given++) {
        const char *text = *given;
        size_t only = MOST_FIXTURES;
        bool fine = options_take_fixture(options, &text, &only, error);
        const char *end = strchrnul(text, separator);
        g_autofree char *name = g_strndup(text, (size_t)(end - text));
        for (size_t i = 0; fine && i < options->fixtures; i++)
            if (only == MOST_FIXTURES || only == i)
                fine = add(options->scenarios[i], name, *end ? end + 1 : NULL, error);
        if (!fine) {
            g_prefix_error(error, "%s %s: ", flag, *given);
            return false;
        }
    }
    return true;
}

static bool use_model(Options *options, const char *use, GError **error)
{
    g_auto(GStrv) parts = g_strsplit(use, "=", 2);
    if (g_strv_length(parts) != 2)
        return refuse(error, "expected ROLE=PROFILE");
    int role = role_find(parts[0], error);
    if (role < 0)
        return false;
    bool is_none = role >= LINE_ROLES && g_str_equal(parts[1], "none");
    options->models[role] = is_none ? NULL : model_find(role, parts[1], error);
    return is_none || options->models[role];
}

static bool use_link(Options *options, const char *given, GError **error)
{
    g_auto(GStrv) parts = g_strsplit(given, "=", 2);
    if (g_strv_length(parts) != 2)
        return refuse(error, "expected ROLE=KIND");
    int role = role_find(parts[0], error);
    if (role < 0)
        return false;
    const DeviceModel *model = options->models[role];
    return model && model->protocol ? link_choose(model, parts[1], &options->links[role], error)
                                    : refuse(error, "%s is no instrument on this bench", parts[0]);
}

static bool share_role(Options *options, const char *name, GError **error)
{
    int role = role_find(name, NULL);
    if (role >= 0 && role < RAILS)
        options->shares_supply[role] = true;
    else if (g_str_equal(name, "meter"))
        options->shares_optics = true;
    else
        return refuse(error, "fixtures can share meter, vlcd or vbl");
    return true;
}

/* Calls `use` with each value of a flag that may be repeated. */
static bool use_each(Options *options, const char *flag, GStrv given, bool (*use)(Options *, const char *, GError **),
                     GError **error)
{
    for (; given && *given; given++) {
        if (!use(options, *given, error)) {
            g_prefix_error(error, "%s %s: ", flag, *given);
            return false;
        }
    }
    return true;
}

bool options_parse(Options *options, int argc, char **argv, GError **error)
{
    g_auto(Flags) flags = {0};
    if (!read_flags(options, &flags, argc, argv, error))
        return false;
    if (options->version)
        return true;
    double days = 0;
    if (!read_flag("--history", flags.history, (Range){1, 10000}, true, &days, error))
        return false;
    options->history_days = (int)days;
    if (!options->bench_path && !options->history_days)
        return refuse(error, "--bench FILE is required; see --help");
    for (int role = 0; role < ROLES; role++)
        options->models[role] = model_find(role, NULL, NULL);
    if (!create_scenarios(options, &flags, error) || !use_each(options, "--use", flags.uses, use_model, error))
        return false;
    for (int role = 0; role < ROLES; role++)
        options->links[role].kind = options->models[role] ? options->models[role]->link : LINK_TCP;
    if (!use_each(options, "--link", flags.links, use_link, error) ||
        !use_each(options, "--share", flags.shares, share_role, error) ||
        !add_each(options, "--set", flags.sets, '=', add_set, error) ||
        !add_each(options, "--defect", flags.defects, '@', add_defect, error) ||
        !add_each(options, "--answer", flags.answers, '=', add_answer, error))
        return false;
    for (size_t i = 0; i < options->fixtures; i++) {
        if (!scenario_check(options->scenarios[i], error)) {
            g_prefix_error(error, "--set: ");
            return false;
        }
    }
    return true;
}

void options_clear(Options *options)
{
    g_free(options->bench_path);
    g_free(options->log_path);
    g_strfreev(options->faults);
    for (size_t i = 0; i < options->fixtures; i++)
        scenario_free(options->scenarios[i]);
}
