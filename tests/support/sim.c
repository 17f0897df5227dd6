#include "tests/support/sim.h"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

Sim *sim_start(const char *format, ...)
{
    static int count;
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *flags = g_strdup_vprintf(format, arguments);
    va_end(arguments);

    Sim *sim = keep(g_new0(Sim, 1), g_free);
    sim->bench = scratch(text("bench-%d.yaml", ++count));
    sim->log = scratch(text("sim-%d.jsonl", count));
    sim->process = process_start(text("lcmsim --bench %s --log %s %s", sim->bench, sim->log, flags), NULL);
    sim->ready = parse_json(process_first_line(sim->process));
    return sim;
}

int sim_port(const Sim *sim, const char *role)
{
    return (int)number_at(sim->ready, text("roles/%s/port", role));
}

json_t *sim_events(const Sim *sim, const char *event)
{
    json_t *found = keep_json(json_array());
    g_auto(GStrv) lines = g_strsplit(read_file(sim->log), "\n", -1);
    /* What follows the last newline is empty, or a line still being written. */
    for (char **line = lines; line[0] && line[1]; line++) {
        json_t *entry = parse_json(*line);
        if (!event || g_str_equal(string_at(entry, "event"), event))
            json_array_append(found, entry);
    }
    return found;
}

double sim_await(const Sim *sim, const char *event, bool on)
{
    for (gint64 since = g_get_monotonic_time();; be_patient(since, event)) {
        const json_t *entries = sim_events(sim, event);
        for (size_t i = 0; i < json_array_size(entries); i++)
            if ((number_at(json_array_get(entries, i), "value") > 0) == on)
                return number_at(json_array_get(entries, i), "t");
    }
}

void sim_expect_no_violation(const Sim *sim)
{
    cr_expect_eq(json_array_size(sim_events(sim, "violation")), 0, "the referee objects:\n%s", read_file(sim->log));
}

const char *sim_control(const Sim *sim, const char *line)
{
    int port = (int)number_at(sim->ready, "control");
    /* The test itself is outside it. */
    if (process_is_in_private_network())
        return g_strchomp(
            (char *)run_command("bash -c 'exec 3<>/dev/tcp/127.0.0.1/%d; echo \"$0\" >&3; head -1 <&3' %s", port,
                                (char *)keep(g_shell_quote(line), g_free))
                .out);
    int control = loopback_connect(port);
    send_line(control, line);
    const char *answer = receive_line(control);
    shutdown(control, SHUT_RDWR);
    return answer;
}

static void close_socket(void *socket)
{
    close(*(int *)socket);
    g_free(socket);
}

int loopback_connect(int port)
{
    int *client = g_new(int, 1);
    *client = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
    keep(client, close_socket);
    struct sockaddr_in address = {
        .sin_family = AF_INET, .sin_port = htons((uint16_t)port), .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    setsockopt(*client, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
    cr_assert_eq(connect(*client, (struct sockaddr *)&address, sizeof address), 0, "port %d refuses", port);
    return *client;
}

void send_line(int socket, const char *line)
{
    const char *ended = text("%s\n", line);
    cr_assert(send(socket, ended, strlen(ended), MSG_NOSIGNAL) > 0, "cannot send %s", line);
}

size_t receive_some(int socket, void *bytes, size_t size)
{
    if (poll(&(struct pollfd){socket, POLLIN, 0}, 1, PATIENCE_S * 1000) != 1)
        cr_assert_fail("gave up waiting for a reply");
    ssize_t count = recv(socket, bytes, size, 0);
    return count > 0 ? (size_t)count : 0;
}

bool receive_all(int socket, void *bytes, size_t size)
{
    for (size_t done = 0, count = 0; done < size; done += count)
        if ((count = receive_some(socket, (char *)bytes + done, size - done)) == 0)
            return false;
    return true;
}

const char *receive_line(int socket)
{
    g_autoptr(GString) line = g_string_new(NULL);
    for (char byte = 0; byte != '\n'; g_string_append_c(line, byte))
        if (!receive_all(socket, &byte, 1))
            cr_assert_fail("no whole line came, only \"%s\"", line->str);
    return text("%.*s", (int)line->len - 1, line->str);
}
