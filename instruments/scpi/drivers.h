/* The SCPI protocol and its drivers, for the descriptors in instruments/roles/. */
#pragma once

#include "instruments/core/meter_driver.h"
#include "instruments/core/supply_driver.h"
#include "instruments/core/video_driver.h"

extern const ProtocolDriver SCPI_PROTOCOL;
extern const SupplyDriver SCPI_SUPPLY;
extern const MeterDriver SCPI_METER;
extern const VideoDriver SCPI_VIDEO;
