/* The station as a service. It starts and stops every background thread, and the HTTP server only calls on its parts.
 */
#pragma once

#include "station/service/account_cache.h"
#include "station/service/scanners.h"

typedef struct Service Service;

/* Each part is thread-safe, and lasts from service_start() to service_free(). */
typedef struct {
    ServiceConfig config;
    Reloader *reloader;
    Dispatcher *dispatcher; /* NULL without a bench */
    Uplink *uplink;         /* NULL without a bench */
    AccountCache *accounts;
    AuditLog *audit;
    Scanners *scanners;
} ServiceParts;

/* Loads the files, and starts no thread yet. Either path may be NULL. All the texts must outlive the service. */
Service *service_new(const ServiceConfig *config, const char *recipes, const char *bench_path, GError **error);
/* Starts the threads, and creates the database if need be. With `needs_accounts`, the service stays closed to strangers
 * even if every account is removed. */
const ServiceParts *service_start(Service *service, bool needs_accounts, GError **error);
/* Tells systemd that the service answers requests, and starts the work that can wait until then. */
void service_announce_ready(Service *service);
/* Ends every run and refuses new ones, while requests are still answered. */
void service_shut_down(Service *service, const char *reason);
/* Stops the threads that remain. Nothing may use the parts any more. */
void service_free(Service *service);
