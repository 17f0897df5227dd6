/* The counters behind GET /metrics, which start at zero with the server. The two counting functions are thread-safe. */
#pragma once

#include "station/http/server/request.h"

static const double CYCLE_BOUNDS_S[] = {5, 10, 15, 20, 30, 45, 60, 90, 120, 180, 300, 600, INFINITY};

typedef enum { PASSWORD_RIGHT, PASSWORD_WRONG, PASSWORD_THROTTLED, PASSWORD_RESULT_COUNT } PasswordResult;

typedef struct {
    double runs[VERDICT_ABORTED + 1];
    double cycles[G_N_ELEMENTS(CYCLE_BOUNDS_S)]; /* within each bound */
    double cycles_s;
} Tally;

struct Metrics {
    double started_s;
    double started_wall_s;

    GMutex runs_lock; /* held while the database is read, so no request but a scrape takes it */
    gint64 last_seal;
    GTree *tallies; /* a suffix -> Tally */

    GMutex lock;
    GTree *requests; /* labels -> double */
    double passwords[PASSWORD_RESULT_COUNT];
};

Metrics *metrics_open(const Api *api, GError **error);
void metrics_close(Metrics *metrics);

/* `route` is NULL for a request that reached none. */
void metrics_count_request(Metrics *metrics, const Route *route, unsigned status);
void metrics_count_password(Metrics *metrics, PasswordResult result);
/* Returns the value under `key` in one of the trees, and first adds `size` bytes of zeros if there is none. */
void *metrics_entry(GTree *tree, const char *key, size_t size);
