/* The tables of keys for profiles and for a generator's bench options, from which the JSON Schemas are made. */
#pragma once

#include "common/fields.h"

extern const Field PROFILE_SECTIONS[], COMMAND_FIELDS[], SETUP_FIELDS[], REGISTER_FIELDS[], RATING_FIELDS[],
    SOURCE_FIELDS[], SETTING_FIELDS[], IDENTITY_FIELDS[];
extern const Field LINK_ENTRY_FIELDS[], PROGRAM_FIELDS[], CONVERTER_FIELDS[], IMAGE_FIELDS[];
