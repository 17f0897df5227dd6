/* Finds the recorded answer to a call. */
#include "station/replay/player_private.h"
#include "station/replay/transcript.h"

#define watched_event(player, i) (&g_array_index((player)->recording->watched, Event, i))

static Party *party_of(Player *player, const char *name)
{
    Party *party = g_hash_table_lookup(player->parties, name);
    if (!party) {
        party = g_new0(Party, 1);
        party->next = player->first;
        g_hash_table_insert(player->parties, g_strdup(name), party);
    }
    return party;
}

static bool is_with(const Event *event, const Call *call)
{
    return event->entry.kind == ENTRY_CALL && g_str_equal(event->entry.party.bytes, call->party);
}

static bool is_same(const Event *event, const Call *call)
{
    const Span *request = &event->entry.request;
    return is_with(event, call) && event->entry.detail == (int)call->kind && request->size == call->request_size &&
           (request->size == 0 || memcmp(request->bytes, call->request, request->size) == 0);
}

/* The party's next event in the step, or 0. With `is_request`, replies that were never collected are passed over. */
static guint find_next(const PlayerThread *thread, const Party *party, const Call *call, bool is_request)
{
    const Player *player = thread->player;
    for (guint i = MAX(party->next, thread->side_check); i < player->end; i++) {
        const Event *event = event_at(player, i);
        if (thread->side_check && event->side_check == thread->side_check && event->entry.kind == ENTRY_SIDE_CHECK_END)
            break;
        if (is_with(event, call) && event->side_check == thread->side_check && !(is_request && event_is_reply(event)))
            return i;
    }
    return 0;
}

static WaitResult repeat(const Entry *entry, GString *reply, GError **error)
{
    if (entry->result == WAIT_INTERRUPTED)
        fail(error, entry->code, "%s", entry->reply.bytes);
    else if (reply)
        g_string_append_len(reply, entry->reply.bytes, (gssize)entry->reply.size);
    return entry->result;
}

static WaitResult give_up(const Player *player, GError **error)
{
    player_fail_missed(player, error);
    return WAIT_INTERRUPTED;
}

static WaitResult answer(PlayerThread *thread, Party *party, guint index, GString *reply, GError **error)
{
    const Entry *entry = &event_at(thread->player, index)->entry;
    party->next = index + 1;
    party->listens_to_borrowed = false;
    player_thread_take(thread, index);
    if (entry->result == WAIT_INTERRUPTED && entry->code == ERROR_DEADLINE && entry->detail != CALL_CONSULT &&
        player_thread_check_scope(thread, NULL)) {
        player_miss(thread->player, "waits for %s beyond the recorded run's timeout", entry->party.bytes);
        return give_up(thread->player, error);
    }
    return repeat(entry, reply, error);
}

/* A connection that the run lost may have been made again by a watcher, and a watcher may have been first to switch
 * the backlight off. With no watchers at work, those calls fall to the run. */
static Event *borrow(const PlayerThread *thread, Party *party, const Call *call)
{
    const Player *player = thread->player;
    bool may_begin =
        call->kind == CALL_OPEN || (call->kind == CALL_REGISTER && g_str_has_prefix(call->request, "write"));
    guint found = 0;
    for (guint i = 0; may_begin && i < player->recording->watched->len; i++) {
        const Event *event = watched_event(player, i);
        if (!event->is_used && is_same(event, call) && event->entry.result == WAIT_READY &&
            (!found || ABS(event->entry.at_us - thread->now_us) <
                           ABS(watched_event(player, found - 1)->entry.at_us - thread->now_us)))
            found = i + 1;
    }
    bool is_reply = call->kind == CALL_RECEIVE;
    for (guint i = party->borrowed; !may_begin && !found && i > 0 && i <= player->recording->watched->len; i++) {
        const Event *event = watched_event(player, i - 1);
        if (!is_with(event, call) || (!is_reply && event_is_reply(event)))
            continue;
        if (!is_same(event, call))
            break;
        found = i;
    }
    party->listens_to_borrowed = found > 0;
    if (!found)
        return NULL;
    party->borrowed = found + 1;
    watched_event(player, found - 1)->is_used = true;
    return watched_event(player, found - 1);
}

/* A reading holds only for what was done before it. Under the recorded recipe that follows by itself. */
static const Event *find_left_out(const PlayerThread *thread, guint before)
{
    const Entry *step = &event_at(thread->player, thread->player->first)->entry;
    guint number = event_at(thread->player, before)->entry.thread;
    if (!thread->player->config.is_changed || thread->side_check || step->detail == NATURE_BUILTIN)
        return NULL;
    for (guint i = before - 1; i > thread->player->first; i--) {
        const Event *event = event_at(thread->player, i);
        if (event->entry.thread == number && event_is_request(event))
            return event->is_used ? NULL : event;
    }
    return NULL;
}

static void miss_request(Player *player, const Call *call, const Event *instead)
{
    g_autofree char *asked = transcript_describe_request(call->kind, (Span){call->request, call->request_size});
    const Entry *other = instead ? &instead->entry : NULL;
    g_autofree char *recorded = other ? transcript_describe_request((CallKind)other->detail, other->request) : NULL;
    if (other)
        player_miss(player, "asks %s %s, where the recorded run asked %s %s", call->party, asked, other->party.bytes,
                    recorded);
    else if (!player->recording->is_whole && player->step_index == player->steps->len)
        player_miss(player, "asks %s %s, but the recording ends before the run did", call->party, asked);
    else
        player_miss(player, "asks %s %s, which the recorded run did not ask there", call->party, asked);
}

static WaitResult play_request(PlayerThread *thread, const Call *call, GString *reply, GError **error)
{
    Player *player = thread->player;
    Party *party = party_of(player, call->party);
    guint index = find_next(thread, party, call, true);
    const Event *next = index ? event_at(player, index) : NULL;
    if (player->passed_over && event_at(player, player->first)->entry.detail == NATURE_MEASURES) {
        player_miss(player, "was recorded only after step \"%s\", which this recipe does not take there",
                    player->passed_over);
        return give_up(player, error);
    }
    const Event *borrowed = NULL;
    if (next && is_same(next, call)) {
        const Event *left_out = find_left_out(thread, index);
        if (!left_out)
            return answer(thread, party, index, reply, error);
        next = left_out;
    } else if ((borrowed = borrow(thread, party, call))) {
        return repeat(&borrowed->entry, reply, error);
    }
    /* If the run has been stopped, the recorded run would not have made this request either, so it is no miss. */
    if (!player_thread_check_scope(thread, error))
        return WAIT_INTERRUPTED;
    miss_request(player, call, next);
    return give_up(player, error);
}

static WaitResult play_reply(PlayerThread *thread, const Call *call, GString *reply, GError **error)
{
    Player *player = thread->player;
    Party *party = party_of(player, call->party);
    const Event *borrowed =
        party->listens_to_borrowed && call->kind == CALL_RECEIVE ? borrow(thread, party, call) : NULL;
    if (borrowed)
        return repeat(&borrowed->entry, reply, error);
    guint index = find_next(thread, party, call, false);
    if (index && is_same(event_at(player, index), call))
        return answer(thread, party, index, reply, error);
    if (call->kind == CALL_RECEIVE) {
        player_miss(player, "awaits more from %s than the recording has", call->party);
        return give_up(player, error);
    }
    /* The run found that a watcher had hung up. */
    index = find_next(thread, party, call, true);
    if (!index || event_at(player, index)->entry.detail != CALL_OPEN)
        return WAIT_ELAPSED;
    fail(error, ERROR_LINK, "connection lost");
    return WAIT_INTERRUPTED;
}

/* Answers as the same request was last answered. */
static WaitResult play_again(Player *player, const Call *call, GString *reply, GError **error)
{
    Party *party = party_of(player, call->party);
    if (call->kind == CALL_GLANCE)
        return WAIT_ELAPSED;
    bool is_reply = call->kind == CALL_RECEIVE;
    for (guint i = is_reply ? party->next : player->end - 1; i > 0 && i < player->end; i = is_reply ? i + 1 : i - 1) {
        const Event *event = event_at(player, i);
        if (event->is_used && is_same(event, call) && event->entry.result == WAIT_READY) {
            party->next = i + 1;
            return repeat(&event->entry, reply, error);
        }
    }
    return give_up(player, error);
}

WaitResult player_call(Tap *tap, const Call *call, GString *reply, GError **error)
{
    PlayerThread *thread = (PlayerThread *)tap;
    G_GNUC_UNUSED g_autoptr(GRecMutexLocker) locked = g_rec_mutex_locker_new(&thread->player->lock);
    if (thread->player->answers_as_before)
        return play_again(thread->player, call, reply, error);
    if (thread->player->missed)
        return call->kind == CALL_GLANCE ? WAIT_ELAPSED : give_up(thread->player, error);
    return call->kind == CALL_RECEIVE || call->kind == CALL_GLANCE ? play_reply(thread, call, reply, error)
                                                                   : play_request(thread, call, reply, error);
}
