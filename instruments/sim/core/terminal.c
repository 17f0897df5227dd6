#include "instruments/sim/core/terminal.h"

#include "instruments/sim/core/parse.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <termios.h>
#include <unistd.h>

/* cfsetspeed() also takes a rate as a plain number. */
static void apply_line(const char *line, struct termios *settings)
{
    char *frame = NULL;
    cfsetspeed(settings, (speed_t)g_ascii_strtoull(line, &frame, 10));
    settings->c_cflag &= ~(tcflag_t)(CSTOPB | CRTSCTS);
    settings->c_cflag |= (frame[3] == '2' ? CSTOPB : 0) | (strstr(frame, "RTS") ? CRTSCTS : 0);
}

bool terminal_open(Terminal *terminal, const char *line, GError **error)
{
    const int flags = O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC;
    struct termios settings;
    *terminal = (Terminal){.device = posix_openpt(flags), .port = -1, .line = line};
    if (terminal->device >= 0 && unlockpt(terminal->device) == 0 &&
        ptsname_r(terminal->device, terminal->path, sizeof terminal->path) == 0)
        terminal->port = open(terminal->path, flags);
    if (terminal->port >= 0 && tcgetattr(terminal->port, &settings) == 0) {
        cfmakeraw(&settings);
        tcsetattr(terminal->port, TCSANOW, &settings);
        return true;
    }
    refuse(error, "cannot make a pseudo-terminal: %s", g_strerror(errno));
    terminal_close(terminal);
    return false;
}

void terminal_close(const Terminal *terminal)
{
    if (terminal->port >= 0)
        close(terminal->port);
    if (terminal->device >= 0)
        close(terminal->device);
}

bool terminal_is_set_right(const Terminal *terminal)
{
    struct termios found;
    if (tcgetattr(terminal->port, &found) != 0)
        return false;
    struct termios wanted = found;
    apply_line(terminal->line, &wanted);
    return wanted.c_cflag == found.c_cflag && cfgetospeed(&wanted) == cfgetospeed(&found);
}
