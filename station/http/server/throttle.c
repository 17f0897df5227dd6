#include "station/http/server/throttle.h"

/* The rule for a name alone forgives faster than one address may guess, so that one cannot shut a user out. */
static const struct {
    bool by_name;
    bool by_peer;
    int tries;       /* at once */
    double period_s; /* and one more in this time */
} RULES[] = {{true, true, 5, 60}, {false, true, 30, 10}, {true, false, 50, 20}};

struct Throttle {
    GMutex lock;
    GHashTable *debts; /* a key -> the time at which all its wrong tries are forgotten */
};

Throttle *throttle_new(void)
{
    Throttle *throttle = g_new0(Throttle, 1);
    throttle->debts = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    return throttle;
}

void throttle_free(Throttle *throttle)
{
    g_hash_table_unref(throttle->debts);
    g_free(throttle);
}

static char *key_for(size_t rule, const char *name, const char *peer)
{
    g_autofree char *key =
        g_strdup_printf("%zu %s %s", rule, RULES[rule].by_peer ? peer : "", RULES[rule].by_name ? name : "");
    return g_compute_checksum_for_string(G_CHECKSUM_SHA256, key, -1);
}

static double *debt_of(Throttle *throttle, size_t rule, const char *name, const char *peer)
{
    g_autofree char *key = key_for(rule, name, peer);
    return g_hash_table_lookup(throttle->debts, key);
}

static gboolean is_forgotten(G_GNUC_UNUSED void *key, void *until_s, void *now_s)
{
    return *(double *)until_s <= *(double *)now_s;
}

double throttle_charge(Throttle *throttle, const char *name, const char *peer, double now_s)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&throttle->lock);
    g_hash_table_foreach_remove(throttle->debts, is_forgotten, &now_s);
    double wait_s = 0;
    for (size_t rule = 0; rule < G_N_ELEMENTS(RULES); rule++) {
        const double *until_s = debt_of(throttle, rule, name, peer);
        if (until_s)
            wait_s = MAX(wait_s, *until_s - now_s - (RULES[rule].tries - 1) * RULES[rule].period_s);
    }
    for (size_t rule = 0; wait_s <= 0 && rule < G_N_ELEMENTS(RULES); rule++) {
        const double *before_s = debt_of(throttle, rule, name, peer);
        double until_s = (before_s ? *before_s : now_s) + RULES[rule].period_s;
        g_hash_table_insert(throttle->debts, key_for(rule, name, peer), g_memdup2(&until_s, sizeof until_s));
    }
    return wait_s;
}

void throttle_refund(Throttle *throttle, const char *name, const char *peer)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&throttle->lock);
    for (size_t rule = 0; rule < G_N_ELEMENTS(RULES); rule++) {
        double *until_s = debt_of(throttle, rule, name, peer);
        if (until_s)
            *until_s -= RULES[rule].period_s;
    }
}
