/* A slot from the inside: slot.c runs it, and slot_news.c tells of it. */
#pragma once

#include "common/wait.h"
#include "station/service/slot.h"
#include "station/service/tower.h"

#define SLOT_ABORT_REASON "stopped on request"

typedef enum { SLOT_CHECKING, SLOT_IDLE, SLOT_STARTING, SLOT_RUNNING, SLOT_FINISHING } SlotState;

typedef struct {
    const char *step; /* NULL before the first */
    int number;
    int total;
    double run_began_s;
    double step_began_s;
    double planned_s; /* the soaks and waits of a plan in a chamber; otherwise 0 */
    double left_s;
    double outlook_s; /* when that was */
    char note[128];
} Progress;

struct Slot {
    char *name;
    atomic_int holders;
    DispatcherConfig config;
    Events *events;
    GThread *thread;
    Cancel *closing;
    bool is_parked; /* the thread's own: the chamber of the unfinished run is */
    int answered;   /* an eventfd, so that the wait for an answer can also be cancelled */
    GMutex lock;    /* of all below */
    GCond changed;
    Setup *setup; /* these two stay as they are under a run, and while `is_acting` */
    const Fixture *fixture;
    bool is_acting;     /* the thread has given up the lock to switch the fixture off, or to see to an unfinished run */
    FixtureLock *claim; /* NULL once it is closed */
    SlotState state;
    bool retired;
    Run *run;
    Progress progress;
    Store *store;
    bool must_look;          /* for an unfinished run */
    json_t *unfinished;      /* the run that waits to be resumed, as in the status; or NULL */
    char *unfinished_recipe; /* the hash of its recipe */
    bool gives_up;           /* on that run */
    const Prompt *prompt;
    char *prompt_id;
    double answer;
    char *lockout;
    bool is_known; /* the instruments have said whether an earlier process left anything on */
    Tower *tower;  /* or NULL */
    char *tower_trouble;
    json_t *last_run;
    Verdict last_verdict; /* for the tower; VERDICT_RUNNING for none */
    json_t *readings;     /* of the run, or else the last, as their events */
};

/* Each is called with the lock held, and publishes an event. */

/* After any change to what slot_describe() gives. Also sets the tower. */
void slot_tell_state(Slot *slot);
void slot_tell_start(Slot *slot);
void slot_tell_step(Slot *slot, const Record *record, guint first_measurement);
void slot_tell_prompt(Slot *slot);
void slot_tell_verdict(Slot *slot, const Record *record);

/* With the lock held, too. */
json_t *slot_describe(const Slot *slot);
json_t *slot_describe_prompt(const Slot *slot);
json_t *slot_describe_unfinished(const RecordHead *head, const char *obstacle);
void slot_await_finish(Slot *slot);
/* Gives the lock up meanwhile. Afterwards the run is running, given up, or still waiting. */
void slot_try_unfinished(Slot *slot);

RunHooks slot_hooks(Slot *slot);
void slot_log(const Slot *slot, const char *format, ...) G_GNUC_PRINTF(2, 3);
