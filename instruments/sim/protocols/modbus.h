/* A Modbus TCP server, or a gateway with its units behind it. */
#pragma once

#include "instruments/sim/protocols/device.h"

typedef enum { MODBUS_COILS, MODBUS_DISCRETE_INPUTS, MODBUS_HOLDING_REGISTERS, MODBUS_INPUT_REGISTERS } ModbusTable;

typedef struct {
    unsigned unit;
    ModbusTable table;
    unsigned address;
} ModbusPlace;

typedef struct {
    unsigned tables; /* one bit for each ModbusTable that it has */
    unsigned units;  /* a gateway's, numbered from 1; 0 answers to any */
    /* Both return false where there is no such place. A bit is 0 or 1. */
    bool (*read)(Device *device, ModbusPlace place, guint16 *value);
    bool (*write)(Device *device, ModbusPlace place, guint16 value);
    void (*commit)(Device *device); /* optional; follows the last write of a request */
    /* Optional. The code of an exception for a request that starts here, or 0. */
    unsigned (*refuses)(Device *device, ModbusPlace place, bool writes);
    /* Optional. Whether it answers a read of one coil with the two bytes that would write it. */
    bool (*widens_coils)(const Device *device);
} ModbusMap;

extern const Protocol modbus_protocol;

/* Returns whether the request is a read, and if so stores where it starts in `place`. */
bool modbus_is_read(const GString *request, ModbusPlace *place);
/* Serves as `describe` for a device that is unit 1. */
void modbus_describe(const Device *device, GString *yaml);
/* Returns register `index` of a text that is stored two characters a register, the first in the high byte. */
guint16 text_word(const char *text, unsigned index);
/* Returns the high or the low register of a 32-bit float. */
guint16 float_word(double value, bool high);
