#include "station/replay/recorder.h"

/* A watcher's readings that merely differ are kept at least this share of its time on watch apart. So their number
 * grows with the logarithm of a run's length. */
#define POLL_SPACING 0.02
/* A wait without an end is recorded as lasting until this time. */
#define FURTHEST_S 1e10

typedef struct {
    Tap tap;
    Recorder *recorder;
    guint number;
    /* A watcher's: */
    Chunk poll;
    GString *contents; /* what this poll asked and heard, without the times */
    GString *kept_contents;
    bool is_troubled;
    bool was_well;
    int omitted;
    gint64 began_us;
    gint64 kept_us;
} RecordedThread;

struct Recorder {
    RecordedThread own;
    GMutex lock;
    Chunk chunk;
    bool is_cut;
    guint threads;
};

static void append(Recorder *recorder, const Entry *entry)
{
    g_mutex_lock(&recorder->lock);
    recorder->is_cut |= recorder->chunk.bytes->len + entry->reply.size > RECORDER_MOST_BYTES;
    if (!recorder->is_cut)
        chunk_append(&recorder->chunk, entry);
    g_mutex_unlock(&recorder->lock);
}

static void tick(Timeline *timeline, EntryKind kind, gint64 at_us)
{
    const RecordedThread *thread = (RecordedThread *)timeline;
    if (!thread_is_watcher(thread->number))
        append(thread->recorder, &(Entry){kind, thread->number, .at_us = at_us});
}

static double now_s(Timeline *timeline)
{
    gint64 now_us = g_get_monotonic_time();
    tick(timeline, ENTRY_CLOCK, now_us);
    return (double)now_us / G_USEC_PER_SEC;
}

static gint64 wall_ms(G_GNUC_UNUSED Timeline *timeline)
{
    return g_get_real_time() / 1000;
}

static bool has_fired(Timeline *timeline, const Cancel *cancel)
{
    bool fired = false;
    OFF_TIMELINE(fired = cancel_fired(cancel));
    tick(timeline, fired ? ENTRY_STOPPED : ENTRY_UNSTOPPED, g_get_monotonic_time());
    return fired;
}

static bool wait_for(Timeline *timeline, double time_s, GError **error)
{
    GError *cause = NULL;
    tick(timeline, ENTRY_WAIT, llround(CLAMP(time_s, 0, FURTHEST_S) * G_USEC_PER_SEC));
    OFF_TIMELINE(wait_until(time_s, &cause));
    tick(timeline, error_is(cause, ERROR_CANCELLED) ? ENTRY_STOPPED : ENTRY_WOKEN, g_get_monotonic_time());
    if (cause)
        g_propagate_error(error, cause);
    return !cause;
}

static void add_to_poll(RecordedThread *thread, const Entry *entry)
{
    chunk_append(&thread->poll, entry);
    g_string_append_len(thread->contents, entry->request.bytes, (gssize)entry->request.size);
    g_string_append_len(thread->contents, entry->reply.bytes, (gssize)entry->reply.size);
    thread->is_troubled |= entry->result != WAIT_READY || entry->detail == CALL_OPEN || entry->detail == CALL_GLANCE;
}

static WaitResult call(Tap *tap, const Call *call, GString *reply, GError **error)
{
    RecordedThread *thread = (RecordedThread *)tap;
    GError *cause = NULL;
    size_t before = reply ? reply->len : 0;
    Entry entry = {ENTRY_CALL, thread->number, g_get_monotonic_time(), .detail = (int)call->kind};
    entry.party = span_of(call->party);
    entry.request = (Span){call->request, call->request_size};
    OFF_TIMELINE(entry.result = call->act(call->data, reply, &cause));
    if (call->kind == CALL_GLANCE && entry.result == WAIT_ELAPSED)
        return WAIT_ELAPSED;
    entry.took_us = g_get_monotonic_time() - entry.at_us;
    entry.code = cause ? cause->code : 0;
    entry.reply =
        cause ? span_of(cause->message) : (Span){reply ? reply->str + before : "", reply ? reply->len - before : 0};
    if (thread_is_watcher(thread->number))
        add_to_poll(thread, &entry);
    else
        append(thread->recorder, &entry);
    if (cause)
        g_propagate_error(error, cause);
    return entry.result;
}

static void note_omitted(RecordedThread *thread, gint64 at_us)
{
    if (thread->omitted > 0)
        append(thread->recorder, &(Entry){ENTRY_OMITTED, thread->number, at_us, .code = thread->omitted});
    thread->omitted = 0;
}

static void end_poll(Tap *tap, bool is_well)
{
    RecordedThread *thread = (RecordedThread *)tap;
    gint64 now_us = g_get_monotonic_time();
    bool is_due = (double)(now_us - thread->kept_us) >= POLL_SPACING * (double)(now_us - thread->began_us);
    if (thread->is_troubled || is_well != thread->was_well ||
        ((is_due || !is_well) && !g_string_equal(thread->contents, thread->kept_contents))) {
        ChunkReader reader = {thread->poll.bytes->str, thread->poll.bytes->str + thread->poll.bytes->len, 0};
        for (Entry entry; chunk_read(&reader, &entry); append(thread->recorder, &entry))
            note_omitted(thread, entry.at_us);
        g_string_append_len(g_string_truncate(thread->kept_contents, 0), thread->contents->str,
                            (gssize)thread->contents->len);
        thread->kept_us = now_us;
    } else {
        thread->omitted = MIN(thread->omitted, G_MAXINT - 1) + 1;
    }
    thread->poll = (Chunk){g_string_truncate(thread->poll.bytes, 0), 0};
    g_string_truncate(thread->contents, 0);
    thread->is_troubled = false;
    thread->was_well = is_well;
}

static void release(Tap *tap)
{
    RecordedThread *thread = (RecordedThread *)tap;
    note_omitted(thread, g_get_monotonic_time());
    g_string_free(thread->poll.bytes, TRUE);
    g_string_free(thread->contents, TRUE);
    g_string_free(thread->kept_contents, TRUE);
    g_free(thread);
}

static Tap *branch(Tap *tap, TapDuty duty)
{
    Recorder *recorder = ((RecordedThread *)tap)->recorder;
    RecordedThread *thread = g_new(RecordedThread, 1);
    guint number = (guint)g_atomic_int_add(&recorder->threads, 2) + (duty == TAP_WATCHER);
    *thread = (RecordedThread){*tap, recorder, number, .began_us = g_get_monotonic_time()};
    thread->poll.bytes = g_string_new(NULL);
    thread->contents = g_string_new(NULL);
    thread->kept_contents = g_string_new(NULL);
    thread->tap.end_poll = duty == TAP_WATCHER ? end_poll : NULL;
    return &thread->tap;
}

Recorder *recorder_new(void)
{
    Recorder *recorder = g_new0(Recorder, 1);
    recorder->own.tap = (Tap){{now_s, wall_ms, has_fired, wait_for}, false, call, branch, NULL, release};
    recorder->own.recorder = recorder;
    recorder->chunk.bytes = g_string_new(NULL);
    recorder->threads = 2;
    g_mutex_init(&recorder->lock);
    return recorder;
}

void recorder_free(Recorder *recorder)
{
    g_string_free(recorder->chunk.bytes, TRUE);
    g_mutex_clear(&recorder->lock);
    g_free(recorder);
}

Tap *recorder_tap(Recorder *recorder)
{
    return &recorder->own.tap;
}

void recorder_note(Recorder *recorder, Entry entry)
{
    const Tap *tap = (Tap *)timeline_current();
    const RecordedThread *thread = tap && !tap->is_replay ? (const RecordedThread *)tap : NULL;
    /* A thread from outside the run, such as a signal's, is no more replayed than a watcher. */
    entry.thread = thread && thread->recorder == recorder ? thread->number : 1;
    entry.at_us = g_get_monotonic_time();
    append(recorder, &entry);
}

size_t recorder_waiting_bytes(Recorder *recorder)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&recorder->lock);
    return recorder->chunk.bytes->len;
}

GString *recorder_take(Recorder *recorder, bool *is_cut)
{
    Chunk fresh = {g_string_new(NULL), 0};
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&recorder->lock);
    GString *taken = recorder->chunk.bytes;
    *is_cut = recorder->is_cut;
    recorder->chunk = fresh;
    recorder->is_cut = false;
    return taken;
}
