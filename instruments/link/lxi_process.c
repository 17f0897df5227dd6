#include "instruments/link/lxi_process.h"

#include "common/child.h"
#include "common/installation.h"
#include "instruments/link/transport.h"

struct LxiProcess {
    Child child;
    Channel channel; /* the child's socket, for the socket transport to read and write */
    GString *received;
};

LxiProcess *lxi_process_start(const char *task, const char *first, const char *second, GError **error)
{
    g_autofree char *folder = program_folder();
    g_autofree char *path = g_build_filename(folder, "lcmlxi", NULL);
    Child child;
    if (!child_start((ChildProgram){(const char *[]){path, task, first, second, NULL}, "speaks VXI-11"}, &child, error))
        return NULL;
    LxiProcess *process = g_new(LxiProcess, 1);
    *process = (LxiProcess){child, {.descriptor = child.socket}, g_string_new(NULL)};
    return process;
}

void lxi_process_end(LxiProcess *process, double grace_s)
{
    child_stop(process->child, grace_s);
    g_string_free(process->received, TRUE);
    g_free(process);
}

bool lxi_process_send(LxiProcess *process, LxiHeader request, const char *bytes, double until_s, GError **error)
{
    g_autoptr(GString) whole = g_string_new_len((const char *)&request, sizeof request);
    g_string_append_len(whole, bytes, request.length);
    return SOCKET_TRANSPORT.send(&process->channel, whole->str, whole->len, until_s, error);
}

WaitResult lxi_process_await(LxiProcess *process, double until_s, LxiCode *code, GString *bytes, GError **error)
{
    GString *received = process->received;
    for (;;) {
        LxiHeader header = {0};
        memcpy(&header, received->str, MIN(received->len, sizeof header));
        if (received->len >= sizeof header + header.length) {
            *code = (LxiCode)header.code;
            g_string_append_len(bytes, received->str + sizeof header, header.length);
            g_string_erase(received, 0, (gssize)(sizeof header + header.length));
            return WAIT_READY;
        }
        WaitResult result = SOCKET_TRANSPORT.receive(&process->channel, received, until_s, NULL);
        if (result == WAIT_INTERRUPTED && wait_check(error))
            fail(error, ERROR_LINK, "connection lost: lcmlxi, which speaks VXI-11, has ended");
        if (result != WAIT_READY)
            return result;
    }
}
