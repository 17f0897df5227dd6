/* Deprecated: include vendor_session.h. */
#pragma once

#include "instruments/drivers/vendor_session.h"
