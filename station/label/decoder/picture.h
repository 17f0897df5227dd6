/* Images of 8-bit gray, stored row after row. Each function that returns a Picture makes a new one, for g_free(). */
#pragma once

#include "common/error.h"

#include <stdio.h>

typedef struct {
    int width;
    int height;
    guint8 pixels[];
} Picture;

Picture *picture_new(int width, int height);
/* Reads a PNG or JPEG file. */
Picture *picture_read(FILE *file, GError **error);

Picture *picture_halved(const Picture *picture);
/* Scales the picture up and adds a white margin, which a symbol needs if it was cropped to its edges. */
Picture *picture_enlarged(const Picture *picture, int factor, int margin);
/* Blurs away the speckle of a halftone or a worn print head. */
Picture *picture_smoothed(const Picture *picture);
void picture_invert(Picture *picture);
/* Raises the contrast, so that the grays reach from black to white. */
void picture_stretch(Picture *picture);

static inline size_t picture_area(const Picture *picture)
{
    return (size_t)picture->width * (size_t)picture->height;
}

static inline const guint8 *picture_at(const Picture *picture, int x, int y)
{
    return &picture->pixels[(size_t)y * (size_t)picture->width + (size_t)x];
}

/* Interpolates between the four nearest pixels. A position outside the picture gives the nearest edge's value. */
static inline guint8 picture_sample(const Picture *picture, float x, float y)
{
    x = CLAMP(x, 0, (float)picture->width - 1.01F);
    y = CLAMP(y, 0, (float)picture->height - 1.01F);
    const guint8 *above = picture_at(picture, (int)x, (int)y);
    const guint8 *below = above + picture->width;
    float right = x - (float)(int)x;
    float upper = (float)above[0] + right * (float)(above[1] - above[0]);
    float lower = (float)below[0] + right * (float)(below[1] - below[0]);
    return (guint8)(upper + (y - (float)(int)y) * (lower - upper));
}
