#include "station/label/scanner_line.h"

#include "common/clock.h"
#include "common/text.h"
#include "instruments/link/link.h"

#define CONNECT_TIMEOUT_S 3
#define SETTLING_S 0.3
#define LONGEST_PAUSE_S 2
#define LONGEST_CODE 256
/* A code ends with CR, LF, TAB or ETX. */
#define ENDS "\r\n\t\x03"

struct ScannerLine {
    Link *link;
    GString *received;
};

static bool drop_until_quiet(ScannerLine *line, GError **error)
{
    WaitResult result = WAIT_READY;
    while (result == WAIT_READY) {
        g_string_truncate(line->received, 0);
        result = link_receive(line->link, line->received, clock_now_s() + SETTLING_S, error);
    }
    return result == WAIT_ELAPSED;
}

ScannerLine *scanner_line_open(const Address *address, GError **error)
{
    g_autoptr(ScannerLine) line = g_new(ScannerLine, 1);
    *line = (ScannerLine){link_open(address, CONNECT_TIMEOUT_S, error), g_string_new(NULL)};
    if (!line->link)
        return NULL;
    link_keep_alive(line->link);
    return drop_until_quiet(line, error) ? g_steal_pointer(&line) : NULL;
}

void scanner_line_close(ScannerLine *line)
{
    g_clear_pointer(&line->link, link_close);
    g_string_free(line->received, TRUE);
    g_free(line);
}

static size_t code_length(const GString *received)
{
    size_t length = 0;
    while (length < received->len && (!received->str[length] || !strchr(ENDS, received->str[length])))
        length++;
    return length;
}

char *scanner_line_read(ScannerLine *line, GError **error)
{
    GString *received = line->received;
    for (;;) {
        g_string_erase(received, 0, (gssize)strspn(received->str, ENDS));
        size_t length = code_length(received);
        if (length > LONGEST_CODE) {
            if (drop_until_quiet(line, error))
                fail(error, ERROR_INPUT, "a code of over %d bytes was dropped; is the baud rate right?", LONGEST_CODE);
            return NULL;
        }
        if (length < received->len) {
            char *code = g_utf8_make_valid(received->str, (gssize)length);
            g_string_erase(received, 0, (gssize)length);
            return code;
        }
        WaitResult result =
            link_receive(line->link, line->received, length ? clock_now_s() + LONGEST_PAUSE_S : INFINITY, error);
        if (result == WAIT_ELAPSED) {
            g_autofree char *shown = text_printable(received->str);
            fail(error, ERROR_INPUT, "\"%s\" came without an end; set the scanner to end each code with CR", shown);
            g_string_truncate(received, 0);
        }
        if (result != WAIT_READY)
            return NULL;
    }
}
