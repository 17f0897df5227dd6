/* The station's side of `lcmlxi`, the child process that calls liblxi. Sending and waiting obey the wait scope. */
#pragma once

#include "common/wait.h"
#include "instruments/link/lxi/protocol.h"

typedef struct LxiProcess LxiProcess;

/* Starts lcmlxi with the arguments that lxi/protocol.h lists. Returns NULL with ERROR_LINK on failure. */
LxiProcess *lxi_process_start(const char *task, const char *first, const char *second, GError **error);
/* Gives the process `grace_s` to disconnect from the instrument, then kills and frees it. */
void lxi_process_end(LxiProcess *process, double grace_s);

bool lxi_process_send(LxiProcess *process, LxiHeader request, const char *bytes, double until_s, GError **error);
/* Waits for the next whole answer, sets `*code` and appends the answer's bytes. WAIT_INTERRUPTED sets the error. */
WaitResult lxi_process_await(LxiProcess *process, double until_s, LxiCode *code, GString *bytes, GError **error);
