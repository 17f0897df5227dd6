/* What all simulated instruments share: a DeviceModel describes each, and this counts requests and injects faults. */
#pragma once

#include "instruments/sim/core/server.h"
#include "instruments/sim/model/fixture.h"

typedef struct Device Device;

typedef struct {
    size_t (*frame)(const char *bytes, size_t length); /* as in Service */
    void (*serve)(Device *device, Exchange *exchange);
    const char *junk;                       /* the reply under the "garbage" fault */
    char *(*quote)(const GString *request); /* for the log */
} Protocol;

typedef enum { LINK_TCP, LINK_UDP, LINK_SERIAL, LINK_VXI11, LINK_RTU_OVER_TCP } LinkKind;

/* How a request counts towards a fault's N. A positive value is one bit that stands for one status poll:
 * until the next ordinary request, only its first occurrence counts. */
enum { REQUEST_GUARD_POLL = -1, REQUEST_ORDINARY = 0, REQUEST_STATUS_POLL = 1 };

typedef struct {
    const char *profile;
    const char *role;
    const Protocol *protocol;
    const void *dialect; /* the protocol's description of this model */
    const void *traits;  /* a supply's SupplyTraits */
    size_t state_size;
    double latency_s; /* of a plain request, at speed 1 */
    double slowest_s; /* of the slowest, where there is a slower one */

    /* All of these are optional. */
    LinkKind link;                 /* unless --link chooses another */
    const char *line;              /* its usual serial settings, as "38400 7E2 RTS/CTS", which its profile must know */
    void (*start)(Device *device); /* first with the state zeroed, and again at a power cycle if there is no `reboot` */
    void (*reboot)(Device *device); /* loses what a power cycle loses */
    void (*stop)(Device *device);
    Callback expired;                           /* called with the Device when its `timer` expires */
    void (*heard)(Device *device, double at_s); /* feeds a watchdog */
    int (*classify)(Device *device, const GString *request);
    const char *settings; /* further keys for the bench file, if it has no `describe` */
    void (*describe)(const Device *device, GString *yaml); /* writes what follows "ROLE:" in the bench file */
} DeviceModel;

/* What an instrument remembers of its errors, until it restarts. */
typedef struct {
    int errors[20];
    size_t error_count;
    int events;
    bool power_on_seen;
} DeviceStatus;

/* Models and protocols use the first group of fields. The rest is for links, the control port and device.c. */
struct Device {
    const DeviceModel *model;
    Fixture *fixture;
    void *state;
    GRand *noise; /* NULL under --noise 0 */
    DeviceStatus status;
    Timer timer; /* for the model's own use; a power cycle stops it */

    Server *server;      /* these five are set by its link */
    const char *address; /* as a bench file has it */
    const char *line;    /* if the bench file must give it */
    bool shares_link;
    unsigned units_before; /* on its Modbus bus */
    GArray *faults;
    guint64 counted, uncounted; /* the ordinary requests so far, and the polls */
    int polls_seen;
    bool dead;     /* it is cut off from its clients, but its outputs and its watchdog go on */
    double slow_s; /* the real time of each measurement; 0 for the usual time */
};

Device *device_new(const DeviceModel *model, Fixture *fixture);
void device_free(Device *device);
/* Returns the callbacks through which a link passes requests to the device. */
Service device_service(Device *device);
void device_serve(void *data, Exchange *exchange);
void device_heard(void *data, double at_s);
/* Converts the device's own Modbus unit number, counted from 1, to the number that the unit has on its link. */
unsigned device_unit(const Device *device, unsigned own);
const char *device_fixture_name(const Device *device);
/* Returns a serial number such as "SIM-A-METER". The caller frees it. */
char *device_serial_number(const Device *device);
/* Returns a generator of the same noise for each read of this part of a capture, or NULL for --noise 0. Free it. */
GRand *device_capture_noise(const Device *device, double trigger_s, unsigned part);
/* Serves as `classify` for a sensor that the station polls while VLCD is on. */
int device_polled_under_power(Device *device, const GString *request);
/* Divides a duration by --speed. */
double device_scaled_s(const Device *device, double duration_s);
/* Returns the real seconds that a measurement takes, given its `duration_s` at speed 1. */
double device_measurement_s(const Device *device, double duration_s);
/* Appends a role's entry for the bench file on one line: profile, address, any `settings` and any timeout. */
void device_describe_line(const Device *device, GString *yaml, const char *settings);
/* Returns the short timeout that the bench file gives a role with a fault, or 0 for a role without one. */
int device_timeout_ms(const Device *device);

/* Schedules a fault that is written as KIND@N or KIND@pN, or fails if the text is neither. */
bool device_add_fault(Device *device, const char *fault, GError **error);
/* Returns the kinds of fault, separated by commas. The caller frees the text. */
char *fault_list(void);
/* Closes its connections, and loses its settings and outputs, as a power cycle does. */
void device_reboot(Device *device);
/* Serves as `reboot` for a pattern generator: it starts again, and the referee excuses the loss of its signal. */
void device_reboot_generator(Device *device);
/* Serves as `heard` for an I/O module: it restarts the device's timer with the fixture's watchdog time. */
void device_feed_io_watchdog(Device *device, double at_s);
/* Serves as a Protocol's `quote` for lines of text. */
char *quote_trimmed(const GString *request);
