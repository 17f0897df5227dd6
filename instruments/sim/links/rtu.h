/* Modbus RTU frames. The devices themselves speak Modbus TCP, so a frame is put into that form and back. */
#pragma once

#include <glib.h>
#include <stdbool.h>

/* Serves as a Service's `frame` for RTU requests. */
size_t rtu_frame(const char *bytes, size_t length);
/* Turns an RTU frame into a Modbus TCP request. Returns false if its checksum is wrong. */
bool rtu_unwrap(const GString *frame, GString *request);
/* Turns a Modbus TCP reply into an RTU frame, in place. */
void rtu_wrap(GString *reply);
