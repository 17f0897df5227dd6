/* The Modbus protocol and its drivers, for the descriptors in instruments/roles/. */
#pragma once

#include "instruments/core/meter_driver.h"
#include "instruments/core/supply_driver.h"
#include "instruments/core/video_driver.h"

extern const ProtocolDriver MODBUS_PROTOCOL;
extern const SupplyDriver MODBUS_SUPPLY;
extern const MeterDriver MODBUS_METER;
extern const VideoDriver MODBUS_VIDEO;
extern const DriverSettings MODBUS_METER_SETTINGS, MODBUS_VIDEO_SETTINGS;

/* Modbus has no session that remembers settings, so the supply's driver does that, in a state of its own. */
extern const InstrumentSetup MODBUS_SUPPLY_SETUP;
void *modbus_supply_state_new(void);
void modbus_supply_state_free(void *driver_state);
