#include "tests/unit/mock.h"
#include "tests/support/process.h"

#include "station/recipe/catalog.h"
#include "station/steps/table.h"

#include <arpa/inet.h>
#include <fcntl.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/eventfd.h>
#include <termios.h>
#include <unistd.h>

#define SEGMENT_PAUSE_US 5000
#define SLOW_REPLY_MS 150
#define MBAP_BYTES 6

typedef struct {
    const char *request;
    const char *reply;
} Script;

struct Mock {
    GThread *thread;
    GMutex lock; /* of all below */
    GCond changed;
    int quit;
    int listener;
    int client;
    int terminal; /* held open, so that the line stays up while the driver reopens it */
    int connections;
    const char *address;
    GString *input;
    GString *log;
    bool (*serve_one)(Mock *mock);

    GHashTable *settings;
    GArray *scripts;

    MockLink link;
    MockFault fault;
    GByteArray *held;
    bool slow;
    void (*react)(uint16_t *holding, int address);
    uint16_t tables[TABLE_HOLDING + 1][UINT16_MAX + 1];
};

static bool say(const Mock *mock, const void *bytes, size_t count)
{
    return (mock->listener < 0 ? write(mock->client, bytes, count) : send(mock->client, bytes, count, MSG_NOSIGNAL)) >=
           0;
}

static void play(const Mock *mock, const char *script)
{
    if (*script == '!') {
        shutdown(mock->client, SHUT_RDWR);
        return;
    }
    bool endless = *script == '*';
    g_auto(GStrv) segments = g_strsplit(script + endless, "|", -1);
    size_t *lengths = g_newa(size_t, g_strv_length(segments) + 1);
    for (size_t i = 0; segments[i]; i++) {
        lengths[i] = strlen(segments[i]);
        g_strdelimit(segments[i], "~", '\0');
    }
    do {
        for (size_t i = 0; segments[i]; i++) {
            if (i > 0)
                g_usleep(SEGMENT_PAUSE_US);
            if (!say(mock, segments[i], lengths[i]))
                return;
        }
    } while (endless);
}

static bool serve_scpi(Mock *mock)
{
    const char *end = strchr(mock->input->str, '\n');
    if (!end)
        return false;
    g_autofree char *line = g_strndup(mock->input->str, (size_t)(end - mock->input->str));
    g_string_erase(mock->input, 0, (gssize)strlen(line) + 1);
    g_string_append_printf(mock->log, "%s\n", line);
    for (guint i = 0; i < mock->scripts->len; i++) {
        Script script = g_array_index(mock->scripts, Script, i);
        if (g_str_equal(script.request, line)) {
            g_array_remove_index(mock->scripts, i);
            play(mock, script.reply);
            return true;
        }
    }
    g_autoptr(GString) header = g_string_new_len(line, (gssize)strcspn(line, " ?"));
    g_string_replace(header, ":STAT", "", 0);
    const char *value = line + strcspn(line, " ?");
    if (*value == ' ') {
        g_auto(GStrv) parts = g_strsplit(value + 1, ",(@", 2);
        value = g_str_equal(parts[0], "ON") ? "1" : g_str_equal(parts[0], "OFF") ? "0" : parts[0];
        g_hash_table_insert(mock->settings, g_strdup(header->str), g_strdup(value));
    } else if ((value = g_hash_table_lookup(mock->settings, header->str))) {
        g_autofree char *reply = g_strconcat(value, "\n", NULL);
        play(mock, reply);
    }
    return true;
}

static void append_word(GByteArray *frame, unsigned word)
{
    g_byte_array_append(frame, (const guint8[]){(guint8)(word >> 8), (guint8)word}, 2);
}

static void append_checksum(GByteArray *frame)
{
    unsigned crc = 0xFFFF;
    for (guint i = 0; i < frame->len; i++) {
        crc ^= frame->data[i];
        for (int bit = 0; bit < 8; bit++)
            crc = crc & 1 ? crc >> 1 ^ 0xA001 : crc >> 1;
    }
    append_word(frame, GUINT16_SWAP_LE_BE((guint16)crc));
}

/* Both start at the unit. */
static void carry_out(Mock *mock, const guint8 *request, MockFault fault, GByteArray *reply)
{
    static const RegisterTable READ[] = {TABLE_COIL, TABLE_DISCRETE, TABLE_HOLDING, TABLE_INPUT};
    int function = request[1];
    int address = request[2] << 8 | request[3];
    int count = request[4] << 8 | request[5];
    if (fault == FAULT_EXCEPTION) {
        g_byte_array_append(reply, (const guint8[]){request[0], request[1] | 0x80, 2}, 3);
    } else if (function <= 4) {
        const uint16_t *from = mock->tables[READ[function - 1]] + address;
        guint8 bytes[3 + 2 * REGISTER_MOST_WORDS] = {request[0], request[1],
                                                     (guint8)(function <= 2 ? (count + 7) / 8 : 2 * count)};
        for (int i = 0; i < count; i++) {
            bytes[3 + (function <= 2 ? i / 8 : 2 * i)] |= (guint8)(function <= 2 ? from[i] << i % 8 : from[i] >> 8);
            bytes[4 + 2 * i] |= (guint8)(function <= 2 ? 0 : from[i]);
        }
        g_byte_array_append(reply, bytes, 3U + bytes[2]);
    } else {
        uint16_t *to = mock->tables[function == 5 || function == 15 ? TABLE_COIL : TABLE_HOLDING] + address;
        for (int i = 0; fault != FAULT_IGNORED && i < (function <= 6 ? 1 : count); i++)
            to[i] = (uint16_t)(function == 5    ? count == 0xFF00
                               : function == 6  ? count
                               : function == 15 ? request[7 + i / 8] >> i % 8 & 1
                                                : request[7 + 2 * i] << 8 | request[8 + 2 * i]);
        if (mock->react && fault != FAULT_IGNORED)
            mock->react(mock->tables[TABLE_HOLDING], address);
        g_byte_array_append(reply, request, 6);
    }
}

/* A gateway gives whatever comes up the line to the request that is waiting, and drops it if there is none. */
static void deliver(Mock *mock, GByteArray *reply, MockFault fault)
{
    g_autoptr(GByteArray) late = g_steal_pointer(&mock->held);
    if (late && mock->link == MOCK_GATEWAY)
        memcpy(late->data, reply->data, 2);
    if (late)
        say(mock, late->data, late->len);
    mock->slow |= late && mock->link != MOCK_TCP;
    bool asked_again = mock->slow && poll(&(struct pollfd){mock->link == MOCK_GATEWAY ? mock->client : -1, POLLIN, 0},
                                          1, SLOW_REPLY_MS) > 0;
    if (fault == FAULT_LATE || (late && asked_again))
        mock->held = g_byte_array_ref(reply);
    if (mock->held || fault == FAULT_SILENT || (late && mock->link == MOCK_GATEWAY))
        return;
    if (fault == FAULT_CORRUPT)
        reply->data[mock->link == MOCK_RTU ? reply->len - 1 : 1] ^= 0x55;
    guint step = fault == FAULT_SPLIT ? 1 : reply->len - (fault == FAULT_CUT_SHORT);
    for (guint sent = 0; sent + step <= reply->len; sent += step) {
        say(mock, reply->data + sent, step);
        if (fault == FAULT_SPLIT)
            g_usleep(SEGMENT_PAUSE_US);
    }
}

static bool serve_modbus(Mock *mock)
{
    bool rtu = mock->link == MOCK_RTU;
    size_t start = rtu ? 0 : MBAP_BYTES;
    const guint8 *request = (const guint8 *)mock->input->str + start;
    if (mock->input->len < start + (rtu ? 8 : 6) || (request[1] > 6 && mock->input->len < start + 7))
        return false;
    size_t length = (request[1] > 6 ? 7U + request[6] : 6U) + (rtu ? 2U : 0U);
    if (mock->input->len < start + length)
        return false;
    for (size_t i = 0; i < length; i++)
        g_string_append_printf(mock->log, "%02X%c", request[i], i + 1 < length ? ' ' : '\n');

    MockFault fault = mock->fault;
    mock->fault = FAULT_NONE;
    g_autoptr(GByteArray) reply = g_byte_array_new();
    carry_out(mock, request, fault, reply);
    const guint8 *id = request - start;
    if (rtu)
        append_checksum(reply);
    else
        g_byte_array_prepend(reply, (const guint8[]){id[0], id[1], 0, 0, 0, (guint8)reply->len}, MBAP_BYTES);
    g_string_erase(mock->input, 0, (gssize)(start + length));
    deliver(mock, reply, fault);
    return true;
}

static void serve_event(Mock *mock)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&mock->lock);
    char block[512];
    ssize_t count = 0;
    if (mock->client < 0) {
        mock->client = accept4(mock->listener, NULL, NULL, SOCK_CLOEXEC);
        setsockopt(mock->client, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
        mock->connections++;
    } else if ((count = read(mock->client, block, sizeof block)) > 0) {
        g_string_append_len(mock->input, block, count);
        while (mock->serve_one(mock))
            continue;
    } else {
        close(mock->client);
        mock->client = -1;
        g_string_truncate(mock->input, 0);
    }
    g_cond_broadcast(&mock->changed);
}

static void *serve(void *data)
{
    Mock *mock = data;
    for (;;) {
        struct pollfd polled[] = {{mock->quit, POLLIN, 0},
                                  {mock->client < 0 ? mock->listener : mock->client, POLLIN, 0}};
        if (poll(polled, 2, -1) > 0 && polled[0].revents)
            return NULL;
        if (polled[1].revents)
            serve_event(mock);
    }
}

static void mock_free(void *data)
{
    Mock *mock = data;
    eventfd_write(mock->quit, 1);
    g_thread_join(mock->thread);
    const int descriptors[] = {mock->quit, mock->listener, mock->client, mock->terminal};
    for (size_t i = 0; i < G_N_ELEMENTS(descriptors); i++)
        if (descriptors[i] >= 0)
            close(descriptors[i]);
    g_string_free(mock->input, TRUE);
    g_string_free(mock->log, TRUE);
    g_hash_table_unref(mock->settings);
    g_array_unref(mock->scripts);
    g_clear_pointer(&mock->held, g_byte_array_unref);
    g_free(mock);
}

static void listen_on_loopback(Mock *mock)
{
    struct sockaddr_in place = {.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
    mock->listener = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
    cr_assert(bind(mock->listener, (struct sockaddr *)&place, sizeof place) == 0 && listen(mock->listener, 16) == 0 &&
              getsockname(mock->listener, (struct sockaddr *)&place, &(socklen_t){sizeof place}) == 0);
    mock->address = text("127.0.0.1:%d", ntohs(place.sin_port));
}

static void open_terminal(Mock *mock)
{
    struct termios raw = {0};
    mock->client = posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC);
    cr_assert(grantpt(mock->client) == 0 && unlockpt(mock->client) == 0);
    mock->address = text("%s", ptsname(mock->client));
    mock->terminal = open(mock->address, O_RDWR | O_NOCTTY | O_CLOEXEC);
    tcgetattr(mock->terminal, &raw);
    cfmakeraw(&raw);
    cr_assert(tcsetattr(mock->terminal, TCSANOW, &raw) == 0);
}

static Mock *mock_new(bool (*serve_one)(Mock *mock), MockLink link)
{
    use_test_clock();
    Mock *mock = g_new0(Mock, 1);
    mock->quit = eventfd(0, EFD_CLOEXEC);
    mock->listener = mock->client = mock->terminal = -1;
    mock->input = g_string_new(NULL);
    mock->log = g_string_new(NULL);
    mock->serve_one = serve_one;
    mock->settings = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    mock->scripts = g_array_new(FALSE, FALSE, sizeof(Script));
    mock->link = link;
    (link == MOCK_RTU ? open_terminal : listen_on_loopback)(mock);
    mock->thread = g_thread_new("mock", serve, mock);
    return keep(mock, mock_free);
}

Mock *mock_scpi(const char *identity)
{
    Mock *mock = mock_new(serve_scpi, MOCK_TCP);
    mock_set(mock, "*IDN", identity);
    mock_set(mock, ":*IDN", identity);
    mock_set(mock, "SYST:ERR", "+0,\"No error\"");
    return mock;
}

Mock *mock_modbus(MockLink link)
{
    return mock_new(serve_modbus, link);
}

Instrument *mock_driver(Mock *mock, const char *profile, InstrumentConfig **config)
{
    const char *folder = scratch("recipes");
    Catalog *catalog = NULL;
    InstrumentConfig *made = keep(g_new(InstrumentConfig, 1), g_free);
    *made = (InstrumentConfig){"device", .channel = 1, .unit = 1, .timeout_s = PATIENT_S, .speed = 1e6};
    expect_done(catalog =
                    catalog_open(g_file_test(folder, G_FILE_TEST_IS_DIR) ? folder : NULL, steps_compile_plan, &error));
    expect_done(made->profile = catalog_profile(keep(catalog, (GDestroyNotify)catalog_close), profile, &error));
    expect_done(address_parse(keep(arena_new(), (GDestroyNotify)arena_free), mock->address, 0, "9600 8N1",
                              &made->address, &error));
    if (config)
        *config = made;
    return keep(instrument_new(made), (GDestroyNotify)instrument_free);
}

const char *mock_address(const Mock *mock)
{
    return mock->address;
}

const char *mock_take_log(Mock *mock)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&mock->lock);
    const char *log = text("%s", mock->log->str);
    g_string_truncate(mock->log, 0);
    return log;
}

static void await_change(Mock *mock)
{
    gint64 give_up_us = g_get_monotonic_time() + (gint64)PATIENT_S * G_USEC_PER_SEC;
    cr_assert(g_cond_wait_until(&mock->changed, &mock->lock, give_up_us), "nothing more after:\n%s", mock->log->str);
}

void mock_await_request(Mock *mock, const char *request)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&mock->lock);
    while (!strstr(mock->log->str, request))
        await_change(mock);
}

int mock_connections(Mock *mock)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&mock->lock);
    return mock->connections;
}

void mock_drop_connection(Mock *mock)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&mock->lock);
    shutdown(mock->client, SHUT_RDWR);
    while (mock->client >= 0)
        await_change(mock);
}

void mock_set(Mock *mock, const char *header, const char *value)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&mock->lock);
    g_hash_table_insert(mock->settings, g_strdup(header), g_strdup(value));
}

void mock_script(Mock *mock, const char *request, const char *reply)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&mock->lock);
    g_array_append_vals(mock->scripts, &(Script){request, reply}, 1);
}

void mock_put(Mock *mock, RegisterTable table, int address, uint16_t value)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&mock->lock);
    mock->tables[table][address] = value;
}

uint16_t mock_get(Mock *mock, RegisterTable table, int address)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&mock->lock);
    return mock->tables[table][address];
}

void mock_fault(Mock *mock, MockFault fault)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&mock->lock);
    mock->fault = fault;
}

void mock_on_write(Mock *mock, void (*react)(uint16_t *holding, int address))
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&mock->lock);
    mock->react = react;
}

void check_done(bool done, const GError *error, const char *file, int line)
{
    cr_assert(done && !error, "%s:%d: %s", file, line, error ? error->message : "false, without an error");
}

void check_error(bool done, const GError *error, ErrorCode code, const char *part, const char *file, int line)
{
    cr_assert(!done && error, "%s:%d: no error, where \"%s\" was expected", file, line, part);
    cr_expect(error_is(error, code) && strstr(error->message, part), "%s:%d: error %d, \"%s\"; expected %d, \"%s\"",
              file, line, error->code, error->message, code, part);
}
