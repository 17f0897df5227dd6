#include "instruments/drivers/vendor_session.h"

#include "common/clock.h"
#include "common/text.h"
#include "instruments/link/link.h"
#include "instruments/scpi/reply.h"

typedef struct {
    const VendorProtocol *protocol;
    GMutex lock;
    Link *link;
    GString *received;
    char *fingerprint; /* of the instrument that answered first */
    double ready_s;    /* for the next command */
    char *command;     /* whose reply is awaited */
    double timeout_s;
    double until_s;
} VendorSession;

void *vendor_session_new(const InstrumentConfig *config)
{
    VendorSession *session = g_new0(VendorSession, 1);
    session->protocol = (const VendorProtocol *)config->profile->driver->protocol;
    session->received = g_string_new(NULL);
    g_mutex_init(&session->lock);
    return session;
}

static VendorSession *session_of(const Instrument *instrument)
{
    return instrument->connection;
}

static void hang_up(VendorSession *session)
{
    g_clear_pointer(&session->link, link_close);
    g_string_truncate(session->received, 0);
}

void vendor_session_hang_up(void *connection)
{
    VendorSession *session = connection;
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&session->lock);
    hang_up(session);
}

void vendor_session_free(void *connection)
{
    VendorSession *session = connection;
    hang_up(session);
    g_mutex_clear(&session->lock);
    g_string_free(session->received, TRUE);
    g_free(session->fingerprint);
    g_free(session->command);
    g_free(session);
}

static bool has_more(const VendorSession *session)
{
    for (size_t i = 0; i < session->received->len; i++)
        if (session->received->str[i] && !strchr("\r\n ", session->received->str[i]))
            return true;
    return false;
}

static bool ensure_connected(Instrument *instrument, GError **error)
{
    VendorSession *session = session_of(instrument);
    if (!wait_check(error))
        return false;
    if (session->link && link_receive(session->link, session->received, 0, NULL) != WAIT_INTERRUPTED &&
        !has_more(session))
        return true;
    hang_up(session);
    session->link = link_open(&instrument->config->address, instrument->config->timeout_s, error);
    return session->link && session->protocol->synchronise(instrument, error);
}

bool vendor_run(Instrument *instrument, Transaction transaction, void *data, GError **error)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&session_of(instrument)->lock);
    if (ensure_connected(instrument, error) && (!transaction || transaction(instrument, data, error)))
        return true;
    hang_up(session_of(instrument));
    return instrument_blame(instrument, error);
}

bool vendor_identify(Instrument *instrument, GError **error)
{
    return vendor_run(instrument, session_of(instrument)->protocol->initialize, NULL, error);
}

bool vendor_send(const Instrument *instrument, const char *bytes, const char *name, double takes_s, GError **error)
{
    VendorSession *session = session_of(instrument);
    if (!wait_until(session->ready_s, error))
        return false;
    g_free(session->command);
    session->command = g_strdup(name);
    session->timeout_s = instrument->config->timeout_s + takes_s / instrument->config->speed;
    session->until_s = clock_now_s() + session->timeout_s;
    return link_send(session->link, bytes, strlen(bytes), session->until_s, error);
}

void vendor_pause(const Instrument *instrument, double seconds)
{
    session_of(instrument)->ready_s = clock_now_s() + seconds / instrument->config->speed;
}

GString *vendor_receive(const Instrument *instrument, Framing framing, GError **error)
{
    VendorSession *session = session_of(instrument);
    GString *received = session->received;
    for (bool overdue = false;;) {
        size_t length = framing(received->str, received->len);
        if (length) {
            GString *reply = g_string_new_len(received->str, (gssize)length);
            g_string_erase(received, 0, (gssize)length);
            return reply;
        }
        if (received->len > REPLY_MOST_LINE_BYTES)
            return fail_null(error, ERROR_LINK, "a reply that does not end within %zu KiB",
                             REPLY_MOST_LINE_BYTES >> 10);
        if (overdue)
            return fail_null(error, ERROR_LINK, "no whole reply to \"%s\" within %g s", session->command,
                             session->timeout_s);
        /* The time is taken before the read, so that a trickle of bytes cannot outlast the timeout. */
        overdue = clock_now_s() >= session->until_s;
        if (link_receive(session->link, received, session->until_s, error) == WAIT_INTERRUPTED)
            return NULL;
    }
}

/* `bytes` is a GString's, so a NUL follows them. */
static size_t frame_line(const char *bytes, size_t count)
{
    size_t start = reply_blank_length(bytes, count);
    size_t end = start + strcspn(bytes + start, "\r\n");
    return end < count ? end : 0;
}

char *vendor_receive_line(const Instrument *instrument, GError **error)
{
    g_autoptr(GString) reply = vendor_receive(instrument, frame_line, error);
    return reply ? g_strdup(reply->str + reply_blank_length(reply->str, reply->len)) : NULL;
}

bool vendor_check_no_more(const Instrument *instrument, GError **error)
{
    return !has_more(session_of(instrument)) ||
           fail(error, ERROR_LINK, "more than the reply to \"%s\"", session_of(instrument)->command);
}

bool vendor_reject_reply(const Instrument *instrument, const char *reply, GError **error)
{
    g_autofree char *shown = text_printable(reply);
    return fail(error, ERROR_LINK, "\"%s\" is not the reply to \"%s\"", shown, session_of(instrument)->command);
}

bool vendor_is_identified(const Instrument *instrument)
{
    return session_of(instrument)->fingerprint != NULL;
}

bool vendor_check_identity(Instrument *instrument, const char *identity, const char *fingerprint, GError **error)
{
    VendorSession *session = session_of(instrument);
    g_autofree char *shown = text_printable(fingerprint);
    if (session->fingerprint)
        return g_str_equal(fingerprint, session->fingerprint) ||
               fail(error, ERROR_UNSAFE, "another instrument answers at its address: \"%s\"", shown);
    if (!identity_parse(instrument, identity, error))
        return false;
    session->fingerprint = g_strdup(fingerprint);
    return true;
}
