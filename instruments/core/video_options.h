/* The programs, images and converters that a bench file lists to make up for what its generator cannot do. */
#pragma once

#include "common/fields.h"
#include "instruments/core/video.h"

/* Checks the video role's options when a bench file is loaded. `map` is the role's entry in that file. */
bool video_options_check(const InstrumentConfig *config, const Node *map, GError **error);

/* Each returns the name under which the generator stores this format or pattern, or NULL if none is listed. */
const char *video_options_program(const VideoOptions *options, const VideoFormat *format);
const char *video_options_image(const VideoOptions *options, const Pattern *pattern);
/* Returns how many times the converter for this link sends each frame, or 0 if there is no such converter. */
int video_options_frame_repeat(const VideoOptions *options, const VideoFormat *format);

/* The keys of these lists' entries, which the video role's keys nest. */
extern const Field LINK_ENTRY_FIELDS[], PROGRAM_FIELDS[], CONVERTER_FIELDS[], IMAGE_FIELDS[];
