/* Holds a worker for each fixture of the bench, and passes each request to the right one. Thread-safe. */
#pragma once

#include "station/admission/admission.h"
#include "station/bench/setup.h"
#include "station/service/config.h"

typedef struct Dispatcher Dispatcher;

/* Switches off what an earlier process left on, and closes or resumes its runs. `config` must outlive it. */
Dispatcher *dispatcher_open(Setup *setup, const ServiceConfig *config, GError **error);
/* Aborts every run, or suspends it if it is in a chamber, and waits for them. No run starts afterwards. */
void dispatcher_shut_down(Dispatcher *dispatcher, const char *reason);
void dispatcher_close(Dispatcher *dispatcher);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Dispatcher, dispatcher_close)

/* Moves each fixture that is idle and confirmed off to `setup`. Returns the others, as a new list of
 * {"fixture", "reason"}; call it again until that is empty. */
json_t *dispatcher_follow(Dispatcher *dispatcher, Setup *setup);

/* Calls admission_begin_run() while no other start can interfere. On success it takes the admission's run, which is
 * then on disk, and returns its id for the caller to free. `error` may not be NULL. */
char *dispatcher_start(Dispatcher *dispatcher, Admission *admission, GError **error);
/* These fail with ERROR_BUSY if the run is not going on here, or the prompt is not the pending one. */
bool dispatcher_abort(Dispatcher *dispatcher, const char *id, GError **error);
bool dispatcher_answer(Dispatcher *dispatcher, const char *id, const char *prompt_id, const char *answer,
                       GError **error);

/* Returns the run's pending prompt, or JSON's null. */
json_t *dispatcher_prompt(Dispatcher *dispatcher, const char *id);
/* Returns a new list of the fixtures' states. Appends the latest runs' `reading` events to `readings`, unless NULL. */
json_t *dispatcher_status(Dispatcher *dispatcher, json_t *readings);
