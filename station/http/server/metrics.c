#include "station/http/server/metrics.h"

#include "common/clock.h"

static int compare_keys(const void *a, const void *b, G_GNUC_UNUSED void *data)
{
    return strcmp(a, b);
}

void *metrics_entry(GTree *tree, const char *key, size_t size)
{
    void *entry = g_tree_lookup(tree, key);
    if (!entry)
        g_tree_insert(tree, g_strdup(key), entry = g_malloc0(size));
    return entry;
}

Metrics *metrics_open(const Api *api, GError **error)
{
    gint64 last_seal = 0;
    g_autoptr(Database) database = database_open(api->service->config.database, false, error);
    g_autoptr(Setup) setup = reloader_current(api->service->reloader);
    g_autoptr(GPtrArray) recipes = database ? catalog_recipes(setup->catalog, error) : NULL;
    if (!recipes || !database_integer(database, "SELECT max(position) FROM seals", NULL, &last_seal, error))
        return NULL;
    Metrics *metrics = g_new(Metrics, 1);
    *metrics = (Metrics){clock_now_s(), (double)clock_wall_ms() / 1000, .last_seal = last_seal,
                         .tallies = g_tree_new_full(compare_keys, NULL, g_free, g_free),
                         .requests = g_tree_new_full(compare_keys, NULL, g_free, g_free)};
    /* Prometheus misses the first run of a series that it has not seen at zero. */
    for (guint i = 0; i < recipes->len; i++)
        metrics_entry(metrics->tallies, ((const Recipe *)recipes->pdata[i])->suffix, sizeof(Tally));
    return metrics;
}

void metrics_close(Metrics *metrics)
{
    g_tree_unref(metrics->tallies);
    g_tree_unref(metrics->requests);
    g_free(metrics);
}

void metrics_count_request(Metrics *metrics, const Route *route, unsigned status)
{
    g_autofree char *labels = g_strdup_printf("method=\"%s\",route=\"%s\",status=\"%u\"", route ? route->method : "",
                                              route ? route->path : "", status);
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&metrics->lock);
    ++*(double *)metrics_entry(metrics->requests, labels, sizeof(double));
}

void metrics_count_password(Metrics *metrics, PasswordResult result)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&metrics->lock);
    metrics->passwords[result]++;
}
