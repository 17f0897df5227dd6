/* Reports the service's state to systemd, over the socket that NOTIFY_SOCKET names. Without one it does nothing. */
#pragma once

#include "station/service/dispatcher.h"

typedef struct Supervisor Supervisor;

/* Reports that the service is ready. If systemd asks for a watchdog, a thread feeds it for as long as every fixture's
 * state can be read. `dispatcher` may be NULL. */
Supervisor *supervisor_ready(Dispatcher *dispatcher);
/* Reports that the service is stopping, and frees the supervisor. */
void supervisor_stopping(Supervisor *supervisor);
