#include "station/service/service.h"

#include "db/quality/summary/refresh.h"
#include "station/service/supervisor.h"

struct Service {
    ServiceParts parts;
    SummaryRefresher *summaries;
    Supervisor *supervisor;
};

Service *service_new(const ServiceConfig *config, const char *recipes, const char *bench_path, GError **error)
{
    Service *service = g_new0(Service, 1);
    service->parts.config = *config;
    service->parts.config.events = events_new();
    if (!(service->parts.reloader = reloader_open(recipes, bench_path, &service->parts.config, error)))
        g_clear_pointer(&service, service_free);
    return service;
}

const ServiceParts *service_start(Service *service, bool needs_accounts, GError **error)
{
    const ServiceConfig *config = &service->parts.config;
    ServiceParts *parts = &service->parts;
    g_autoptr(Setup) setup = reloader_current(parts->reloader);
    if (setup->bench) {
        parts->uplink = uplink_new(config->database, config->log);
        if (!(parts->dispatcher = dispatcher_open(setup, config, error)) ||
            !uplink_configure(parts->uplink, &setup->bench->uplink, error))
            return NULL;
        uplink_hurry(parts->uplink);
    }
    reloader_start(parts->reloader, parts->dispatcher, parts->uplink);
    if (!(parts->accounts = account_cache_open(config->database, needs_accounts, error)) ||
        !(parts->audit = audit_log_open(config->database, config->log, error)))
        return NULL;
    parts->scanners = scanners_start(config, parts->reloader, parts->dispatcher, parts->audit);
    return parts;
}

void service_announce_ready(Service *service)
{
    service->summaries = summary_refresher_start(service->parts.config.database, service->parts.config.log);
    service->supervisor = supervisor_ready(service->parts.dispatcher);
}

void service_shut_down(Service *service, const char *reason)
{
    g_clear_pointer(&service->supervisor, supervisor_stopping);
    if (service->parts.dispatcher)
        dispatcher_shut_down(service->parts.dispatcher, reason);
}

void service_free(Service *service)
{
    ServiceParts *parts = &service->parts;
    g_clear_pointer(&service->summaries, summary_refresher_stop);
    g_clear_pointer(&parts->scanners, scanners_stop);
    g_clear_pointer(&parts->audit, audit_log_close);
    g_clear_pointer(&parts->accounts, account_cache_close);
    g_clear_pointer(&parts->reloader, reloader_close);
    g_clear_pointer(&parts->uplink, uplink_free);
    g_clear_pointer(&parts->dispatcher, dispatcher_close);
    events_free(parts->config.events);
    g_free(service);
}
