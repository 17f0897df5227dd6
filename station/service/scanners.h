/* The fixtures' own barcode scanners, which start runs. Each has a thread that keeps it connected, and reports each
 * scan as a `scanner` event and in the log. Scanners are added and removed as the bench file changes. */
#pragma once

#include "station/service/audit_log.h"
#include "station/service/reloader.h"

typedef struct Scanners Scanners;

/* Without a dispatcher there are no scanners. All the arguments must outlive the scanners. */
Scanners *scanners_start(const ServiceConfig *config, Reloader *reloader, Dispatcher *dispatcher, AuditLog *audit);
void scanners_stop(Scanners *scanners);

/* Returns a new list of the scanners' states. */
json_t *scanners_status(Scanners *scanners);
