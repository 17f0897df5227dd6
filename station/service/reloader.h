/* Keeps a service's setup in step with its files. A broken edit leaves the last good setup in force. Thread-safe. */
#pragma once

#include "station/service/dispatcher.h"
#include "station/uplink/uplink.h"

typedef struct Reloader Reloader;

/* Loads the files for the first time. Either path may be NULL; the arguments must outlive the reloader. */
Reloader *reloader_open(const char *recipes, const char *bench_path, const ServiceConfig *config, GError **error);
void reloader_close(Reloader *reloader);

/* Starts the thread that watches the files and makes `dispatcher` and `uplink` follow them. Without a bench
 * both are NULL. */
void reloader_start(Reloader *reloader, Dispatcher *dispatcher, Uplink *uplink);

/* Returns the setup in force, for the caller to release. It never waits. */
Setup *reloader_current(Reloader *reloader);
/* The same, but it first reloads any file that has changed. Use it for a run that is about to start. */
Setup *reloader_latest(Reloader *reloader);

/* Returns a new object, which is `reload` in GET /status. */
json_t *reloader_status(Reloader *reloader);
