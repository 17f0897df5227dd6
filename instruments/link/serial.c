/* Serial ports. libserialport sets up those that it knows. It opens no pseudo-terminal, which is what a virtual COM
 * port or a simulator offers, so termios sets up the rest. */
#include "instruments/link/transport.h"

#include <errno.h>
#include <fcntl.h>
#include <grp.h>
#include <libserialport.h>
#include <poll.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <termios.h>
#include <unistd.h>

#define LONGEST_DRAIN_MS 100
#define CANNOT_OPEN "cannot open it as a serial port: "
#define BUSY CANNOT_OPEN "the port is in use; end the other program, which \"fuser -v %s\" names"

/* With PARMRK, the kernel puts this byte before a damaged one, and doubles an intact byte of this value. */
#define MARK '\xFF'

typedef struct {
    struct sp_port *known; /* NULL if libserialport does not know it */
    bool marks_damage;
    bool is_after_mark;
} Port;

static char *owning_group(const char *path)
{
    struct stat file;
    struct group entry;
    struct group *found = NULL;
    char names[4096];
    if (stat(path, &file) == 0 && file.st_gid != 0 && (file.st_mode & S_IWGRP))
        getgrgid_r(file.st_gid, &entry, names, sizeof names, &found);
    return g_strdup(found ? found->gr_name : NULL);
}

static bool explain_refusal(const char *path, int cause, GError **error)
{
    if (cause == EBUSY || cause == EWOULDBLOCK)
        return fail(error, ERROR_LINK, BUSY, path);
    if (cause == ENOTTY || cause == EISDIR)
        return fail(error, ERROR_LINK, CANNOT_OPEN "it is another kind of file; see /dev/serial/by-id for the ports");
    if (cause != EACCES && cause != EPERM)
        return fail(error, ERROR_LINK, CANNOT_OPEN "%s; plug its adapter in, or see /dev/serial/by-id for its name",
                    g_strerror(cause));
    g_autofree char *group = owning_group(path);
    return group ? fail(error, ERROR_LINK, CANNOT_OPEN "%s; run \"sudo adduser %s %s\" and log in again",
                        g_strerror(cause), g_get_user_name(), group)
                 : fail(error, ERROR_LINK, CANNOT_OPEN "%s; let user %s read and write it, as by group dialout",
                        g_strerror(cause), g_get_user_name());
}

static bool refuse_settings(GError **error)
{
    return fail(error, ERROR_LINK, "the port does not take its settings: %s; check \"line\"", g_strerror(errno));
}

static bool set_up_by_termios(int port, bool is_pseudo, const SerialLine *line, GError **error)
{
    struct termios settings = {0};
    /* A pseudo-terminal refuses any frame but eight bits without parity. */
    tcflag_t frame = is_pseudo ? CS8
                               : (line->data_bits == 7 ? CS7 : CS8) | (line->parity == 'N' ? 0 : PARENB) |
                                     (line->parity == 'O' ? PARODD : 0);
    settings.c_cflag = CLOCAL | CREAD | frame | (line->stop_bits == 2 ? CSTOPB : 0);
    /* Unlike cfsetispeed(), this takes a plain number of baud as well as a constant such as B9600. */
    cfsetspeed(&settings, (speed_t)line->baud);
    return tcsetattr(port, TCSANOW, &settings) == 0 || refuse_settings(error);
}

static bool set_up_by_library(Channel *channel, const char *path, const SerialLine *line, GError **error)
{
    struct sp_port *port = ((Port *)channel->state)->known;
    /* The lock moves to the library's descriptor. Ours stays open meanwhile, so that DTR does not drop. */
    int first = channel->descriptor;
    flock(first, LOCK_UN);
    channel->descriptor = -1;
    bool opened =
        sp_open(port, SP_MODE_READ_WRITE) == SP_OK && sp_get_port_handle(port, &channel->descriptor) == SP_OK &&
        fcntl(channel->descriptor, F_SETFD, FD_CLOEXEC) == 0 && flock(channel->descriptor, LOCK_EX | LOCK_NB) == 0;
    int cause = errno;
    close(first);
    if (!opened)
        return explain_refusal(path, cause, error);
    enum sp_parity parity = line->parity == 'N' ? SP_PARITY_NONE : line->parity == 'E' ? SP_PARITY_EVEN : SP_PARITY_ODD;
    return (sp_set_baudrate(port, line->baud) == SP_OK && sp_set_bits(port, line->data_bits) == SP_OK &&
            sp_set_parity(port, parity) == SP_OK && sp_set_stopbits(port, line->stop_bits) == SP_OK &&
            sp_set_flowcontrol(port, SP_FLOWCONTROL_NONE) == SP_OK) ||
           refuse_settings(error);
}

/* What libserialport leaves undone: 0.1.1 accepts RTS/CTS and does not switch it on, and it drops damaged bytes. */
static bool finish_set_up(int port, FlowControl flow, GError **error)
{
    struct termios settings;
    if (tcgetattr(port, &settings) != 0)
        return refuse_settings(error);
    settings.c_cflag = (settings.c_cflag & ~CRTSCTS) | (flow == FLOW_RTS_CTS ? CRTSCTS : 0);
    /* A byte with a parity or framing error arrives as NUL. Dropped, it would turn 350 into 50. */
    settings.c_iflag = INPCK | (flow == FLOW_XON_XOFF ? IXON | IXOFF : 0);
    settings.c_cc[VSTART] = CSTART;
    settings.c_cc[VSTOP] = CSTOP;
    /* With no minimum, reading an idle port would look like reading one that is gone. */
    settings.c_cc[VMIN] = 1;
    return tcsetattr(port, TCSANOW, &settings) == 0 || refuse_settings(error);
}

static bool open_port(Channel *channel, const Address *address, G_GNUC_UNUSED double timeout_s, GError **error)
{
    g_autofree char *path = address_key(address);
    Port *port = channel->state = g_new0(Port, 1);
    channel->descriptor = open(path, O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
    if (channel->descriptor < 0 || !isatty(channel->descriptor) || flock(channel->descriptor, LOCK_EX | LOCK_NB) != 0) {
        int cause = errno;
        /* Closed here, so that another program's output is not flushed. */
        if (channel->descriptor >= 0)
            close(channel->descriptor);
        channel->descriptor = -1;
        return explain_refusal(path, cause, error);
    }
    bool ready =
        sp_get_port_by_name(path, &port->known) == SP_OK
            ? set_up_by_library(channel, path, &address->line, error)
            : set_up_by_termios(channel->descriptor, g_str_has_prefix(path, "/dev/pts/"), &address->line, error);
    if (!ready || !finish_set_up(channel->descriptor, address->line.flow, error))
        return false;
    tcflush(channel->descriptor, TCIFLUSH);
    return true;
}

static void close_port(Channel *channel)
{
    g_autofree Port *port = channel->state;
    /* A child between fork and exec would otherwise keep the lock for a moment. */
    if (channel->descriptor >= 0)
        flock(channel->descriptor, LOCK_UN);
    if (port->known) {
        /* Output that flow control holds back would make closing wait for half a minute. */
        for (int waited_ms = 0; waited_ms < LONGEST_DRAIN_MS && sp_output_waiting(port->known) > 0; waited_ms++)
            g_usleep(1000);
        sp_flush(port->known, SP_BUF_OUTPUT);
        sp_close(port->known);
        sp_free_port(port->known);
    } else if (channel->descriptor >= 0) {
        close(channel->descriptor);
    }
}

static bool fail_gone(GError **error)
{
    return fail(error, ERROR_LINK, LINK_PORT_IS_GONE);
}

/* A NUL spoils a Modbus checksum or a scanned code, but it would end a line of text: 350 would read as 35. So damage is
 * marked from the first send_all() on, which Modbus and scanners never call. */
static bool mark_damage(Channel *channel, GError **error)
{
    Port *port = channel->state;
    struct termios settings;
    if (port->marks_damage)
        return true;
    if (tcgetattr(channel->descriptor, &settings) != 0)
        return fail_gone(error);
    settings.c_iflag |= PARMRK;
    port->marks_damage = tcsetattr(channel->descriptor, TCSANOW, &settings) == 0;
    return port->marks_damage || refuse_settings(error);
}

static bool take_intact_bytes(Port *port, const char *bytes, ssize_t count, GString *received, GError **error)
{
    for (ssize_t i = 0; i < count; i++) {
        if (port->is_after_mark && bytes[i] != MARK)
            return fail(error, ERROR_LINK, "a byte came with a parity or framing error; check \"line\" and the cable");
        port->is_after_mark = port->marks_damage && !port->is_after_mark && bytes[i] == MARK;
        if (!port->is_after_mark)
            g_string_append_c(received, bytes[i]);
    }
    return true;
}

static bool send_all(Channel *channel, const char *bytes, size_t count, double until_s, GError **error)
{
    if (!mark_damage(channel, error))
        return false;
    while (count > 0) {
        WaitResult result = wait_descriptor(channel->descriptor, POLLOUT, until_s, error);
        if (result != WAIT_READY)
            return result == WAIT_ELAPSED
                       ? fail(error, ERROR_LINK, "it takes no more input; check the cable and the flow control")
                       : false;
        ssize_t sent = write(channel->descriptor, bytes, count);
        if (sent < 0 && errno != EAGAIN && errno != EINTR)
            return fail_gone(error);
        bytes += MAX(sent, 0);
        count -= (size_t)MAX(sent, 0);
    }
    return true;
}

static WaitResult receive(Channel *channel, GString *received, double until_s, GError **error)
{
    WaitResult result = wait_descriptor(channel->descriptor, POLLIN, until_s, error);
    if (result != WAIT_READY)
        return result;
    char block[4096];
    ssize_t count = read(channel->descriptor, block, sizeof block);
    if (count == 0 || (count < 0 && errno != EAGAIN && errno != EINTR)) {
        fail_gone(error);
        return WAIT_INTERRUPTED;
    }
    return take_intact_bytes(channel->state, block, count, received, error) ? WAIT_READY : WAIT_INTERRUPTED;
}

const Transport SERIAL_TRANSPORT = {open_port, close_port, send_all, receive};
