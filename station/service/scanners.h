/* The fixtures' own scanners, which start runs by the rules of the operator's page. Each has a thread that keeps
 * connecting. What it does is told as a `scanner` event, and in the log. They come and go with the bench file. */
#pragma once

#include "db/admin/accounts.h"
#include "station/service/reloader.h"

typedef struct Scanners Scanners;

typedef struct {
    Reloader *reloader;
    Dispatcher *dispatcher; /* NULL: there are none */
    const char *database;
    void (*log)(const char *line);
    void (*audit)(void *data, const AuditEntry *entry);
    void *audit_data;
} ScannersConfig;

/* What `config` points to must outlive them. */
Scanners *scanners_start(const ScannersConfig *config);
void scanners_stop(Scanners *scanners);

/* A list, with the state of each. */
json_t *scanners_status(Scanners *scanners);
