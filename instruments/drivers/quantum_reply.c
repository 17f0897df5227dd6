#include "instruments/drivers/quantum.h"

#include "common/text.h"

enum { TELNET_SE = 240, TELNET_SB = 250, TELNET_WILL = 251, TELNET_IAC = 255 };

/* The length of the Telnet command at the start, which may reach beyond `count`; 0 if there is none. */
static size_t telnet_length(const char *bytes, size_t count)
{
    if ((guint8)bytes[0] != TELNET_IAC)
        return 0;
    guint8 verb = count > 1 ? (guint8)bytes[1] : 0;
    if (verb != TELNET_SB)
        return verb >= TELNET_WILL && verb != TELNET_IAC ? 3 : 2;
    const char *end = memchr(bytes, TELNET_SE, count);
    return end ? (size_t)(end - bytes) + 1 : count;
}

size_t quantum_frame(const char *bytes, size_t count)
{
    for (size_t i = 0; i < count; i += MAX(telnet_length(bytes + i, count - i), 1))
        if (bytes[i] == '>')
            return i + 1;
    return 0;
}

char **quantum_parse_lines(const char *bytes, size_t count)
{
    GPtrArray *lines = g_ptr_array_new();
    g_autoptr(GString) line = g_string_new(NULL);
    for (size_t i = 0; i < count; i += MAX(telnet_length(bytes + i, count - i), 1)) {
        if (bytes[i] == '\r' || bytes[i] == '\n') {
            if (*g_strstrip(line->str))
                g_ptr_array_add(lines, g_strdup(line->str));
            g_string_truncate(line, 0);
        } else if (bytes[i] && (guint8)bytes[i] != TELNET_IAC) {
            g_string_append_c(line, bytes[i]);
        }
    }
    g_ptr_array_add(lines, NULL);
    return (char **)g_ptr_array_free(lines, FALSE);
}

const char *quantum_take_data(char *const *lines, const char *command, GError **error)
{
    if (!lines[0] || g_ascii_strcasecmp(lines[0], command) != 0) {
        g_autofree char *shown = text_printable(lines[0] ? lines[0] : "");
        return fail_null(error, ERROR_LINK, "\"%s\" is not the echo of \"%s\"", shown, command);
    }
    for (char *const *line = lines + 1; *line; line++) {
        if (g_regex_match_simple("^(Command invalid|Execution error|Buffer overflow)", *line, G_REGEX_RAW, 0)) {
            g_autofree char *shown = text_printable(*line);
            return fail_null(error, ERROR_INSTRUMENT, "\"%s\" gives %s", command, shown);
        }
    }
    if (!lines[1] || !lines[2])
        return lines[1] ? lines[1] : "";
    return fail_null(error, ERROR_LINK, "more than one line in reply to \"%s\"", command);
}
