#include "instruments/scpi/session.h"

#include "common/clock.h"
#include "common/text.h"
#include "instruments/link/shared_link.h"
#include "instruments/scpi/header.h"
#include "instruments/scpi/reply.h"

#define MOST_STALE_REPLIES 32

typedef struct {
    char *query;
    char *value;
    double tolerance;
} Setting;

struct ScpiSession {
    const InstrumentConfig *config;
    GRecMutex lock;
    int depth;          /* of that lock */
    SharedLink *shared; /* NULL with a connection of its own */
    Link *link;
    GString *received;
    char *identity;      /* as first received, byte for byte */
    int identities_owed; /* identity queries whose answer may still come */
    GPtrArray *settings;
    double sent_s;
};

static void setting_free(void *data)
{
    Setting *setting = data;
    g_free(setting->query);
    g_free(setting->value);
    g_free(setting);
}

/* Holding a SessionLock gives sole use of the session, and of a connection that it shares with other channels. */
typedef ScpiSession SessionLock;

static SessionLock *lock_session(ScpiSession *session)
{
    g_rec_mutex_lock(&session->lock);
    if (session->depth++ > 0 || !session->shared)
        return session;
    shared_link_lock(session->shared);
    /* The last request may have been another channel's. */
    if (session->config->profile->pause_s > 0)
        session->sent_s = clock_now_s();
    return session;
}

static void unlock_session(SessionLock *session)
{
    if (--session->depth == 0 && session->shared)
        shared_link_unlock(session->shared);
    g_rec_mutex_unlock(&session->lock);
}
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SessionLock, unlock_session)

/* Between a selection and its command, another connection could change the channel. A serial port, or the device
 * server in front of one, offers only one connection. */
static bool channels_share_a_connection(const InstrumentConfig *config)
{
    const Command *select = profile_command(config->profile, "select");
    return profile_has_channels(config->profile) &&
           ((select && !select->same_line) || config->address.kind == LINK_SERIAL || config->profile->line);
}

void *scpi_session_new(const InstrumentConfig *config)
{
    ScpiSession *session = g_new0(ScpiSession, 1);
    session->config = config;
    session->shared = channels_share_a_connection(config) ? shared_link_join(&config->address) : NULL;
    g_rec_mutex_init(&session->lock);
    session->received = g_string_new(NULL);
    session->settings = g_ptr_array_new_with_free_func(setting_free);
    return session;
}

void scpi_session_hang_up(void *connection)
{
    ScpiSession *session = connection;
    G_GNUC_UNUSED g_autoptr(SessionLock) held = lock_session(session);
    g_clear_pointer(&session->link, link_close);
    g_string_truncate(session->received, 0);
}

void scpi_session_free(void *connection)
{
    ScpiSession *session = connection;
    if (session->shared)
        shared_link_leave(session->shared, session->link);
    else
        scpi_session_hang_up(session);
    g_rec_mutex_clear(&session->lock);
    g_string_free(session->received, TRUE);
    g_ptr_array_unref(session->settings);
    g_free(session->identity);
    g_free(session);
}

char *scpi_expand(const InstrumentConfig *config, const char *template, const char *value)
{
    g_autofree char *channel = g_strdup_printf("%d", config->channel);
    GString *line = g_string_new(template);
    g_string_replace(line, "{channel}", channel, 0);
    if (value)
        g_string_replace(line, "{value}", value, 0);
    return g_string_free(line, FALSE);
}

static bool send_paced(ScpiSession *session, const char *command, GError **error)
{
    const InstrumentConfig *config = session->config;
    g_autofree char *line = g_strconcat(command, "\n", NULL);
    if (config->profile->pause_s > 0 && !wait_until(session->sent_s + config->profile->pause_s / config->speed, error))
        return false;
    session->sent_s = clock_now_s();
    return link_send(session->link, line, strlen(line), session->sent_s + config->timeout_s, error);
}

/* A selection lasts until the front panel, another client or a reboot changes it, so every request has its own. */
static bool send_line(ScpiSession *session, const char *command, GError **error)
{
    const Profile *profile = session->config->profile;
    const Command *select = profile_command(profile, "select");
    if (!select || *command == '*' || g_str_equal(command, profile->identity_query))
        return send_paced(session, command, error);
    g_autofree char *selection = scpi_expand(session->config, select->set, NULL);
    if (!select->same_line)
        return send_paced(session, selection, error) && send_paced(session, command, error);
    g_autofree char *joined = g_strconcat(selection, ";:", command + (*command == ':'), NULL);
    return send_paced(session, joined, error);
}

static GString *receive_reply(ScpiSession *session, const char *query, double timeout_s, bool *is_block, GError **error)
{
    double until_s = clock_now_s() + timeout_s;
    GString *received = session->received;
    for (bool overdue = false;;) {
        ReplySpan span;
        ReplyShape shape = reply_find(received->str, received->len, &span, error);
        if (shape == REPLY_BROKEN)
            break;
        if (shape != REPLY_INCOMPLETE) {
            GString *reply = g_string_new_len(received->str + span.start, (gssize)span.length);
            g_string_erase(received, 0, (gssize)(span.start + span.length));
            *is_block = shape == REPLY_BLOCK;
            return reply;
        }
        if (overdue) {
            g_autofree char *shown = text_printable(query);
            return fail_null(error, ERROR_LINK, "no %sreply to \"%s\" within %g s",
                             reply_has_begun(session->received) ? "whole " : "", shown, timeout_s);
        }
        /* The time is taken before the read, so that a trickle of bytes cannot outlast the timeout. */
        overdue = clock_now_s() >= until_s;
        if (link_receive(session->link, received, until_s, error) == WAIT_INTERRUPTED)
            break;
    }
    g_autofree char *shown = text_printable(query);
    g_prefix_error(error, "\"%s\": ", shown);
    return NULL;
}

static bool is_identity(const ScpiSession *session, const char *reply)
{
    if (session->identity)
        return g_str_equal(reply, session->identity);
    return profile_fits_identity(session->config->profile, reply);
}

static GString *exchange(ScpiSession *session, const char *query, double timeout_s, bool *is_block, GError **error)
{
    g_autoptr(GString) reply =
        send_line(session, query, error) ? receive_reply(session, query, timeout_s, is_block, error) : NULL;
    /* If synchronise() took an earlier run's late identity for its own, then its own arrives here, and is skipped. */
    bool asks_identity = header_shares_root(query, session->config->profile->identity_query);
    for (int stale = 0; reply && !asks_identity && is_identity(session, reply->str); stale++) {
        g_string_free(reply, TRUE);
        reply = stale < MOST_STALE_REPLIES ? receive_reply(session, query, timeout_s, is_block, error) : NULL;
        if (stale == MOST_STALE_REPLIES)
            fail(error, ERROR_LINK, "it answers \"%s\" with its identity", query);
    }
    if (reply && !reply_has_begun(session->received)) {
        session->identities_owed = 0;
        return g_steal_pointer(&reply);
    }
    if (reply)
        fail(error, ERROR_LINK, "more than one reply to \"%s\"", query);
    scpi_session_hang_up(session);
    return NULL;
}

static bool refuse_wrong_identity(const ScpiSession *session, const char *identity, GError **error)
{
    const Profile *profile = session->config->profile;
    g_autofree char *shown = text_printable(identity);
    if (!session->identity)
        return fail(error, ERROR_INSTRUMENT, "it calls itself \"%s\", which does not fit profile %s", shown,
                    profile->name);
    if (profile_fits_identity(profile, identity))
        return fail(error, ERROR_UNSAFE, "another instrument answers at its address: \"%s\"", shown);
    return fail(error, ERROR_LINK, "\"%s\" is not the reply to \"%s\"", shown, profile->identity_query);
}

/* Discards late replies. The session is synchronised once the last reply is the identity and no other is due. A query
 * may have been lost with its connection, so one timeout of silence will also do; its answer then stays due until a
 * later query has been answered. */
static bool synchronise(ScpiSession *session, GError **error)
{
    const char *query = session->config->profile->identity_query;
    g_autofree char *last = NULL;
    g_autoptr(GError) cause = NULL;
    bool is_block = false;
    if (!send_line(session, query, error))
        return false;
    session->identities_owed++;
    for (int stale = 0; stale <= MOST_STALE_REPLIES; stale++) {
        GString *reply = receive_reply(session, query, session->config->timeout_s, &is_block, &cause);
        if (!reply && !error_is(cause, ERROR_LINK))
            break;
        if (reply) {
            g_free(last);
            last = g_string_free(reply, FALSE);
        }
        bool heard = last && is_identity(session, last);
        if (heard && reply && session->identities_owed > 0)
            session->identities_owed--;
        if (heard && (!reply || session->identities_owed == 0) && !reply_has_begun(session->received)) {
            g_free(session->identity);
            session->identity = g_steal_pointer(&last);
            return true;
        }
        if (!reply)
            break;
    }
    if (!cause)
        return fail(error, ERROR_LINK, "it keeps sending replies that nobody asked for");
    if (last && !is_identity(session, last) && error_is(cause, ERROR_LINK))
        return refuse_wrong_identity(session, last, error);
    return fail_with(error, g_steal_pointer(&cause));
}

/* Sets `*differing` to what was read, if that is not the setting's value. */
static bool read_back(ScpiSession *session, const Setting *setting, double timeout_s, char **differing, GError **error)
{
    bool is_block = false;
    g_autoptr(GString) reply = exchange(session, setting->query, timeout_s, &is_block, error);
    if (!reply)
        return false;
    if (reply_matches(reply->str, setting->value, setting->tolerance))
        return true;
    *differing = text_printable(reply->str);
    scpi_session_hang_up(session);
    return false;
}

static bool check_settings(ScpiSession *session, GError **error)
{
    for (guint i = 0; i < session->settings->len; i++) {
        const Setting *setting = session->settings->pdata[i];
        g_autofree char *found = NULL;
        if (read_back(session, setting, session->config->timeout_s, &found, error))
            continue;
        return found &&
               fail(error, ERROR_UNSAFE, "it has lost its settings, as after a reboot: \"%s\" gives %s, not %s",
                    setting->query, found, setting->value);
    }
    return true;
}

static bool ensure_connected(ScpiSession *session, GError **error)
{
    if (!wait_check(error))
        return false;
    if (session->link) {
        g_string_truncate(session->received, 0);
        if (link_receive(session->link, session->received, 0, NULL) != WAIT_INTERRUPTED &&
            !reply_has_begun(session->received))
            return true;
        scpi_session_hang_up(session);
    }
    const InstrumentConfig *config = session->config;
    session->link = session->shared ? shared_link_open(session->shared, &config->address, config->timeout_s, error)
                                    : link_open(&config->address, config->timeout_s, error);
    if (session->link && synchronise(session, error) && check_settings(session, error))
        return true;
    scpi_session_hang_up(session);
    return false;
}

char *scpi_session_identity(ScpiSession *session, GError **error)
{
    G_GNUC_UNUSED g_autoptr(SessionLock) held = lock_session(session);
    return ensure_connected(session, error) ? g_strdup(session->identity) : NULL;
}

bool scpi_session_send(ScpiSession *session, const char *command, GError **error)
{
    G_GNUC_UNUSED g_autoptr(SessionLock) held = lock_session(session);
    if (!ensure_connected(session, error))
        return false;
    if (send_line(session, command, error))
        return true;
    scpi_session_hang_up(session);
    return false;
}

GString *scpi_session_query(ScpiSession *session, const char *query, double timeout_s, bool *is_block, GError **error)
{
    G_GNUC_UNUSED g_autoptr(SessionLock) held = lock_session(session);
    return ensure_connected(session, error) ? exchange(session, query, timeout_s, is_block, error) : NULL;
}

bool scpi_session_set(ScpiSession *session, const char *command, const char *query, const char *value, double tolerance,
                      double timeout_s, GError **error)
{
    G_GNUC_UNUSED g_autoptr(SessionLock) held = lock_session(session);
    Setting setting = {(char *)query, (char *)value, tolerance};
    g_autofree char *found = NULL;
    for (guint i = session->settings->len; i-- > 0;)
        if (g_str_equal(((Setting *)session->settings->pdata[i])->query, query))
            g_ptr_array_remove_index(session->settings, i);
    if (!scpi_session_send(session, command, error))
        return false;
    if (!read_back(session, &setting, timeout_s, &found, error))
        return found && fail(error, ERROR_INSTRUMENT, "after \"%s\", \"%s\" gives %s", command, query, found);
    setting = (Setting){g_strdup(query), g_strdup(value), tolerance};
    g_ptr_array_add(session->settings, g_memdup2(&setting, sizeof setting));
    return true;
}

bool scpi_session_check_settings(ScpiSession *session, GError **error)
{
    G_GNUC_UNUSED g_autoptr(SessionLock) held = lock_session(session);
    g_autoptr(GError) cause = NULL;
    if (ensure_connected(session, &cause) && check_settings(session, &cause))
        return true;
    /* One garbled reply is no reboot. A new connection checks them again. */
    return error_is(cause, ERROR_UNSAFE) ? ensure_connected(session, error)
                                         : fail(error, cause->code, "%s", cause->message);
}

void scpi_session_forget(ScpiSession *session, const char *command)
{
    G_GNUC_UNUSED g_autoptr(GRecMutexLocker) locked = g_rec_mutex_locker_new(&session->lock);
    for (guint i = session->settings->len; i-- > 0;)
        if (!command || header_shares_root(((Setting *)session->settings->pdata[i])->query, command))
            g_ptr_array_remove_index(session->settings, i);
}
