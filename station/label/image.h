/* Reads labels from PNG and JPEG images. `lcmscan` decodes them in a child process at a lower priority, so that an
 * image can neither crash nor hold up the station. */
#pragma once

#include "common/error.h"
#include "common/json.h"

#define IMAGE_LARGEST_MIB 16
#define IMAGE_LARGEST_BYTES ((size_t)IMAGE_LARGEST_MIB * 1024 * 1024)

/* Returns a new {"label", "symbols": [{"type", "text"}]}. The label is the only lot mark in view, followed by the model
 * line if that is in view too. Without exactly one lot mark it fails with ERROR_INPUT, and says what it did find. */
json_t *image_read_label(const char *bytes, size_t size, GError **error);
/* Does the same for a file, and returns only the label, which the caller frees. */
char *image_file_label(const char *path, GError **error);
