/* The VXI-11 transport. An instrument sends a message only when asked for one. A receive that waits therefore asks, but
 * one that does not wait must not: an instrument that is asked while it has nothing to say queues an error. */
#include "common/clock.h"
#include "instruments/link/lxi_process.h"
#include "instruments/link/transport.h"

#define GRACE_S 0.05
/* The instrument times out this much after the caller, so that the caller's message, naming the query, is used. */
#define MARGIN_MS 20

typedef struct {
    LxiProcess *process;
    GString *unread;
    bool is_busy;    /* the process owes an answer */
    bool is_reading; /* the latest request was a read */
} Vxi11;

static bool open_link(Channel *channel, const Address *address, double timeout_s, GError **error)
{
    LxiProcess *process = lxi_process_start("link", address->host, address->device, error);
    if (!process)
        return false;
    Vxi11 *link = channel->state = g_new(Vxi11, 1);
    *link = (Vxi11){process, g_string_new(NULL), .is_busy = true};
    LxiCode code = LXI_FAILED;
    WaitResult result = lxi_process_await(process, clock_now_s() + timeout_s, &code, link->unread, error);
    if (result != WAIT_READY)
        return result == WAIT_ELAPSED && fail(error, ERROR_LINK, "cannot connect: no answer within %g s", timeout_s);
    link->is_busy = false;
    return code == LXI_DONE || fail(error, ERROR_LINK,
                                    "cannot connect: no VXI-11 server answers there; switch it on in the instrument's "
                                    "LAN settings, or use the raw socket");
}

static void close_link(Channel *channel)
{
    Vxi11 *link = channel->state;
    if (!link)
        return;
    lxi_process_end(link->process, link->is_busy ? 0 : GRACE_S);
    g_string_free(link->unread, TRUE);
    g_free(link);
}

static bool send_request(Vxi11 *link, LxiCode code, const char *bytes, size_t count, double until_s, GError **error)
{
    double timeout_ms = CLAMP((until_s - clock_now_s()) * 1e3 + MARGIN_MS, MARGIN_MS, LXI_LONGEST_TIMEOUT_MS);
    link->is_busy = true;
    link->is_reading = code == LXI_READ;
    return lxi_process_send(link->process, (LxiHeader){code, (uint32_t)timeout_ms, (uint32_t)count}, bytes, until_s,
                            error);
}

static WaitResult await_answer(Vxi11 *link, double until_s, GError **error)
{
    LxiCode code = LXI_FAILED;
    WaitResult result = lxi_process_await(link->process, until_s, &code, link->unread, error);
    if (result != WAIT_READY)
        return result;
    link->is_busy = false;
    /* The protocol marks the end of a message, so an instrument need not. */
    if (code == LXI_DONE && link->is_reading)
        g_string_append_c(link->unread, '\n');
    if (code != LXI_FAILED)
        return WAIT_READY;
    fail(error, ERROR_LINK,
         link->is_reading ? "connection lost, or the instrument refuses to be read"
                          : "connection lost, or the instrument refuses input: is its VXI-11 device name right, and "
                            "has no other program locked it?");
    return WAIT_INTERRUPTED;
}

static bool await_idle(Vxi11 *link, double until_s, GError **error)
{
    WaitResult result = link->is_busy ? await_answer(link, until_s, error) : WAIT_READY;
    return result == WAIT_ELAPSED ? fail(error, ERROR_LINK, "it takes no more input") : result == WAIT_READY;
}

static bool send_message(Channel *channel, const char *bytes, size_t count, double until_s, GError **error)
{
    Vxi11 *link = channel->state;
    return await_idle(link, until_s, error) && send_request(link, LXI_WRITE, bytes, count, until_s, error) &&
           await_idle(link, until_s, error);
}

static WaitResult receive(Channel *channel, GString *received, double until_s, GError **error)
{
    Vxi11 *link = channel->state;
    while (link->unread->len == 0) {
        if (!link->is_busy && clock_now_s() < until_s && !send_request(link, LXI_READ, NULL, 0, until_s, error))
            return WAIT_INTERRUPTED;
        WaitResult result = await_answer(link, until_s, error);
        if (result != WAIT_READY)
            return result;
    }
    g_string_append_len(received, link->unread->str, (gssize)link->unread->len);
    g_string_truncate(link->unread, 0);
    return WAIT_READY;
}

const Transport VXI11_TRANSPORT = {open_link, close_link, send_message, receive};
