/* Parses and compares instruments' addresses. An address is "host", "host:port" or "[v6]:port", alone or after tcp://,
 * udp:// or rtu+tcp://; the path of a serial port; or a VISA resource string. */
#pragma once

#include "common/arena.h"
#include "common/error.h"

typedef enum {
    LINK_TCP,
    LINK_UDP,
    LINK_SERIAL,
    LINK_VXI11,
    LINK_RTU_OVER_TCP, /* Modbus RTU frames, through a serial device server that passes bytes on as they are */
} LinkKind;
/* The names of LINK_TCP and LINK_UDP, the two kinds that a profile can make its default. */
extern const char *const USUAL_LINK_NAMES[];

typedef enum { FLOW_NONE, FLOW_RTS_CTS, FLOW_XON_XOFF } FlowControl;

typedef struct {
    int baud;
    int data_bits;
    char parity; /* N, E or O */
    int stop_bits;
    FlowControl flow;
} SerialLine;

typedef struct {
    const char *text; /* in full, for messages */
    const char *host; /* NULL for a serial port, whose path is `text` */
    const char *port; /* for VXI-11, the profile's raw port or NULL; it only serves to compare addresses */
    SerialLine line;
    LinkKind kind;
    const char *device; /* VXI-11: as "inst0" */
    int local_port;     /* UDP: where replies are awaited; 0 for any */
    const char *role;   /* the role under which this address's traffic is recorded, or NULL */
} Address;

/* The values to use for what the text of an address leaves out. */
typedef struct {
    LinkKind kind;
    int port;         /* may be 0 */
    const char *line; /* needed for a serial port only */
} AddressDefaults;

/* Parses `text`, or fails with ERROR_INPUT. The address's strings point into `text` and into the arena. */
bool address_read(Arena *arena, const char *text, AddressDefaults usual, Address *address, GError **error);
/* Does the same with TCP as the default kind of link. */
bool address_parse(Arena *arena, const char *text, int default_port, const char *line, Address *address,
                   GError **error);
Address address_copy(Arena *arena, const Address *address);

/* Returns a key that all spellings of an address share. It follows symbolic links but not DNS. The caller frees it. */
char *address_key(const Address *address);
bool address_same(const Address *a, const Address *b);

/* Reads "9600 8N1" or "38400 7E2 RTS/CTS". */
bool serial_line_parse(const char *text, SerialLine *line, GError **error);
bool serial_line_equal(const SerialLine *a, const SerialLine *b);
