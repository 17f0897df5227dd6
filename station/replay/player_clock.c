/* A replay's time. Each reading of the clock gets what the recorded run saw at that point, so whatever it decided by
 * the time is decided again, and no wait takes any. */
#include "station/replay/player_private.h"

/* Two waits that differ by less are the same. */
#define SLACK_US 1000

static void pass_time(PlayerThread *thread, gint64 to_us)
{
    Player *player = thread->player;
    G_GNUC_UNUSED g_autoptr(GRecMutexLocker) locked = g_rec_mutex_locker_new(&player->lock);
    thread->now_us = MAX(thread->now_us, to_us);
    for (guint i = 0; i < player->recording->stops->len; i++) {
        Event *stop = &g_array_index(player->recording->stops, Event, i);
        if (!stop->is_used && stop->entry.at_us <= to_us) {
            stop->is_used = true;
            OFF_TIMELINE(
                player->config.stop(player->config.data, (StopKind)stop->entry.detail, stop->entry.request.bytes));
        }
    }
}

void player_thread_take(PlayerThread *thread, guint event)
{
    Event *taken = event_at(thread->player, event);
    taken->is_used = true;
    thread->at = event;
    thread->tick = taken->first_tick;
    pass_time(thread, taken->entry.at_us + taken->entry.took_us);
}

/* NULL once the thread has had all that followed its event. */
static const Tick *peek(const PlayerThread *thread)
{
    const Event *event = event_at(thread->player, thread->at);
    return !thread->is_still && thread->tick < event->end_tick ? &g_array_index(event->ticks, Tick, thread->tick)
                                                               : NULL;
}

static void take_if(PlayerThread *thread, EntryKind one, EntryKind other)
{
    const Tick *tick = peek(thread);
    if (tick && (tick_kind(*tick) == one || tick_kind(*tick) == other)) {
        thread->tick++;
        pass_time(thread, tick_us(*tick));
    }
}

/* Moves past what only the recorded run did here: a check for a stop, or a whole side check. */
static void catch_up(PlayerThread *thread)
{
    while (!thread->is_still && !thread->side_check && thread->player->config.is_changed && thread->tick != G_MAXUINT) {
        const Tick *tick = peek(thread);
        guint next = event_at(thread->player, thread->at)->next;
        if (tick && tick_kind(*tick) == ENTRY_UNSTOPPED) {
            thread->tick++;
            continue;
        }
        if (tick || event_at(thread->player, next)->entry.kind != ENTRY_SIDE_CHECK)
            return;
        while (next && event_at(thread->player, next)->entry.kind != ENTRY_SIDE_CHECK_END)
            next = event_at(thread->player, next)->next;
        if (!next)
            return;
        player_thread_take(thread, next);
    }
}

static double now_s(Timeline *timeline)
{
    PlayerThread *thread = (PlayerThread *)timeline;
    catch_up(thread);
    take_if(thread, ENTRY_CLOCK, ENTRY_CLOCK);
    return (double)thread->now_us / G_USEC_PER_SEC;
}

static gint64 wall_ms(Timeline *timeline)
{
    const PlayerThread *thread = (PlayerThread *)timeline;
    const Player *player = thread->player;
    return json_integer_value(json_object_get(player->recording->start, "wall_ms")) +
           (thread->now_us - event_at(player, 0)->entry.at_us) / 1000;
}

static bool has_fired(Timeline *timeline, const Cancel *cancel)
{
    bool fired = false;
    take_if((PlayerThread *)timeline, ENTRY_UNSTOPPED, ENTRY_STOPPED);
    OFF_TIMELINE(fired = cancel_fired(cancel));
    return fired;
}

bool player_thread_check_scope(PlayerThread *thread, GError **error)
{
    thread->is_still = true;
    bool goes_on = wait_check(error);
    thread->is_still = false;
    return goes_on;
}

/* Gives the instant that the recorded run waited for here, or -1. */
static gint64 take_wait(PlayerThread *thread)
{
    catch_up(thread);
    guint before = thread->tick;
    const Tick *tick = NULL;
    while ((tick = peek(thread)) && tick_kind(*tick) != ENTRY_WAIT)
        thread->tick++;
    thread->tick = tick ? thread->tick + 1 : before;
    if (tick)
        take_if(thread, ENTRY_WOKEN, ENTRY_STOPPED);
    return tick ? tick_us(*tick) : -1;
}

/* When the recorded run next asked for something, which is as long as a replay can wait for the same answer. */
static gint64 next_request_us(const PlayerThread *thread)
{
    guint next = event_at(thread->player, thread->at)->next;
    while (next && !event_is_request(event_at(thread->player, next)))
        next = event_at(thread->player, next)->next;
    return next ? event_at(thread->player, next)->entry.at_us : thread->now_us;
}

static bool wait_for(Timeline *timeline, double time_s, GError **error)
{
    PlayerThread *thread = (PlayerThread *)timeline;
    Player *player = thread->player;
    G_GNUC_UNUSED g_autoptr(GRecMutexLocker) locked = g_rec_mutex_locker_new(&player->lock);
    if (player->answers_as_before)
        return true;
    if (player->missed)
        return player_fail_missed(player, error);
    gint64 began_us = thread->now_us;
    gint64 recorded_us = take_wait(thread);
    if (!player_thread_check_scope(thread, error))
        return false;
    WaitScope scope = wait_swap_scope(WAIT_UNBOUNDED);
    wait_swap_scope(scope);
    double end_us = ceil(fmax(fmin(time_s, scope.deadline_s), 0) * G_USEC_PER_SEC);
    if (player->config.is_changed && end_us > (double)thread->now_us + SLACK_US &&
        end_us > (double)next_request_us(thread) + SLACK_US) {
        player_miss(player, "waits %.3g s longer than the recorded run did",
                    (end_us - (double)MAX(next_request_us(thread), thread->now_us)) / G_USEC_PER_SEC);
        return player_fail_missed(player, error);
    }
    if (player->config.is_changed && (double)recorded_us > fmax(end_us, (double)began_us) + SLACK_US)
        player_add_caveat(player, player->name,
                          "waits less than the recorded run did, whose readings came after the longer wait");
    if ((double)thread->now_us / G_USEC_PER_SEC < fmin(time_s, scope.deadline_s))
        thread->now_us = (gint64)fmin(end_us, (double)(G_MAXINT64 / 2));
    return player_thread_check_scope(thread, error);
}

const Timeline PLAYER_TIMELINE = {now_s, wall_ms, has_fired, wait_for};

/* A watcher sleeps until it is told to end. */
static bool sleep_on(G_GNUC_UNUSED Timeline *timeline, G_GNUC_UNUSED double time_s, GError **error)
{
    OFF_TIMELINE(wait_until(INFINITY, error));
    return false;
}

static void release(Tap *tap)
{
    g_free(tap);
}

Tap *player_thread_branch(Tap *tap, TapDuty duty)
{
    PlayerThread *thread = g_memdup2(tap, sizeof(PlayerThread));
    /* The ticks up to its first call are another thread's. */
    thread->tick = G_MAXUINT;
    thread->tap.release = release;
    if (duty == TAP_WATCHER)
        thread->tap.timeline.wait_until = sleep_on;
    return &thread->tap;
}
