/* lcmlxi: one VXI-11 link, or one search, through liblxi.
 *
 * liblxi cannot be cancelled, waits 25 s for a dead peer, holds one lock for all its sessions while it connects or
 * disconnects, and prints to standard error. In the station, one dead instrument would therefore hold up the switching
 * off of another. A process of its own is simply killed. */
#include "common/clock.h"
#include "instruments/link/lxi/protocol.h"

#include <lxi.h>
#include <stdio.h>
#include <sys/socket.h>
#include <unistd.h>

/* It ends by itself after so long in one call, in case the station is no longer there to end it. */
#define LONGEST_CALL_S 90

static bool answer(LxiCode code, const char *bytes, size_t length)
{
    LxiHeader header = {code, 0, (uint32_t)length};
    struct iovec parts[] = {{&header, sizeof header}, {(char *)bytes, length}};
    return sendmsg(STDIN_FILENO, &(struct msghdr){.msg_iov = parts, .msg_iovlen = 2}, MSG_NOSIGNAL) ==
           (ssize_t)(sizeof header + length);
}

static bool take(void *bytes, size_t length)
{
    return length == 0 || recv(STDIN_FILENO, bytes, length, MSG_WAITALL) == (ssize_t)length;
}

static bool execute(int device, const LxiHeader *request, char *message)
{
    int timeout_ms = (int)request->timeout_ms;
    /* liblxi ignores the instrument's error code, but a refused write is a short one. */
    if (request->code == LXI_WRITE)
        return answer(lxi_send(device, message, (int)request->length, timeout_ms) == (int)request->length ? LXI_DONE
                                                                                                          : LXI_FAILED,
                      NULL, 0);
    double start_s = clock_now_s();
    int length = lxi_receive(device, message, LXI_LONGEST_MESSAGE, timeout_ms);
    if (length >= 0)
        return answer(LXI_DONE, message, (size_t)length);
    /* liblxi does not tell a timeout from a lost connection, so the time taken decides. */
    return answer((clock_now_s() - start_s) * 1e3 >= 0.9 * timeout_ms ? LXI_TIMED_OUT : LXI_FAILED, NULL, 0);
}

static void serve_link(const char *host, const char *name)
{
    static char message[LXI_LONGEST_MESSAGE];
    int device = lxi_connect(host, 0, name, LONGEST_CALL_S * 1000, VXI11);
    bool goes_on = answer(device < 0 ? LXI_FAILED : LXI_DONE, NULL, 0) && device >= 0;
    while (goes_on) {
        LxiHeader request;
        alarm(0);
        goes_on = take(&request, sizeof request) && request.length <= sizeof message && take(message, request.length);
        alarm(LONGEST_CALL_S);
        goes_on = goes_on && execute(device, &request, message);
    }
    if (device >= 0)
        lxi_disconnect(device);
}

static void report(const char *address, G_GNUC_UNUSED const char *identity)
{
    answer(LXI_FOUND, address, strlen(address));
}

/* Searches by VXI-11 broadcast only. For mDNS, liblxi ignores the interface and searches them all. */
static void search(const char *interface, const char *seconds)
{
    lxi_info_t callbacks = {.device = report};
    lxi_discover_if(&callbacks, interface, 1000 * (int)g_ascii_strtoll(seconds, NULL, 10), DISCOVER_VXI11);
    answer(LXI_DONE, NULL, 0);
}

int main(int argc, char **argv)
{
    if (argc != 4 || !(g_str_equal(argv[1], "link") || g_str_equal(argv[1], "search"))) {
        puts("lcmlxi speaks VXI-11 for lcmstation, which starts it.");
        return 2;
    }
    alarm(LONGEST_CALL_S);
    lxi_init();
    if (g_str_equal(argv[1], "link"))
        serve_link(argv[2], argv[3]);
    else
        search(argv[2], argv[3]);
    /* Without the exit handlers: liblxi may have left a thread running. */
    _exit(0);
}
