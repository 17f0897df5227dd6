#include "instruments/sim/protocols/modbus.h"

/* Byte offsets in a request. */
enum { PROTOCOL = 2, LENGTH = 4, UNIT = 6, FUNCTION = 7, ADDRESS = 8, COUNT = 10, BYTE_COUNT = 12, DATA = 13 };
enum { LONGEST_FRAME = 260, COIL_ON = 0xFF00, EXCEPTION_FLAG = 0x80, SATURATED = 0x7FFF };

typedef enum { FINE, ILLEGAL_FUNCTION, ILLEGAL_ADDRESS, ILLEGAL_VALUE, NO_SUCH_UNIT = 11 } Exception;
typedef enum { READ, WRITE_ONE, WRITE_MANY } Access;

typedef struct {
    unsigned code;
    ModbusTable table;
    Access access;
    unsigned most;
} Function;

static const Function functions[] = {
    {1, MODBUS_COILS, READ, 2000},
    {2, MODBUS_DISCRETE_INPUTS, READ, 2000},
    {3, MODBUS_HOLDING_REGISTERS, READ, 125},
    {4, MODBUS_INPUT_REGISTERS, READ, 125},
    {5, MODBUS_COILS, WRITE_ONE, 1},
    {6, MODBUS_HOLDING_REGISTERS, WRITE_ONE, 1},
    {15, MODBUS_COILS, WRITE_MANY, 1968},
    {16, MODBUS_HOLDING_REGISTERS, WRITE_MANY, 123},
};

typedef struct {
    const char *bytes;
    const Function *function;
    ModbusPlace first;
    unsigned count;
    bool bits;
} Request;

static unsigned byte_at(const char *bytes, size_t offset)
{
    return (guint8)bytes[offset];
}

static guint16 word_at(const char *bytes, size_t offset)
{
    return (guint16)(byte_at(bytes, offset) << 8 | byte_at(bytes, offset + 1));
}

static void append_byte(GString *bytes, unsigned value)
{
    g_string_append_c(bytes, (char)value);
}

static void append_word(GString *bytes, unsigned value)
{
    append_byte(bytes, value >> 8);
    append_byte(bytes, value);
}

static size_t frame(const char *bytes, size_t length)
{
    if (length < UNIT)
        return 0;
    size_t whole = UNIT + (size_t)word_at(bytes, LENGTH);
    if (word_at(bytes, PROTOCOL) != 0 || whole <= FUNCTION || whole > LONGEST_FRAME)
        return FRAME_HOPELESS;
    return length < whole ? 0 : whole;
}

static unsigned data_size(const Request *request)
{
    return request->bits ? (request->count + 7) / 8 : 2 * request->count;
}

static Exception parse(const GString *bytes, Request *request)
{
    *request = (Request){.bytes = bytes->str};
    for (size_t i = 0; i < G_N_ELEMENTS(functions); i++)
        if (functions[i].code == byte_at(bytes->str, FUNCTION))
            request->function = &functions[i];
    const Function *function = request->function;
    if (!function)
        return ILLEGAL_FUNCTION;
    if (bytes->len < BYTE_COUNT)
        return ILLEGAL_VALUE;

    guint16 count = word_at(bytes->str, COUNT);
    request->first = (ModbusPlace){byte_at(bytes->str, UNIT), function->table, word_at(bytes->str, ADDRESS)};
    request->count = function->access == WRITE_ONE ? 1 : count;
    request->bits = function->table <= MODBUS_DISCRETE_INPUTS;
    bool sound = bytes->len == BYTE_COUNT;
    if (function->access == WRITE_MANY)
        sound = bytes->len == DATA + data_size(request) && byte_at(bytes->str, BYTE_COUNT) == data_size(request);
    if (function->access == WRITE_ONE && request->bits)
        sound = sound && (count == 0 || count == COIL_ON);
    return sound && request->count >= 1 && request->count <= function->most ? FINE : ILLEGAL_VALUE;
}

bool modbus_is_read(const GString *request, ModbusPlace *place)
{
    Request parsed;
    if (parse(request, &parsed) != FINE || parsed.function->access != READ)
        return false;
    *place = parsed.first;
    return true;
}

void modbus_describe(const Device *device, GString *yaml)
{
    g_autofree char *unit = g_strdup_printf("unit: %u", device_unit(device, 1));
    device_describe_line(device, yaml, unit);
}

guint16 text_word(const char *text, unsigned index)
{
    size_t at = 2 * (size_t)index;
    return at < strlen(text) ? word_at(text, at) : 0;
}

guint16 float_word(double value, bool high)
{
    guint32 bits = 0;
    memcpy(&bits, &(float){(float)value}, sizeof bits);
    return (guint16)(high ? bits >> 16 : bits);
}

static ModbusPlace place_of(const Request *request, unsigned index)
{
    return (ModbusPlace){request->first.unit, request->first.table, request->first.address + index};
}

static Exception read_all(Device *device, const Request *request, bool saturated, GString *data)
{
    const ModbusMap *map = device->model->dialect;
    if (request->first.table == MODBUS_COILS && request->count == 1 && map->widens_coils && map->widens_coils(device)) {
        guint16 on = 0;
        bool exists = map->read(device, request->first, &on);
        append_byte(data, 2);
        append_word(data, on ? COIL_ON : 0);
        return exists ? FINE : ILLEGAL_ADDRESS;
    }
    append_byte(data, data_size(request));
    unsigned packed = 0;
    for (unsigned i = 0; i < request->count; i++) {
        guint16 value = 0;
        if (!map->read(device, place_of(request, i), &value))
            return ILLEGAL_ADDRESS;
        if (!request->bits) {
            append_word(data, saturated ? SATURATED : value);
            continue;
        }
        packed |= (unsigned)value << i % 8;
        if (i % 8 == 7 || i + 1 == request->count) {
            append_byte(data, packed);
            packed = 0;
        }
    }
    return FINE;
}

static guint16 written_value(const Request *request, unsigned index)
{
    if (request->function->access == WRITE_ONE)
        return request->bits ? word_at(request->bytes, COUNT) == COIL_ON : word_at(request->bytes, COUNT);
    if (request->bits)
        return byte_at(request->bytes, DATA + index / 8) >> index % 8 & 1;
    return word_at(request->bytes, DATA + 2 * (size_t)index);
}

static Exception carry_out(Device *device, const Exchange *exchange, GString *data)
{
    const ModbusMap *map = device->model->dialect;
    unsigned unit = byte_at(exchange->request->str, UNIT);
    if (map->units && (unit < 1 || unit > map->units))
        return NO_SUCH_UNIT;
    Request request;
    Exception exception = parse(exchange->request, &request);
    if (!request.function || !(map->tables & 1U << request.function->table))
        return ILLEGAL_FUNCTION;
    if (exception == FINE && map->refuses)
        exception = (Exception)map->refuses(device, request.first, request.function->access != READ);
    /* A write is read first too, so that one which runs off the map changes nothing. */
    if (exception == FINE)
        exception = read_all(device, &request, exchange->overrange, data);
    if (exception != FINE || request.function->access == READ)
        return exception;

    for (unsigned i = 0; i < request.count; i++)
        if (!map->write(device, place_of(&request, i), written_value(&request, i)))
            return ILLEGAL_ADDRESS;
    if (map->commit)
        map->commit(device);
    g_string_append_len(g_string_truncate(data, 0), request.bytes + ADDRESS, BYTE_COUNT - ADDRESS);
    return FINE;
}

static void reply(Exchange *exchange, unsigned function, const GString *data)
{
    g_string_append_len(g_string_truncate(exchange->reply, 0), exchange->request->str, LENGTH);
    append_word(exchange->reply, (unsigned)data->len + 2);
    append_byte(exchange->reply, byte_at(exchange->request->str, UNIT));
    append_byte(exchange->reply, function);
    g_string_append_len(exchange->reply, data->str, (gssize)data->len);
}

static void serve(Device *device, Exchange *exchange)
{
    g_autoptr(GString) data = g_string_new(NULL);
    Exception exception = carry_out(device, exchange, data);
    if (exception != FINE)
        append_byte(g_string_truncate(data, 0), exception);
    reply(exchange, byte_at(exchange->request->str, FUNCTION) | (exception != FINE ? EXCEPTION_FLAG : 0), data);
}

static char *quote(const GString *request)
{
    GString *text = g_string_new("bytes");
    for (size_t i = UNIT; i < request->len; i++)
        g_string_append_printf(text, " %02X", byte_at(request->str, i));
    return g_string_free(text, FALSE);
}

const Protocol modbus_protocol = {frame, serve, "~}|{junk!^~}|{", quote};
