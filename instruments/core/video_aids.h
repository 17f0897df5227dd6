/* How a bench makes up for what its generator cannot do: the entries of VideoAids. */
#pragma once

#include "instruments/core/video.h"

/* For loading a bench file. `map` is the role's. */
bool video_aids_check(const InstrumentConfig *config, const Node *map, GError **error);

/* The name of what is stored in the generator for it, or NULL. */
const char *video_aids_program(const VideoAids *aids, const VideoFormat *format);
const char *video_aids_image(const VideoAids *aids, const Pattern *pattern);
/* How often the converter to this link sends each frame; 0 if there is no such converter. */
int video_aids_frame_repeat(const VideoAids *aids, const VideoFormat *format);
