/* The colorimeters and pattern generators that do not speak SCPI, and what they share. */
#pragma once

#include "instruments/sim/protocols/device.h"

extern const DeviceModel ca410_model, modbus_meter_model, modbus_video_model, astro_model, quantum_model;

/* These are the `frame` and `quote` of a Protocol whose lines end in CR. */
size_t frame_cr_line(const char *bytes, size_t length);
char *quote_line(const GString *request);

/* Rectangles of one colour on black, as a generator draws them. */
enum { MOST_BOXES = 256 };
typedef struct {
    int left, top, width, height;
} Box;
typedef struct {
    Box boxes[MOST_BOXES];
    int count;
    int colour[PRIMARIES]; /* 10-bit levels */
} Drawing;

/* Returns the pattern that a drawing amounts to: a flat field, a checker, or else one of half the light. */
Pattern drawing_pattern(const Drawing *drawing, int width, int height);

/* The pictures that somebody has stored in a generator, and their entries for the bench file. */
typedef struct {
    const char *number; /* in a generator that numbers them, */
    const char *name;   /* and in one that names them */
    Pattern pattern;
    const char *entry;
} StoredImage;
/* Returns the stored image with this number or name, or NULL if there is none. */
const StoredImage *stored_image(const char *called);
/* Returns the bench file's "images: [...]" for the stored images. The caller frees the text. */
char *stored_images_yaml(bool by_number);
