#include "instruments/scpi/commands.h"

#include "common/text.h"
#include "instruments/scpi/drivers.h"
#include "instruments/scpi/reply.h"
#include "instruments/scpi/session.h"

#define MOST_QUEUED_ERRORS 64

const Command *scpi_find(const Instrument *instrument, const char *name)
{
    return profile_command(instrument->config->profile, name);
}

static GString *query_for(Instrument *instrument, const char *query, double timeout_s, bool wants_block, GError **error)
{
    g_autofree char *line = scpi_expand(instrument->config, query, NULL);
    bool is_block = false;
    g_autoptr(GString) reply = scpi_session_query(
        instrument->connection, line, timeout_s > 0 ? timeout_s : instrument->config->timeout_s, &is_block, error);
    if (!reply) {
        instrument_prefix_error(instrument, error);
    } else if (is_block != wants_block) {
        fail(error, ERROR_LINK, "it is %s", is_block ? "a data block" : "not a data block");
        scpi_reject_reply(instrument, query, error);
    } else {
        return g_steal_pointer(&reply);
    }
    return NULL;
}

char *scpi_query(Instrument *instrument, const char *query, double timeout_s, GError **error)
{
    GString *reply = query_for(instrument, query, timeout_s, false, error);
    return reply ? g_string_free(reply, FALSE) : NULL;
}

GBytes *scpi_query_block(Instrument *instrument, const char *query, double timeout_s, GError **error)
{
    GString *reply = query_for(instrument, query, timeout_s, true, error);
    return reply ? g_string_free_to_bytes(reply) : NULL;
}

bool scpi_reject_reply(Instrument *instrument, const char *query, GError **error)
{
    g_autofree char *line = scpi_expand(instrument->config, query, NULL);
    scpi_session_hang_up(instrument->connection);
    g_prefix_error(error, "reply to \"%s\": ", line);
    return instrument_blame(instrument, error);
}

double scpi_timeout_s(const Instrument *instrument, const Command *command)
{
    return instrument->config->timeout_s + command->takes_s / instrument->config->speed;
}

char *scpi_get(Instrument *instrument, const char *name, GError **error)
{
    const Command *command = scpi_find(instrument, name);
    return scpi_query(instrument, command->get, scpi_timeout_s(instrument, command), error);
}

bool scpi_get_number(Instrument *instrument, const char *name, double *value, GError **error)
{
    g_autofree char *reply = scpi_get(instrument, name, error);
    return reply && (reply_number(reply, value, error) ||
                     scpi_reject_reply(instrument, scpi_find(instrument, name)->get, error));
}

bool scpi_get_numbers(Instrument *instrument, const char *name, double *values, guint count, const char *expected,
                      GError **error)
{
    g_autofree char *reply = scpi_get(instrument, name, error);
    if (!reply)
        return false;
    g_auto(GStrv) fields = g_strsplit(reply, ",", (int)count + 1);
    bool read = g_strv_length(fields) == count || fail(error, ERROR_LINK, "it is not %s", expected);
    for (guint i = 0; read && i < count; i++)
        read = reply_number(fields[i], &values[i], error);
    return read || scpi_reject_reply(instrument, scpi_find(instrument, name)->get, error);
}

bool scpi_output_is_on(Instrument *instrument, bool *on, GError **error)
{
    return scpi_get_switch(instrument, "output", on, error);
}

bool scpi_get_switch(Instrument *instrument, const char *name, bool *on, GError **error)
{
    g_autofree char *reply = scpi_get(instrument, name, error);
    if (!reply)
        return false;
    *on = reply_matches(reply, "ON", 0) || reply_matches(reply, "YES", 0);
    if (*on || reply_matches(reply, "OFF", 0) || reply_matches(reply, "NO", 0))
        return true;
    g_autofree char *shown = text_printable(reply);
    fail(error, ERROR_LINK, "\"%s\" is neither on nor off", shown);
    return scpi_reject_reply(instrument, scpi_find(instrument, name)->get, error);
}

bool scpi_get_bits(Instrument *instrument, const char *name, const char *const *meanings, unsigned *bits,
                   GError **error)
{
    const Command *command = scpi_find(instrument, name);
    g_autofree char *reply = scpi_get(instrument, name, error);
    unsigned word = 0;
    *bits = 0;
    if (!reply)
        return false;
    if (!reply_word(reply, &word, error))
        return scpi_reject_reply(instrument, command->get, error);
    for (unsigned i = 0; meanings[i]; i++)
        if (word & profile_number(node_get(command->bits, meanings[i])))
            *bits |= 1U << i;
    return true;
}

bool scpi_do(Instrument *instrument, const char *name, const char *value, GError **error)
{
    const Command *command = scpi_find(instrument, name);
    if (!command)
        return true;
    g_autofree char *line = scpi_expand(instrument->config, command->set, value);
    return scpi_session_send(instrument->connection, line, error) || instrument_blame(instrument, error);
}

/* Over VXI-11, a reply that was already reported as lost also queues "query interrupted" or "query unterminated". */
static bool is_trace_of_lost_reply(const Instrument *instrument, double code)
{
    return instrument->config->address.kind == LINK_VXI11 && (code == -410 || code == -420);
}

/* Sets `*first` to the oldest error that the instrument held, if any. */
static bool drain_errors(Instrument *instrument, char **first, GError **error)
{
    static const char *const ERROR_BIT[] = {"error", NULL};
    if (scpi_find(instrument, "status")) {
        unsigned flagged = 0;
        if (!scpi_get_bits(instrument, "status", ERROR_BIT, &flagged, error))
            return false;
        *first = flagged ? g_strdup("an error in its status byte") : NULL;
        return !flagged || scpi_do(instrument, "clear_status", NULL, error);
    }
    const Command *query = scpi_find(instrument, "error");
    for (int count = 0; query; count++) {
        g_autofree char *reply = scpi_get(instrument, "error", error);
        if (!reply)
            return false;
        g_autofree char *code_text = g_strndup(reply, strcspn(g_strchug(reply), ", "));
        double code = 0;
        if (!reply_number(code_text, &code, error))
            return scpi_reject_reply(instrument, query->get, error);
        if (code == 0)
            break;
        if (!*first && !is_trace_of_lost_reply(instrument, code))
            *first = text_printable(reply);
        if (count == MOST_QUEUED_ERRORS)
            return instrument_fail(instrument, error, ERROR_INSTRUMENT, "its error queue never empties: %s",
                                   *first ? *first : code_text);
    }
    return true;
}

bool scpi_check_errors(Instrument *instrument, GError **error)
{
    g_autofree char *first = NULL;
    return drain_errors(instrument, &first, error) &&
           (!first || instrument_fail(instrument, error, ERROR_INSTRUMENT, "it reports %s", first));
}

static bool set(Instrument *instrument, const Command *command, const char *value, double tolerance, GError **error)
{
    if (!command)
        return true;
    g_autofree char *line = scpi_expand(instrument->config, command->set, value);
    g_autofree char *query = scpi_expand(instrument->config, command->get, NULL);
    g_autoptr(GError) cause = NULL;
    if (scpi_session_set(instrument->connection, line, query, value, tolerance, scpi_timeout_s(instrument, command),
                         &cause))
        return true;
    g_autofree char *why = NULL;
    if (error_is(cause, ERROR_INSTRUMENT))
        drain_errors(instrument, &why, NULL);
    return instrument_fail(instrument, error, cause->code, "%s%s%s", cause->message, why ? "; it reports " : "",
                           why ? why : "");
}

bool scpi_set(Instrument *instrument, const char *name, const char *value, GError **error)
{
    return set(instrument, scpi_find(instrument, name), value, 0, error);
}

bool scpi_set_word(Instrument *instrument, const char *name, const char *meaning, GError **error)
{
    return scpi_set(instrument, name, node_get_text(scpi_find(instrument, name)->words, meaning), error);
}

bool scpi_set_number(Instrument *instrument, const char *name, double value, double tolerance, GError **error)
{
    char text[G_ASCII_DTOSTR_BUF_SIZE];
    g_ascii_formatd(text, sizeof text, "%.10g", value);
    return set(instrument, scpi_find(instrument, name), text, tolerance, error);
}

bool scpi_command(Instrument *instrument, const char *command, GError **error)
{
    g_autofree char *line = scpi_expand(instrument->config, command, NULL);
    scpi_session_forget(instrument->connection, line);
    if (!scpi_session_send(instrument->connection, line, error))
        return instrument_blame(instrument, error);
    return scpi_check_errors(instrument, error) || fail_within(error, "after \"%s\": ", line);
}

static bool ask_identity_part(Instrument *instrument, const char *name, char **member, GError **error)
{
    if (!scpi_find(instrument, name))
        return true;
    g_autofree char *reply = scpi_get(instrument, name, error);
    identity_set(member, reply);
    return reply != NULL;
}

static bool identify(Instrument *instrument, GError **error)
{
    Identity *identity = &instrument->identity;
    g_autofree char *reply = scpi_session_identity(instrument->connection, error);
    if (!reply)
        return instrument_blame(instrument, error);
    return (identity_parse(instrument, reply, error) || instrument_blame(instrument, error)) &&
           ask_identity_part(instrument, "module", &identity->module, error) &&
           ask_identity_part(instrument, "serial", &identity->serial, error) &&
           ask_identity_part(instrument, "firmware", &identity->firmware, error);
}

static bool check_selection(Instrument *instrument, GError **error)
{
    int channel = instrument->config->channel;
    double selected = channel;
    return (!scpi_find(instrument, "select") || scpi_get_number(instrument, "select", &selected, error)) &&
           (selected == channel || instrument_fail(instrument, error, ERROR_INSTRUMENT,
                                                   "it has no channel %d: it stays on %g", channel, selected));
}

static bool set_up(Instrument *instrument, GError **error)
{
    const GPtrArray *setup = instrument->config->profile->setup;
    g_autofree char *stale = NULL;
    /* The selection is checked first: if it fails, each request queues an error and goes to another channel. */
    bool done = check_selection(instrument, error) && drain_errors(instrument, &stale, error);
    for (guint i = 0; done && i < setup->len; i++) {
        const Command *command = setup->pdata[i];
        done = set(instrument, command, command->value, 0, error);
    }
    return done;
}

void scpi_append_quoted(GString *command, const char *text)
{
    g_string_append_c(command, '"');
    for (; *text; text++) {
        if (*text == '"')
            g_string_append_c(command, '"');
        g_string_append_c(command, g_ascii_iscntrl(*text) ? ' ' : *text);
    }
    g_string_append_c(command, '"');
}

static bool check_settings(Instrument *instrument, GError **error)
{
    return scpi_session_check_settings(instrument->connection, error) || instrument_blame(instrument, error);
}

static void forget_settings(Instrument *instrument)
{
    scpi_session_forget(instrument->connection, NULL);
}

static bool ping(Instrument *instrument, GError **error)
{
    g_autofree char *reply = scpi_query(instrument, instrument->config->profile->identity_query, 0, error);
    return reply != NULL;
}

static bool take_errors(Instrument *instrument, char **oldest, GError **error)
{
    g_autoptr(GError) found = NULL;
    if (!identify(instrument, error) || !(scpi_find(instrument, "error") || scpi_find(instrument, "status")))
        return false;
    if (scpi_check_errors(instrument, &found))
        return true;
    if (!error_is(found, ERROR_INSTRUMENT))
        return fail(error, found->code, "%s", found->message);
    *oldest = g_strdup(found->message);
    return true;
}

const ProtocolDriver SCPI_PROTOCOL = {"scpi",
                                      scpi_session_new,
                                      scpi_session_free,
                                      scpi_session_hang_up,
                                      identify,
                                      .setup = {set_up, check_settings, forget_settings},
                                      .ping = ping,
                                      .take_errors = take_errors};
