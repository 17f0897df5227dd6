#include "station/service/tower.h"

#include "instruments/core/io.h"
#include "station/admission/admission.h"

/* Restores the outputs after the module restarts, and feeds its watchdog, which clears them if the station dies. */
#define REFRESH_US (G_USEC_PER_SEC / 2)

struct Tower {
    TowerTrouble on_trouble;
    void *data;
    const char *database;
    GThread *thread;
    Setup *io_setup; /* which `io` is a part of */
    Instrument *io;  /* NULL until it is connected */
    bool in_trouble;
    GMutex lock; /* guards all the members below */
    GCond changed;
    Setup *setup;
    const Role *role;
    unsigned lit;
    uint32_t levels;
    uint32_t dropped; /* outputs that have been off since the last write, if only for a moment */
    bool closing;
};

/* Off before on, so that pass and fail are never up together, and each verdict has a rising edge of its own. */
static void write_levels(Tower *tower, const Role *role, uint32_t levels, uint32_t dropped)
{
    g_autoptr(GError) error = NULL;
    bool is_connected = tower->io != NULL;
    if (!is_connected) {
        tower->io = instrument_new(&role->config);
        is_connected = instrument_initialize(tower->io, &error) && io_clear_watchdog(tower->io, &error);
    }
    bool written = is_connected && io_write_outputs(tower->io, dropped, 0, &error) &&
                   io_write_outputs(tower->io, role->lamps.all, levels, &error);
    if (!written)
        g_clear_pointer(&tower->io, instrument_free);
    if (written == tower->in_trouble)
        tower->on_trouble(tower->data, error ? error->message : NULL);
    tower->in_trouble = !written;
}

static uint32_t levels_for(const Role *role, unsigned lit)
{
    uint32_t levels = 0;
    for (int lamp = 0; lamp < LAMP_COUNT; lamp++)
        levels |= lit >> lamp & 1 ? role->lamps.masks[lamp] : 0;
    return levels;
}

/* The answer changes with the clock and with what other processes write, so the tower asks at each refresh. */
static bool admits_production(const Bench *bench, const Role *role, const char *database)
{
    Fixture **fixture = (Fixture **)bench->fixtures->pdata;
    while (fixture_role(*fixture, "tower") != role)
        fixture++;
    g_auto(Admission) admission = {FROM_READY_LAMP, database, bench, .fixture = *fixture};
    return admission_check(&admission, NULL);
}

static void *drive(void *data)
{
    Tower *tower = data;
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&tower->lock);
    for (bool is_last = false; !is_last;) {
        is_last = tower->closing;
        unsigned lit = is_last ? 0 : tower->lit;
        uint32_t dropped = tower->dropped;
        tower->dropped = 0;
        const Role *role = tower->role;
        Setup *setup = setup_hold(tower->setup);
        g_mutex_unlock(&tower->lock);
        if (setup != tower->io_setup)
            g_clear_pointer(&tower->io, instrument_free);
        g_clear_pointer(&tower->io_setup, setup_release);
        tower->io_setup = setup;
        bool is_blocked = lit & 1U << LAMP_READY && role->lamps.masks[LAMP_READY] &&
                          !admits_production(setup->bench, role, tower->database);
        write_levels(tower, role, levels_for(role, is_blocked ? lit & ~(1U << LAMP_READY) : lit), dropped);
        g_mutex_lock(&tower->lock);
        if (!tower->closing && !tower->dropped && tower->lit == lit)
            g_cond_wait_until(&tower->changed, &tower->lock, g_get_monotonic_time() + REFRESH_US);
    }
    return NULL;
}

Tower *tower_open(Setup *setup, const Role *role, const char *database, TowerTrouble on_trouble, void *data)
{
    Tower *tower = g_new(Tower, 1);
    *tower = (Tower){on_trouble, data, database, .setup = setup_hold(setup), .role = role};
    g_mutex_init(&tower->lock);
    g_cond_init(&tower->changed);
    tower->thread = g_thread_new("tower", drive, tower);
    return tower;
}

void tower_follow(Tower *tower, Setup *setup, const Role *role)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&tower->lock);
    setup_release(tower->setup);
    tower->setup = setup_hold(setup);
    tower->role = role;
}

void tower_close(Tower *tower)
{
    g_mutex_lock(&tower->lock);
    tower->closing = true;
    g_cond_signal(&tower->changed);
    g_mutex_unlock(&tower->lock);
    g_thread_join(tower->thread);
    g_clear_pointer(&tower->io, instrument_free);
    setup_release(tower->io_setup);
    setup_release(tower->setup);
    g_cond_clear(&tower->changed);
    g_mutex_clear(&tower->lock);
    g_free(tower);
}

void tower_show(Tower *tower, unsigned lit)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&tower->lock);
    uint32_t levels = levels_for(tower->role, lit);
    if (lit == tower->lit)
        return;
    tower->lit = lit;
    tower->dropped |= tower->levels & ~levels;
    tower->levels = levels;
    g_cond_signal(&tower->changed);
}
