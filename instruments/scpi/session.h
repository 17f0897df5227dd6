/* A SCPI conversation that keeps each reply with its query.
 *
 * After anything unexpected it hangs up. The next request connects anew, asks for the identity and discards all
 * that comes before the answer: behind a serial device server a late reply outlives the connection. The identity
 * must stay the one first heard. Thread-safe. */
#pragma once

#include "instruments/core/instrument_private.h"

ScpiSession *scpi_session_new(const InstrumentConfig *config);
void scpi_session_free(ScpiSession *session);

/* The reply to the identity query, on the present connection or a new one. */
char *scpi_session_identity(ScpiSession *session, GError **error);

bool scpi_session_send(ScpiSession *session, const char *command, GError **error);
/* The reply: a line without its terminator, or a block's data, which sets `*is_block`. */
GString *scpi_session_query(ScpiSession *session, const char *query, double timeout_s, bool *is_block, GError **error);
/* For a reply that made no sense, and so may have been another query's. */
void scpi_session_hang_up(ScpiSession *session);

/* Sends `command`, and checks that `query` then gives `value`, now and on every later connection. */
bool scpi_session_set(ScpiSession *session, const char *command, const char *query, const char *value, double tolerance,
                      double timeout_s, GError **error);
bool scpi_session_check_settings(ScpiSession *session, GError **error);
/* Stops checking the settings in the subsystem of `command`, or all of them for NULL. */
void scpi_session_forget(ScpiSession *session, const char *command);
