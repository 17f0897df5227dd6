/* A bench in service: it holds every fixture's claim, and runs each on a thread of its own. Thread-safe. */
#pragma once

#include "station/bench/setup.h"
#include "station/engine/run.h"
#include "station/service/events.h"

typedef struct Dispatcher Dispatcher;

typedef struct {
    const char *database;
    bool prefer_operator_role;
    void (*log)(const char *line);
} DispatcherConfig;

/* Makes safe what an earlier process left live, and closes or resumes its runs. What `config` points to must outlive
 * it. */
Dispatcher *dispatcher_open(Setup *setup, const DispatcherConfig *config, GError **error);
/* Aborts every run, or suspends one in a chamber, and waits for them; no new one starts after it. */
void dispatcher_shut_down(Dispatcher *dispatcher, const char *reason);
void dispatcher_close(Dispatcher *dispatcher);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Dispatcher, dispatcher_close)

/* Has each fixture take up `setup` as soon as it is neither testing nor in doubt; call it again for those that are
 * left. Returns them, as a list of {"fixture", "reason"}. */
json_t *dispatcher_follow(Dispatcher *dispatcher, Setup *setup);

/* ERROR_BUSY if any fixture is testing the unit of this new run. Otherwise all its verdicts so far are on disk. */
bool dispatcher_check_unit(Dispatcher *dispatcher, const Run *run, GError **error);
/* Takes over a new run, and returns its id once it is on disk. ERROR_BUSY if the fixture is running or locked out, or
 * has not the run's setup, or the unit is being tested. `deviation`, if not NULL, goes on its record. */
char *dispatcher_start(Dispatcher *dispatcher, Run *run, const char *deviation, GError **error);
/* These fail with ERROR_BUSY if the run is not going on here, or the prompt is not the pending one. */
bool dispatcher_abort(Dispatcher *dispatcher, const char *id, GError **error);
bool dispatcher_answer(Dispatcher *dispatcher, const char *id, const char *prompt_id, const char *answer,
                       GError **error);

/* The run's pending prompt, or JSON's null. */
json_t *dispatcher_prompt(Dispatcher *dispatcher, const char *id);
/* A list, with the state of each fixture. `readings`, if not NULL, gets the events of their latest runs' readings. */
json_t *dispatcher_status(Dispatcher *dispatcher, json_t *readings);
Events *dispatcher_events(Dispatcher *dispatcher);
