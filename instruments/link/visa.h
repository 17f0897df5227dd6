/* VISA resource strings, as an instrument's web page or another test program shows them. */
#pragma once

#include "instruments/link/address.h"

/* An instrument's own VXI-11 device. A gateway has others, such as "gpib0,5". */
#define VISA_DEVICE "inst0"

typedef struct {
    LinkKind kind;
    const char *place;  /* "host:port", for VXI-11 "host", or a serial port's path */
    const char *device; /* for VXI-11 */
} VisaResource;

/* Tells whether `text` is meant as a resource string, even a malformed one. */
bool visa_is_resource(const char *text);
/* Parses a resource string into the arena. For an unsupported interface, the error says what to use instead. */
bool visa_parse(Arena *arena, const char *text, VisaResource *resource, GError **error);
