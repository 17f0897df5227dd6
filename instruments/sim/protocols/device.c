#include "instruments/sim/protocols/device.h"

#include "instruments/sim/core/event_log.h"
#include "instruments/sim/core/parse.h"
#include "instruments/sim/model/random.h"

#include <math.h>

#define LATE_BY_S 0.2

typedef enum { NO_FAULT = -1, TIMEOUT, LATE, DROP, GARBAGE, OVERRANGE, DEAD, REBOOT } FaultKind;

static const char *const fault_names[] = {"timeout", "late", "drop", "garbage", "overrange", "dead", "reboot"};

typedef struct {
    FaultKind kind;
    bool on_poll;
    guint64 number;
} Fault;

char *fault_list(void)
{
    return list_rows(TABLE(fault_names));
}

bool device_add_fault(Device *device, const char *fault, GError **error)
{
    g_auto(GStrv) parts = g_strsplit(fault, "@", 2);
    if (g_strv_length(parts) != 2)
        return refuse(error, "expected ROLE:KIND@N");
    const char *const *name = find_row(TABLE(fault_names), "fault", parts[0], error);
    if (!name)
        return false;
    Fault parsed = {.kind = (FaultKind)(name - fault_names), .on_poll = parts[1][0] == 'p'};
    if (!g_ascii_string_to_unsigned(parts[1] + parsed.on_poll, 10, 1, G_MAXUINT64, &parsed.number, NULL))
        return refuse(error, "\"%s\" is not a request's number, which counts from 1", parts[1]);
    g_array_append_val(device->faults, parsed);
    return true;
}

/* The timeout is short, so that a test of a fault does not wait long. */
int device_timeout_ms(const Device *device)
{
    if (!device->faults->len)
        return 0;
    double slowest_s = device_scaled_s(device, fmax(device->model->latency_s, device->model->slowest_s));
    return MAX(500, (int)lround(4e3 * slowest_s));
}

/* Counts the request, and returns the fault that is due at it. */
static FaultKind count_request(Device *device, const GString *request)
{
    int class = device->model->classify ? device->model->classify(device, request) : REQUEST_ORDINARY;
    bool poll = class == REQUEST_GUARD_POLL || device->polls_seen & class;
    if (class != REQUEST_GUARD_POLL)
        device->polls_seen = class == REQUEST_ORDINARY ? 0 : device->polls_seen | class;
    guint64 number = poll ? ++device->uncounted : ++device->counted;

    for (guint i = 0; i < device->faults->len; i++) {
        const Fault *fault = &g_array_index(device->faults, Fault, i);
        if (fault->on_poll == poll && fault->number == number) {
            g_autofree char *quoted = device->model->protocol->quote(request);
            log_event(device_fixture_name(device), "fault", "%s:%s@%s%" G_GUINT64_FORMAT " at %s", device->model->role,
                      fault_names[fault->kind], poll ? "p" : "", number, quoted);
            return fault->kind;
        }
    }
    return NO_FAULT;
}

static void log_exchange(const Device *device, const Exchange *exchange)
{
    g_autofree char *request = device->model->protocol->quote(exchange->request);
    g_autofree char *reply = device->model->protocol->quote(exchange->reply);
    log_request(device_fixture_name(device), device->model->role, request, reply, exchange->latency_s);
}

void device_serve(void *data, Exchange *exchange)
{
    Device *device = data;
    if (device->dead)
        return;
    FaultKind fault = exchange->repeated ? NO_FAULT : count_request(device, exchange->request);
    device->dead = fault == DEAD;
    exchange->hang_up = fault == DROP;
    if (fault == REBOOT)
        device_reboot(device);
    if (fault == TIMEOUT || fault == DROP || fault == DEAD || fault == REBOOT)
        return;

    exchange->latency_s = device_scaled_s(device, device->model->latency_s);
    exchange->overrange = fault == OVERRANGE;
    device->model->protocol->serve(device, exchange);
    if (log_takes_requests() && !exchange->unfinished)
        log_exchange(device, exchange);
    if (fault == GARBAGE)
        g_string_assign(exchange->reply, device->model->protocol->junk);
    if (fault == LATE)
        exchange->late_s = device_timeout_ms(device) / 1e3 + LATE_BY_S;
}

void device_heard(void *data, double at_s)
{
    Device *device = data;
    if (!device->dead && device->model->heard)
        device->model->heard(device, at_s);
}

Service device_service(Device *device)
{
    return (Service){device->model->protocol->frame, device_heard, device_serve, device};
}

Device *device_new(const DeviceModel *model, Fixture *fixture)
{
    Device *device = g_new(Device, 1);
    const Scenario *scenario = fixture->scenario;
    g_autofree char *name = g_strconcat(scenario->name, model->role, NULL);
    *device = (Device){.model = model,
                       .fixture = fixture,
                       .state = g_malloc0(model->state_size),
                       .noise = scenario->noise ? random_new(scenario->seed, name) : NULL,
                       .timer = timer_for(model->expired, device),
                       .faults = g_array_new(FALSE, FALSE, sizeof(Fault))};
    if (model->start)
        model->start(device);
    return device;
}

void device_free(Device *device)
{
    if (device->model->stop)
        device->model->stop(device);
    timer_stop(&device->timer);
    g_array_unref(device->faults);
    g_clear_pointer(&device->noise, g_rand_free);
    g_free(device->state);
    g_free(device);
}

unsigned device_unit(const Device *device, unsigned own)
{
    return device->units_before + own;
}

const char *device_fixture_name(const Device *device)
{
    return device->fixture->scenario->name;
}

char *device_serial_number(const Device *device)
{
    g_autofree char *role = g_ascii_strup(device->model->role, -1);
    return g_strdup_printf("SIM-%s-%s", device_fixture_name(device), role);
}

GRand *device_capture_noise(const Device *device, double trigger_s, unsigned part)
{
    guint32 key[] = {device->fixture->scenario->seed, g_double_hash(&trigger_s), part};
    return device->noise ? g_rand_new_with_seed_array(key, G_N_ELEMENTS(key)) : NULL;
}

int device_polled_under_power(Device *device, G_GNUC_UNUSED const GString *request)
{
    return fixture_powered(device->fixture) ? REQUEST_GUARD_POLL : REQUEST_ORDINARY;
}

double device_scaled_s(const Device *device, double duration_s)
{
    return duration_s / device->fixture->scenario->speed;
}

double device_measurement_s(const Device *device, double duration_s)
{
    if (device->slow_s <= 0)
        return device_scaled_s(device, duration_s);
    log_event(device_fixture_name(device), "slow", "%s", device->model->role);
    return device->slow_s;
}

void device_reboot(Device *device)
{
    if (!device->shares_link)
        server_hang_up(device->server);
    device->status = (DeviceStatus){0};
    timer_stop(&device->timer);
    if (device->model->reboot)
        device->model->reboot(device);
    else if (device->model->start)
        device->model->start(device);
}

void device_reboot_generator(Device *device)
{
    referee_excuse_video(device->fixture->referee);
    device->model->start(device);
}

void device_feed_io_watchdog(Device *device, double at_s)
{
    timer_stop(&device->timer);
    if (isfinite(device->fixture->failsafe.watchdog_s))
        timer_start_at(&device->timer, at_s + device->fixture->failsafe.watchdog_s);
}

char *quote_trimmed(const GString *request)
{
    return g_strstrip(g_strdup(request->str));
}

void device_describe_line(const Device *device, GString *yaml, const char *settings)
{
    g_string_append_printf(yaml, " {profile: %s, address: \"%s\"", device->model->profile, device->address);
    if (device->line)
        g_string_append_printf(yaml, ", line: %s", device->line);
    if (settings)
        g_string_append_printf(yaml, ", %s", settings);
    if (device_timeout_ms(device))
        g_string_append_printf(yaml, ", timeout: %d ms", device_timeout_ms(device));
    g_string_append(yaml, "}\n");
}
