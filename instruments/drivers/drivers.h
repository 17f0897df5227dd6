/* The makers' own protocols and their drivers, for the descriptors in instruments/roles/. */
#pragma once

#include "instruments/core/meter_driver.h"
#include "instruments/core/video_driver.h"
#include "instruments/drivers/vendor_session.h"

extern const VendorProtocol CR_PROTOCOL, CA410_PROTOCOL, ASTRO_PROTOCOL, QUANTUM_PROTOCOL;
extern const MeterDriver CR_METER, CA410_METER;
extern const VideoDriver ASTRO_VIDEO, QUANTUM_VIDEO;
extern const DriverSettings CA410_SETTINGS, ASTRO_SETTINGS, QUANTUM_SETTINGS;
