/* Parses lcmsim's command line. */
#pragma once

#include "instruments/sim/devices/models.h"
#include "instruments/sim/links/link.h"

enum { MOST_FIXTURES = 26 };

typedef struct {
    gboolean version;
    int history_days; /* 0 unless a history is to be printed instead */
    char *bench_path;
    char *log_path; /* NULL for no log */
    gboolean logs_requests;
    const DeviceModel *models[ROLES]; /* NULL for an empty role */
    LinkChoice links[ROLES];
    bool shares_optics; /* all fixtures have one gantry, with all that it carries */
    bool shares_supply[RAILS];
    size_t fixtures;
    Scenario *scenarios[MOST_FIXTURES];
    GStrv faults; /* as given, since it takes the instruments to make sense of them; may be NULL */
} Options;

/* Fills `options`, which must be zeroed. For --help it prints the help and exits. */
bool options_parse(Options *options, int argc, char **argv, GError **error);
void options_clear(Options *options);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Options, options_clear)

/* Removes a prefix such as "B/" from `text` and stores that fixture's index. Without a prefix it changes nothing. */
bool options_take_fixture(const Options *options, const char **text, size_t *index, GError **error);
