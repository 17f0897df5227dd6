/* A SCPI connection that keeps each reply paired with its query. It is thread-safe.
 *
 * After anything unexpected it hangs up. The next request connects again, asks for the identity and discards all that
 * comes before the answer, because behind a serial device server a late reply outlives the connection. The identity
 * must stay the one first received. Errors do not name the instrument. */
#pragma once

#include "instruments/core/driver.h"

typedef struct ScpiSession ScpiSession;

/* A ScpiSession is the `connection` of a ProtocolDriver, which is why some of these take it untyped. */
void *scpi_session_new(const InstrumentConfig *config);
void scpi_session_free(void *connection);

/* Fills in {channel}, and {value} unless that is NULL. The caller frees the result. */
char *scpi_expand(const InstrumentConfig *config, const char *template, const char *value);

/* Returns the reply to the identity query, connecting if need be. The caller frees it. */
char *scpi_session_identity(ScpiSession *session, GError **error);

bool scpi_session_send(ScpiSession *session, const char *command, GError **error);
/* Returns a line without its terminator, or the data of a block, which sets `*is_block`. The caller frees it. */
GString *scpi_session_query(ScpiSession *session, const char *query, double timeout_s, bool *is_block, GError **error);
/* Closes the connection. Use it after a reply that made no sense, since that may have been another query's. */
void scpi_session_hang_up(void *connection);

/* Sends `command`, and checks that `query` then gives `value`, now and on every later connection. */
bool scpi_session_set(ScpiSession *session, const char *command, const char *query, const char *value, double tolerance,
                      double timeout_s, GError **error);
bool scpi_session_check_settings(ScpiSession *session, GError **error);
/* Stops checking the settings in the subsystem of `command`, or all of them for NULL. */
void scpi_session_forget(ScpiSession *session, const char *command);
