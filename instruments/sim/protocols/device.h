/* What all simulated instruments share: a DeviceModel describes each, and this counts requests and injects faults. */
#pragma once

#include "instruments/sim/core/server.h"
#include "instruments/sim/model/fixture.h"

typedef struct Device Device;

typedef struct {
    size_t (*frame)(const char *bytes, size_t length); /* as in Service */
    void (*serve)(Device *device, Exchange *exchange);
    void (*garble)(Exchange *exchange);     /* replaces the reply with junk */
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
    size_t state_size;
    double latency_s; /* of a plain request, at speed 1 */
    double slowest_s; /* of the slowest, where there is a slower one */

    /* All of these are optional. */
    LinkKind link;                  /* unless --link chooses another */
    const char *line;               /* its usual serial settings, as "38400 7E2 RTS/CTS", which its profile must know */
    void (*start)(Device *device);  /* once, with the state zeroed */
    void (*reboot)(Device *device); /* loses what a power cycle loses */
    void (*stop)(Device *device);
    void (*heard)(Device *device, double at_s); /* feeds a watchdog */
    int (*classify)(Device *device, const GString *request);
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
/* Returns 0 for a device on a pseudo-terminal. */
int device_port(const Device *device);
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
/* Appends the address and any serial settings, as lines of a role's block in the bench file. */
void device_describe_link(const Device *device, GString *yaml);
/* Returns the short timeout that the bench file gives a role with a fault, or 0 for a role without one. */
int device_timeout_ms(const Device *device);

/* Schedules a fault that is written as KIND@N or KIND@pN, or fails if the text is neither. */
bool device_add_fault(Device *device, const char *fault, GError **error);
/* Returns the kinds of fault, separated by commas. The caller frees the text. */
char *fault_list(void);
/* Closes its connections, and loses its settings and outputs, as a power cycle does. */
void device_reboot(Device *device);
