/* One fixture in service: its thread, its run and its pending prompt. For the dispatcher. Thread-safe. */
#pragma once

#include "station/service/dispatcher.h"

#define SLOT_RELOADED_REASON "the station's files were reloaded just now; try again"

typedef struct Slot Slot;

/* Takes the fixture's claim, and begins to switch it off if it was left on; slot_await_check() waits for that.
 * With a `store`, the check includes slot_find_unfinished(). */
Slot *slot_open(Setup *setup, const Fixture *fixture, const DispatcherConfig *config, Events *events, Store *store,
                GError **error);
void slot_await_check(Slot *slot);
/* Once the store is open. If the fixture has a run to resume, it takes no other. */
bool slot_find_unfinished(Slot *slot, Store *store, GError **error);
/* Ends its thread and gives up the fixture. Its memory lasts until the last slot_release(). */
void slot_close(Slot *slot);
Slot *slot_hold(Slot *slot);
void slot_release(Slot *slot);
const char *slot_name(const Slot *slot);
FixtureLock *slot_claim(const Slot *slot);

/* Goes on under `setup`. False with an error if it must wait; and without one if the fixture is gone or rewired, so
 * that the slot is only to be closed. */
bool slot_follow(Slot *slot, Setup *setup, GError **error);
/* For the thread that may call slot_follow(). */
const Fixture *slot_fixture(const Slot *slot);

/* ERROR_BUSY if this slot is testing the unit of `run`. */
bool slot_check_unit(Slot *slot, const Run *run, GError **error);
/* Takes over the run, whether it starts or not. */
bool slot_start(Slot *slot, Run *run, Store *store, GError **error);

/* `id` names the run that the caller means; false or NULL if that is not this slot's. */
bool slot_abort(Slot *slot, const char *id);
bool slot_answer(Slot *slot, const char *id, const char *prompt_id, const char *answer, GError **error);
json_t *slot_prompt(Slot *slot, const char *id);
/* See dispatcher_status(). */
json_t *slot_status(Slot *slot, json_t *readings);

/* Interrupts the run and takes no more; slot_join() waits for it. */
void slot_retire(Slot *slot, const char *reason);
void slot_join(Slot *slot);
