/* Starts lcmsim for a test, and gives access to its log, its control port and its instruments' sockets. */
#pragma once

#include "tests/support/process.h"

typedef struct {
    Process *process;
    const char *bench; /* the path of the bench file that it wrote */
    const char *log;   /* the path of its log */
    json_t *ready;     /* the line that it printed when it was ready, which has its ports */
} Sim;

/* Starts lcmsim with these flags, besides --bench and --log, and waits until it listens. */
Sim *sim_start(const char *format, ...) G_GNUC_PRINTF(1, 2);
/* Returns the port of the first fixture's instrument in this role. */
int sim_port(const Sim *sim, const char *role);
/* Returns the log's entries so far with this `event`, or all of them for NULL. */
json_t *sim_events(const Sim *sim, const char *event);
/* Waits for the first entry of `event` that is on (above zero) or off, and returns its time in seconds. */
double sim_await(const Sim *sim, const char *event, bool on);
/* Fails the test if the simulator has logged a violation of the module's datasheet. */
void sim_expect_no_violation(const Sim *sim);
/* Sends one line to the control port and returns the answer. */
const char *sim_control(const Sim *sim, const char *line);

/* Returns a TCP socket that is connected to this port of 127.0.0.1. It is closed when the test ends. */
int loopback_connect(int port);
/* Sends `line` and a newline. */
void send_line(int socket, const char *line);
/* Waits for data and reads at most `size` bytes. Returns their number, or 0 if the connection has ended. Silence for
 * PATIENCE_S fails the test, here and in the next two functions. */
size_t receive_some(int socket, void *bytes, size_t size);
/* Reads exactly `size` bytes. Returns false if the connection ends first. */
bool receive_all(int socket, void *bytes, size_t size);
/* Returns the next line without its newline. Fails the test if the connection ends first. */
const char *receive_line(int socket);
