#include "instruments/sim/protocols/scpi.h"

#include "instruments/sim/protocols/scpi_syntax.h"
#include "instruments/sim/protocols/scpi_values.h"

enum { EVENT_DEVICE_ERROR = 8, EVENT_EXECUTION_ERROR = 16, EVENT_COMMAND_ERROR = 32, EVENT_POWER_ON = 128 };
enum { STATUS_ERROR_QUEUED = 4 };

/* The wording of the positive, maker's own codes is assumed. */
static const struct {
    int code;
    const char *text;
} error_texts[] = {
    {0, "No error"},
    {SCPI_SYNTAX, "Syntax error"},
    {SCPI_DATA_TYPE, "Data type error"},
    {SCPI_EXTRA_PARAMETER, "Parameter not allowed"},
    {SCPI_MISSING_PARAMETER, "Missing parameter"},
    {SCPI_UNDEFINED_HEADER, "Undefined header"},
    {SCPI_INVALID_SUFFIX, "Invalid suffix"},
    {SCPI_INIT_IGNORED, "Init ignored"},
    {SCPI_SETTINGS_CONFLICT, "Settings conflict"},
    {SCPI_OUT_OF_RANGE, "Data out of range"},
    {SCPI_ILLEGAL_VALUE, "Illegal parameter value"},
    {SCPI_STALE_DATA, "Data corrupt or stale"},
    {SCPI_QUEUE_OVERFLOW, "Queue overflow"},
    {SCPI_QUERY_INTERRUPTED, "Query INTERRUPTED"},
    {SCPI_QUERY_UNTERMINATED, "Query UNTERMINATED"},
    {SCPI_EMPTY_SLOT, "No module in that channel"},
    {SCPI_VOLTAGE_ABOVE_OVP, "Voltage too close to the over-voltage level"},
    {SCPI_OVP_BELOW_VOLTAGE, "Over-voltage level too close to the voltage"},
    {SCPI_VOLTAGE_BELOW_LOW_LIMIT, "Voltage too close to the low limit"},
    {SCPI_LOW_LIMIT_ABOVE_VOLTAGE, "Low limit too close to the voltage"},
};

bool scpi_fail(Device *device, ScpiError error)
{
    DeviceStatus *status = &device->status;
    if (status->error_count < G_N_ELEMENTS(status->errors))
        status->errors[status->error_count++] = error;
    else
        status->errors[status->error_count - 1] = SCPI_QUEUE_OVERFLOW;
    int class = -error / 100;
    status->events |= class == 1 ? EVENT_COMMAND_ERROR : class == 2 ? EVENT_EXECUTION_ERROR : EVENT_DEVICE_ERROR;
    return false;
}

static const ScpiDialect *dialect_of(const Device *device)
{
    return device->model->dialect;
}

static void identify(ScpiCall *call)
{
    g_autofree char *serial = device_serial_number(call->device);
    g_string_assign(call->reply, dialect_of(call->device)->identity);
    g_string_replace(call->reply, "%s", serial, 1);
    if (dialect_of(call->device)->model_name)
        g_string_replace(call->reply, "%m", dialect_of(call->device)->model_name(call->device), 1);
}

static void reset(ScpiCall *call)
{
    if (dialect_of(call->device)->reset)
        dialect_of(call->device)->reset(call->device);
}

static void clear_status(ScpiCall *call)
{
    call->device->status = (DeviceStatus){.power_on_seen = true};
}

static void event_status(ScpiCall *call)
{
    DeviceStatus *status = &call->device->status;
    scpi_reply_integer(call, status->events | (status->power_on_seen ? 0 : EVENT_POWER_ON));
    status->events = 0;
    status->power_on_seen = true;
}

static void status_byte(ScpiCall *call)
{
    scpi_reply_integer(call, call->device->status.error_count ? STATUS_ERROR_QUEUED : 0);
}

static void next_error(ScpiCall *call)
{
    DeviceStatus *status = &call->device->status;
    int code = status->error_count ? status->errors[0] : 0;
    if (status->error_count)
        memmove(status->errors, status->errors + 1, --status->error_count * sizeof status->errors[0]);
    scpi_reply_integer(call, code);
    for (size_t i = 0; i < G_N_ELEMENTS(error_texts); i++)
        if (error_texts[i].code == code)
            g_string_append_printf(call->reply, ",\"%s\"", error_texts[i].text);
}

static const ScpiCommand common_commands[] = {
    {"*IDN", SCPI_QUERY, .handle = identify},
    {"*RST", SCPI_EVENT, .handle = reset},
    {"*CLS", SCPI_EVENT, .handle = clear_status},
    {"*OPC", SCPI_QUERY, scpi_serve_text, .text = "1"},
    {"*ESR", SCPI_QUERY, .handle = event_status},
    {"*STB", SCPI_QUERY, .handle = status_byte},
    {"SYSTem:ERRor[:NEXT]", SCPI_QUERY, .handle = next_error},
    {0},
};

static const ScpiCommand *find_in(const ScpiCommand *table, const char *header, bool query)
{
    for (const ScpiCommand *command = table; command && command->header; command++)
        if (command->forms & (query ? SCPI_QUERY : SCPI_EVENT) && scpi_matches(command->header, header))
            return command;
    return NULL;
}

static const ScpiCommand *find_command(const ScpiDialect *dialect, const char *header, bool query)
{
    const ScpiCommand *command = NULL;
    for (size_t i = 0; !command && i < G_N_ELEMENTS(dialect->commands); i++)
        command = find_in(dialect->commands[i], header, query);
    return command ? command : find_in(common_commands, header, query);
}

static bool take_channel_list(ScpiCall *call)
{
    if (!call->count || !g_str_has_prefix(call->arguments[call->count - 1], "(@"))
        return scpi_fail(call->device, SCPI_MISSING_PARAMETER);
    const char *list = call->arguments[--call->count];
    return g_str_equal(list, "(@1)") || g_str_equal(list, "(@1:1)") || scpi_fail(call->device, SCPI_EMPTY_SLOT);
}

static bool check_arguments(ScpiCall *call, unsigned forms)
{
    if (forms & SCPI_CHANNEL && dialect_of(call->device)->has_channels && !take_channel_list(call))
        return false;
    unsigned values = (forms & SCPI_SETTING) == SCPI_SETTING;
    return forms & SCPI_LIST || scpi_expect_arguments(call, call->query ? 0 : values, values);
}

/* Returns the header with the previous command's `path` in front of it, and updates `path` for the next command. */
static char *full_header(GString *path, const char *header)
{
    bool from_root = *header == ':';
    if (header[from_root] == '*')
        return g_strdup(header + from_root);
    char *full = g_strconcat(from_root ? "" : path->str, header + from_root, NULL);
    const char *leaf = strrchr(full, ':');
    g_string_append_len(g_string_truncate(path, 0), full, leaf ? leaf - full + 1 : 0);
    return full;
}

static bool is_number(const char *text)
{
    char *end = NULL;
    g_ascii_strtod(text, &end);
    return end != text && !*end;
}

/* Serves the next command of a line. Returns false if the rest of the line is to be thrown away. */
static bool serve_unit(Device *device, Exchange *exchange, const char **cursor, GString *path)
{
    const ScpiDialect *dialect = dialect_of(device);
    g_auto(ScpiUnit) unit = {0};
    if (!scpi_unit_read(cursor, &unit) || (dialect->needs_leading_colon && unit.header[0] != ':'))
        return scpi_fail(device, SCPI_SYNTAX);
    g_autofree char *header = full_header(path, unit.header);
    const ScpiCommand *command = find_command(dialect, header, unit.query);
    if (!command)
        return scpi_fail(device, SCPI_UNDEFINED_HEADER);

    g_autoptr(GString) reply = g_string_new(NULL);
    ScpiCall call = {.command = command,
                     .device = device,
                     .state = dialect->selected ? dialect->selected(device) : device->state,
                     .exchange = exchange,
                     .query = unit.query,
                     .arguments = (char **)unit.arguments->pdata,
                     .count = unit.arguments->len,
                     .tag = command->tag,
                     .reply = reply};
    if (!check_arguments(&call, command->forms))
        return false;
    if (dialect->prepare)
        dialect->prepare(device);
    command->handle(&call);
    if (exchange->overrange && is_number(reply->str))
        scpi_reply_real(&call, SCPI_INFINITY);
    if (reply->len && exchange->reply->len)
        g_string_append_c(exchange->reply, ';');
    g_string_append_len(exchange->reply, reply->str, (gssize)reply->len);
    return !exchange->unfinished;
}

static void serve(Device *device, Exchange *exchange)
{
    g_autofree char *line = quote_trimmed(exchange->request);
    g_autoptr(GString) path = g_string_new(NULL);
    for (const char *cursor = line; *cursor;)
        if (!serve_unit(device, exchange, &cursor, path))
            break;
    if (exchange->reply->len)
        g_string_append(exchange->reply, dialect_of(device)->ends_in_crlf ? "\r\n" : "\n");
}

const Protocol scpi_protocol = {frame_line, serve, "~}|{junk!^\n", quote_trimmed};
