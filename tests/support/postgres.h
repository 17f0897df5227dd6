/* Runs a PostgreSQL server from Debian's package on loopback, for one test alone. It ends with the test. */
#pragma once

#include "tests/support/process.h"

typedef struct Postgres Postgres;

/* Starts a server with an empty database, and returns once it takes connections. */
Postgres *postgres_start(void);
/* Starts a standby server that streams from `primary`. */
Postgres *postgres_start_replica(const Postgres *primary);

/* Returns the URL of the database for its owner, with the password in it. */
const char *postgres_url(const Postgres *postgres);
const char *postgres_password(const Postgres *postgres);
/* Makes a role without rights, and returns its URL. */
const char *postgres_add_role(const Postgres *postgres, const char *name);

/* Signals the server and all its processes: SIGSTOP freezes it, and SIGCONT lets it go on. */
void postgres_signal(Postgres *postgres, int signal_number);
/* Ends the server and all its processes with SIGKILL. */
void postgres_kill(Postgres *postgres);
/* Starts a killed server again on the same port, and returns once it has recovered. */
void postgres_restart(Postgres *postgres);

/* With LCM_ON_POSTGRES set, a test's runs.db stands for a server of its own, in every command line. This gives its URL,
 * and otherwise NULL. */
const char *postgres_in_place_of_file(void);

/* Runs `sql` and returns its last result, with blanks between values and ", " between rows. An error fails the test. */
const char *postgres_ask(const char *url, const char *sql);
/* Runs `sql`, which must fail, and returns the error's message. */
const char *postgres_refusal(const char *url, const char *sql);
