/* The tables that profiles, and a generator's aids in a bench file, are read by. The JSON Schemas are made from them.
 */
#pragma once

#include "common/fields.h"

extern const Field PROFILE_FIELDS[], PROFILE_SECTIONS[], COMMAND_FIELDS[], SETUP_FIELDS[], REGISTER_FIELDS[],
    RATING_FIELDS[], SOURCE_FIELDS[], SETTING_FIELDS[], IDENTITY_FIELDS[];
extern const Field CARRIER_FIELDS[], PROGRAM_FIELDS[], CONVERTER_FIELDS[], IMAGE_FIELDS[];
