#include "instruments/sim/devices/optics.h"

enum { LONGEST_LINE = 4096 };

static const StoredImage images[] = {
    {"21", "Mosaic", {PATTERN_CHECKER, {8, 6}}, "checker, columns: 8, rows: 6"},
    {"22", "SubPixel", {PATTERN_SUBPIXEL, {0}}, "subpixel"},
    {"23", "Moving", {PATTERN_MOVING, {0}}, "moving"},
    {"24", "StereoBB", {PATTERN_STEREO, {0, 0}}, "stereo, first: 0, second: 0"},
    {"25", "StereoWB", {PATTERN_STEREO, {FULL_LEVEL, 0}}, "stereo, first: 1023, second: 0"},
    {"26", "StereoBW", {PATTERN_STEREO, {0, FULL_LEVEL}}, "stereo, first: 0, second: 1023"},
    {"27", "StereoWW", {PATTERN_STEREO, {FULL_LEVEL, FULL_LEVEL}}, "stereo, first: 1023, second: 1023"},
};

size_t frame_cr_line(const char *bytes, size_t length)
{
    const char *end = memchr(bytes, '\r', length);
    return end ? (size_t)(end - bytes) + 1 : length > LONGEST_LINE ? FRAME_HOPELESS : 0;
}

char *quote_line(const GString *request)
{
    return g_strstrip(g_utf8_make_valid(request->str, -1));
}

static bool is_covered(const Drawing *drawing, int x, int y)
{
    for (const Box *box = drawing->boxes; box < drawing->boxes + drawing->count; box++)
        if (x >= box->left && x < box->left + box->width && y >= box->top && y < box->top + box->height)
            return true;
    return false;
}

/* Returns whether the drawing is a checker of this size, judging each cell by two opposite corners. */
static bool is_checker(const Drawing *drawing, int width, int height, int columns, int rows)
{
    for (int row = 0; row < rows; row++)
        for (int column = 0; column < columns; column++)
            for (int corner = 0; corner < 2; corner++)
                if (is_covered(drawing, width * (column + corner) / columns - corner,
                               height * (row + corner) / rows - corner) != ((column + row) % 2 == 0))
                    return false;
    return true;
}

Pattern drawing_pattern(const Drawing *drawing, int width, int height)
{
    const int *colour = drawing->colour;
    if (drawing->count == 0)
        return (Pattern){.kind = PATTERN_FLAT};
    int columns = CLAMP(width / MAX(drawing->boxes[0].width, 1), 1, MOST_BOXES);
    int rows = CLAMP(height / MAX(drawing->boxes[0].height, 1), 1, MOST_BOXES);
    bool fits = is_checker(drawing, width, height, columns, rows);
    if (fits && columns * rows == 1)
        return (Pattern){PATTERN_FLAT, {colour[0], colour[1], colour[2]}};
    if (fits && colour[0] + colour[1] + colour[2] == PRIMARIES * FULL_LEVEL)
        return (Pattern){PATTERN_CHECKER, {columns, rows}};
    return (Pattern){.kind = PATTERN_SUBPIXEL};
}

const StoredImage *stored_image(const char *called)
{
    for (size_t i = 0; i < G_N_ELEMENTS(images); i++)
        if (g_str_equal(called, images[i].number) || g_ascii_strcasecmp(called, images[i].name) == 0)
            return &images[i];
    return NULL;
}

char *stored_images_yaml(bool by_number)
{
    GString *yaml = g_string_new("images: [");
    for (size_t i = 0; i < G_N_ELEMENTS(images); i++)
        g_string_append_printf(yaml, "%s{image: %s, kind: %s}", i ? ", " : "",
                               by_number ? images[i].number : images[i].name, images[i].entry);
    return g_string_free(g_string_append_c(yaml, ']'), FALSE);
}
