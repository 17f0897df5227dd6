/* Deprecated: include instrument.h. */
#pragma once

#include "instruments/core/instrument.h"
