/* The fixtures' own barcode scanners, which start runs. Each has a thread that keeps it connected, and reports each
 * scan as a `scanner` event and in the log. Scanners are added and removed as the bench file changes. */
#pragma once

#include "station/service/audit_log.h"
#include "station/service/reloader.h"

typedef struct Scanners Scanners;

typedef struct {
    Reloader *reloader;
    Dispatcher *dispatcher; /* NULL: there are none */
    const char *database;
    void (*log)(const char *line);
    AuditLog *audit;
} ScannersConfig;

/* What `config` points to must outlive the scanners. */
Scanners *scanners_start(const ScannersConfig *config);
void scanners_stop(Scanners *scanners);

/* Returns a new list of the scanners' states. */
json_t *scanners_status(Scanners *scanners);
