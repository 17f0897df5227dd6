#include "instruments/modbus/bus.h"

#include "common/clock.h"
#include "instruments/link/link.h"
#include "instruments/link/tap.h"

#include <errno.h>
#include <modbus.h>
#include <sys/select.h>

/* A line that is not silent for one timeout within so many has a babbling device on it. */
#define MOST_TIMEOUTS_UNTIL_QUIET 8
/* Above 19200 baud, the standard fixes the silence between two frames. */
#define LEAST_SILENCE_S 0.00175
/* The longest pause within one frame, as a USB adapter or a device server passes it on. */
#define LONGEST_GAP_S 0.05
#define SILENT_BITS (3.5 * 11)

typedef struct {
    Arena *arena;
    Address address;
    int members;
    GMutex lock;
    modbus_t *context; /* only builds and parses frames: the link opens and closes its descriptor */
    Link *link;        /* NULL while disconnected */
    bool is_rtu;
    double silent_until_s;
    double late_until_s;          /* until then, a reply that has timed out is still awaited */
    bool in_doubt[UINT8_MAX + 1]; /* by unit: a reply to an earlier request may still come */
} Bus;

typedef struct {
    Bus *bus;
    const InstrumentConfig *device;
    const Register *where;
    bool write;
    uint16_t *words;
} Request;

static GMutex registry_lock;
static GSList *registry;

void *bus_join(const InstrumentConfig *config)
{
    const Address *address = &config->address;
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&registry_lock);
    Bus *bus = NULL;
    for (const GSList *entry = registry; entry; entry = entry->next) {
        const Address *its = &((const Bus *)entry->data)->address;
        /* A bench file that was reloaded may have other settings for the port than the one before it. */
        if (its->kind == address->kind && serial_line_equal(&its->line, &address->line) && address_same(its, address))
            bus = entry->data;
    }
    if (!bus) {
        bus = g_new0(Bus, 1);
        bus->arena = arena_new();
        bus->address = address_copy(bus->arena, address);
        bus->is_rtu = address->kind != LINK_TCP;
        g_mutex_init(&bus->lock);
        bus->context = bus->is_rtu ? modbus_new_rtu(address->text, 9600, 'N', 8, 1) : modbus_new_tcp(NULL, 0);
        registry = g_slist_prepend(registry, bus);
    }
    bus->members++;
    return bus;
}

static void disconnect(Bus *bus)
{
    g_clear_pointer(&bus->link, link_close);
}

void bus_hang_up(void *connection)
{
    Bus *bus = connection;
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&bus->lock);
    disconnect(bus);
}

void bus_leave(void *connection)
{
    Bus *bus = connection;
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&registry_lock);
    if (--bus->members > 0)
        return;
    registry = g_slist_remove(registry, bus);
    disconnect(bus);
    modbus_free(bus->context);
    g_mutex_clear(&bus->lock);
    arena_free(bus->arena);
    g_free(bus);
}

static WaitResult discard_input(Bus *bus, double until_s, GError **error)
{
    g_autoptr(GString) unwanted = g_string_new(NULL);
    return link_receive(bus->link, unwanted, until_s, error);
}

static double silence_s(const Bus *bus)
{
    return bus->address.kind == LINK_SERIAL ? fmax(SILENT_BITS / bus->address.line.baud, LEAST_SILENCE_S) : 0;
}

/* Discards what arrives until `quiet_s` have passed in silence. A gateway discards it for us. */
static bool await_quiet(Bus *bus, double quiet_s, double timeout_s, GError **error)
{
    if (!bus->is_rtu)
        return wait_seconds(quiet_s, error);
    double give_up_s = clock_now_s() + MOST_TIMEOUTS_UNTIL_QUIET * timeout_s;
    WaitResult result;
    while ((result = discard_input(bus, clock_now_s() + quiet_s, error)) == WAIT_READY)
        if (clock_now_s() > give_up_s)
            return fail(error, ERROR_LINK, "the line does not fall silent");
    return result == WAIT_ELAPSED;
}

/* Waits for a late reply. On a serial line it would collide with the next request, or be taken for that one's reply. */
static bool discard_late_reply(Bus *bus, double timeout_s, GError **error)
{
    WaitResult result = bus->is_rtu ? discard_input(bus, bus->late_until_s, error) : WAIT_ELAPSED;
    if (result == WAIT_ELAPSED || (result == WAIT_READY && await_quiet(bus, LONGEST_GAP_S, timeout_s, error)))
        return true;
    disconnect(bus);
    return false;
}

/* libmodbus's own recovery stays off: it retries a dead link for ever. */
static bool ensure_connected(Bus *bus, const InstrumentConfig *device, GError **error)
{
    if (!bus->context)
        return fail(error, ERROR_LINK, "libmodbus does not accept this address");
    /* If libmodbus refuses an id, it keeps the last request's. Over RTU, 0 is a broadcast that nobody answers. */
    if ((bus->is_rtu && device->unit == 0) || modbus_set_slave(bus->context, device->unit) < 0)
        return fail(error, ERROR_INSTRUMENT, "unit %d cannot be addressed on this link", device->unit);
    modbus_set_response_timeout(bus->context, (uint32_t)device->timeout_s,
                                (uint32_t)(fmod(device->timeout_s, 1) * 1e6));
    /* With no byte timeout, the response timeout covers the whole reply. */
    modbus_set_byte_timeout(bus->context, 0, 0);
    /* Between requests there is nothing to read, unless the device has closed an idle connection or spoken unasked.
     * On a line, the wait is also the silence by which the other devices tell where the last frame ended. */
    WaitResult idle = bus->link ? discard_input(bus, bus->silent_until_s, NULL) : WAIT_ELAPSED;
    if (!wait_check(error))
        return false;
    if (idle == WAIT_INTERRUPTED || (idle == WAIT_READY && bus->address.kind != LINK_SERIAL))
        disconnect(bus);
    if (bus->link)
        return idle == WAIT_ELAPSED || await_quiet(bus, silence_s(bus), device->timeout_s, error);
    bus->link = link_open(&bus->address, device->timeout_s, error);
    if (!bus->link)
        return false;
    modbus_set_socket(bus->context, link_descriptor(bus->link));
    if (link_descriptor(bus->link) < FD_SETSIZE)
        return discard_late_reply(bus, device->timeout_s, error);
    disconnect(bus);
    return fail(error, ERROR_LINK, "too many open files for libmodbus");
}

static int transfer_bits(modbus_t *context, const Register *where, bool write, uint16_t *words)
{
    uint8_t bits[REGISTER_MOST_WORDS] = {0};
    if (write) {
        for (int i = 0; i < where->count; i++)
            bits[i] = words[i] != 0;
        return where->count == 1 ? modbus_write_bit(context, where->address, bits[0])
                                 : modbus_write_bits(context, where->address, where->count, bits);
    }
    int done = where->table == TABLE_COIL ? modbus_read_bits(context, where->address, where->count, bits)
                                          : modbus_read_input_bits(context, where->address, where->count, bits);
    for (int i = 0; i < done; i++)
        words[i] = bits[i];
    return done;
}

static int transfer_words(modbus_t *context, const Register *where, bool write, uint16_t *words)
{
    if (write)
        return where->count == 1 ? modbus_write_register(context, where->address, words[0])
                                 : modbus_write_registers(context, where->address, where->count, words);
    return where->table == TABLE_HOLDING ? modbus_read_registers(context, where->address, where->count, words)
                                         : modbus_read_input_registers(context, where->address, where->count, words);
}

static bool transfer(Bus *bus, const Request *request, GError **error)
{
    const InstrumentConfig *device = request->device;
    const Register *where = request->where;
    if (!wait_check(error) || !ensure_connected(bus, device, error))
        return false;
    bool bits = where->table == TABLE_COIL || where->table == TABLE_DISCRETE;
    int done = (bits ? transfer_bits : transfer_words)(bus->context, where, request->write, request->words);
    int cause = done < 0 ? errno : EMBBADDATA;
    bus->silent_until_s = clock_now_s() + silence_s(bus);
    if (done == where->count)
        return true;

    bool refused = cause >= EMBXILFUN && cause < EMBXGPATH;
    g_autofree char *what = g_strdup_printf("%s %s %d of unit %d", request->write ? "writing" : "reading",
                                            TABLE_NAMES[where->table], where->address, device->unit);
    if (!refused) {
        bus->in_doubt[device->unit] = true;
        disconnect(bus);
    }
    if (cause == ETIMEDOUT) {
        bus->late_until_s = clock_now_s() + device->timeout_s;
        return fail(error, ERROR_LINK, "no reply to %s within %g s", what, device->timeout_s);
    }
    if (bus->address.kind == LINK_SERIAL && (cause == EIO || cause == ECONNRESET))
        return fail(error, ERROR_LINK, "%s: " LINK_PORT_IS_GONE, what);
    return fail(error, refused ? ERROR_INSTRUMENT : ERROR_LINK, "%s: %s", what, modbus_strerror(cause));
}

static void append_words(GString *text, const uint16_t *words, int count)
{
    for (int i = 0; i < count; i++)
        g_string_append_printf(text, i ? " %u" : "%u", words[i]);
}

static WaitResult carry_out(void *data, GString *reply, GError **error)
{
    const Request *request = data;
    const InstrumentConfig *device = request->device;
    Bus *bus = request->bus;
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&bus->lock);
    /* RTU has no transaction id, even behind a gateway, so a late reply passes for the next one of its shape.
     * The first reply after a failure is therefore thrown away. If it was the late one, the true one follows. */
    if (bus->in_doubt[device->unit] && !request->write) {
        bool speaks_rtu = bus->is_rtu || device->profile->line;
        if (!transfer(bus, request, error) ||
            (speaks_rtu && !await_quiet(bus, device->timeout_s, device->timeout_s, error)))
            return WAIT_INTERRUPTED;
        bus->in_doubt[device->unit] = false;
    }
    if (!transfer(bus, request, error))
        return WAIT_INTERRUPTED;
    append_words(reply, request->words, request->write ? 0 : request->where->count);
    return WAIT_READY;
}

bool bus_transfer(const Instrument *device, const Register *where, bool write, uint16_t *words, GError **error)
{
    g_autoptr(GString) asked = g_string_new(NULL);
    g_autoptr(GString) reply = g_string_new(NULL);
    g_string_printf(asked, write ? "write %s %d, count %d: " : "read %s %d, count %d", TABLE_NAMES[where->table],
                    where->address, where->count);
    append_words(asked, words, write ? where->count : 0);
    const char *role = device->config->role ? device->config->role : "modbus";
    Request request = {device->connection, device->config, where, write, words};
    if (tap_call(&(Call){CALL_REGISTER, role, asked->str, asked->len, carry_out, &request}, reply, error) != WAIT_READY)
        return false;
    char *rest = reply->str;
    for (int i = 0; !write && i < where->count; i++)
        words[i] = (uint16_t)g_ascii_strtoull(rest, &rest, 10);
    return true;
}
