/* The connection that the drivers in this folder share, on which every command gets a reply. It is thread-safe.
 *
 * After anything unexpected it hangs up. The next request connects again and lets the protocol resynchronise, because
 * behind a serial device server a late reply outlives its connection. */
#pragma once

#include "instruments/core/driver.h"

typedef bool (*Transaction)(Instrument *instrument, void *data, GError **error);

typedef struct {
    ProtocolDriver base; /* written as {"name", VENDOR_SESSION} */
    /* Runs on each new connection. It sends a query, and discards all that comes before the answer. */
    bool (*synchronise)(Instrument *instrument, GError **error);
    Transaction initialize; /* the rest of instrument_initialize(), or NULL */
} VendorProtocol;

/* The functions of the ProtocolDriver, which are the same for all these protocols. */
#define VENDOR_SESSION vendor_session_new, vendor_session_free, vendor_session_hang_up, .identify = vendor_identify
void *vendor_session_new(const InstrumentConfig *config);
void vendor_session_free(void *connection);
void vendor_session_hang_up(void *connection);
bool vendor_identify(Instrument *instrument, GError **error);

/* Runs any `transaction` with sole use of a synchronised connection. On failure it hangs up and prefixes the error. */
bool vendor_run(Instrument *instrument, Transaction transaction, void *data, GError **error);

/* The functions below may be called only from a Transaction or from a VendorProtocol's functions. */

/* Sends a command, which messages call `name`. Its whole reply is due within the timeout plus `takes_s`. */
bool vendor_send(const Instrument *instrument, const char *bytes, const char *name, double takes_s, GError **error);
/* Delays the next command until `seconds` from now. */
void vendor_pause(const Instrument *instrument, double seconds);

/* Returns the length of the first reply in `bytes`, or 0 while it is incomplete. */
typedef size_t (*Framing)(const char *bytes, size_t count);
/* Each waits for one reply, which the caller frees. A line comes without its terminator, and is never empty. */
GString *vendor_receive(const Instrument *instrument, Framing framing, GError **error);
char *vendor_receive_line(const Instrument *instrument, GError **error);

/* Fails if more than line ends and blanks has come after the reply. */
bool vendor_check_no_more(const Instrument *instrument, GError **error);
/* Sets an ERROR_LINK which says that `reply` does not belong to the last command, and returns false. */
bool vendor_reject_reply(const Instrument *instrument, const char *reply, GError **error);

/* Whether vendor_check_identity() has succeeded before. */
bool vendor_is_identified(const Instrument *instrument);
/* The first call matches `identity` against the profile and remembers `fingerprint`, such as the serial number. Later
 * calls fail with ERROR_UNSAFE if the fingerprint has changed. */
bool vendor_check_identity(Instrument *instrument, const char *identity, const char *fingerprint, GError **error);
