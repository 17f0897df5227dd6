#include "station/label/decoder/picture.h"

#include <jerror.h>
#include <jpeglib.h>
#include <png.h>
#include <setjmp.h>
#include <string.h>

#define MOST_MEGAPIXELS 52
#define LONGEST_SIDE 16384
#define SHORTEST_SIDE 8

Picture *picture_new(int width, int height)
{
    Picture *picture = g_malloc0(sizeof(Picture) + (size_t)width * (size_t)height);
    picture->width = width;
    picture->height = height;
    return picture;
}

/* The size is checked from the header alone, so that a small file cannot claim much memory. */
static bool check_size(guint width, guint height, GError **error)
{
    return (MIN(width, height) >= SHORTEST_SIDE && MAX(width, height) <= LONGEST_SIDE &&
            width * height <= MOST_MEGAPIXELS * 1000000U) ||
           fail(error, ERROR_INPUT, "the image has %u x %u pixels; it may have %d to %d a side, and %d million in all",
                width, height, SHORTEST_SIDE, LONGEST_SIDE, MOST_MEGAPIXELS);
}

static Picture *read_png(FILE *file, GError **error)
{
    png_image image = {.version = PNG_IMAGE_VERSION};
    if (png_image_begin_read_from_stdio(&image, file)) {
        if (!check_size(image.width, image.height, error)) {
            png_image_free(&image);
            return NULL;
        }
        g_autofree Picture *picture = picture_new((int)image.width, (int)image.height);
        image.format = PNG_FORMAT_GRAY;
        /* What is transparent becomes gray, on which both a dark and a light symbol show. */
        if (png_image_finish_read(&image, &(png_color){128, 128, 128}, picture->pixels, 0, NULL))
            return g_steal_pointer(&picture);
    }
    return fail_null(error, ERROR_INPUT, "the PNG file is damaged: %s", image.message);
}

typedef struct {
    struct jpeg_decompress_struct decoder;
    struct jpeg_error_mgr errors;
    jmp_buf escape;
    Picture *picture;
} Jpeg;

static void escape_from_jpeg(j_common_ptr decoder)
{
    longjmp(((Jpeg *)decoder->client_data)->escape, 1);
}

static void keep_quiet(G_GNUC_UNUSED j_common_ptr decoder)
{
}

static bool decode_jpeg(Jpeg *jpeg, FILE *file, GError **error)
{
    struct jpeg_decompress_struct *decoder = &jpeg->decoder;
    if (setjmp(jpeg->escape)) {
        char message[JMSG_LENGTH_MAX];
        jpeg->errors.format_message((j_common_ptr)decoder, message);
        return fail(error, ERROR_INPUT, "the JPEG file cannot be read: %s", message);
    }
    jpeg_create_decompress(decoder);
    jpeg_stdio_src(decoder, file);
    jpeg_read_header(decoder, TRUE);
    if (!check_size(decoder->image_width, decoder->image_height, error))
        return false;
    decoder->out_color_space = JCS_GRAYSCALE;
    jpeg_start_decompress(decoder);
    jpeg->picture = picture_new((int)decoder->output_width, (int)decoder->output_height);
    while (decoder->output_scanline < decoder->output_height) {
        JSAMPROW row = (JSAMPROW)picture_at(jpeg->picture, 0, (int)decoder->output_scanline);
        jpeg_read_scanlines(decoder, &row, 1);
        /* libjpeg only warns, and makes up the rest, in which there may have been a second mark. */
        if (jpeg->errors.msg_code == JWRN_JPEG_EOF || jpeg->errors.msg_code == JWRN_HIT_MARKER)
            escape_from_jpeg((j_common_ptr)decoder);
    }
    return true;
}

static Picture *read_jpeg(FILE *file, GError **error)
{
    Jpeg jpeg = {0};
    jpeg.decoder.err = jpeg_std_error(&jpeg.errors);
    jpeg.decoder.client_data = &jpeg;
    jpeg.errors.error_exit = escape_from_jpeg;
    jpeg.errors.output_message = keep_quiet;
    if (!decode_jpeg(&jpeg, file, error))
        g_clear_pointer(&jpeg.picture, g_free);
    jpeg_destroy_decompress(&jpeg.decoder);
    return jpeg.picture;
}

Picture *picture_read(FILE *file, GError **error)
{
    char start[4] = {0};
    bool has_start = fread(start, sizeof start, 1, file) == 1 && fseek(file, 0, SEEK_SET) == 0;
    if (has_start && memcmp(start, "\x89PNG", 4) == 0)
        return read_png(file, error);
    if (has_start && memcmp(start, "\xFF\xD8\xFF", 3) == 0)
        return read_jpeg(file, error);
    return fail_null(error, ERROR_INPUT, "this is neither a PNG nor a JPEG image");
}

Picture *picture_halved(const Picture *picture)
{
    Picture *half = picture_new(picture->width / 2, picture->height / 2);
    guint8 *next = half->pixels;
    for (int y = 0; y < half->height; y++) {
        const guint8 *above = picture_at(picture, 0, 2 * y);
        const guint8 *below = above + picture->width;
        for (int x = 0; x < 2 * half->width; x += 2)
            *next++ = (guint8)((above[x] + above[x + 1] + below[x] + below[x + 1] + 2) / 4);
    }
    return half;
}

Picture *picture_enlarged(const Picture *picture, int factor, int margin)
{
    int width = picture->width * factor;
    int height = picture->height * factor;
    Picture *large = picture_new(width + 2 * margin, height + 2 * margin);
    memset(large->pixels, 255, picture_area(large));
    for (int y = 0; y < height; y++) {
        guint8 *row = (guint8 *)picture_at(large, margin, margin + y);
        for (int x = 0; x < width; x++)
            row[x] = picture_sample(picture, ((float)x + 0.5F) / (float)factor - 0.5F,
                                    ((float)y + 0.5F) / (float)factor - 0.5F);
    }
    return large;
}

Picture *picture_smoothed(const Picture *picture)
{
    Picture *smooth = picture_new(picture->width - 2, picture->height - 2);
    guint8 *next = smooth->pixels;
    for (int y = 0; y < smooth->height; y++) {
        const guint8 *up = picture_at(picture, 0, y);
        const guint8 *row = up + picture->width;
        const guint8 *down = row + picture->width;
        for (int x = 1; x <= smooth->width; x++)
            *next++ = (guint8)((up[x - 1] + up[x + 1] + down[x - 1] + down[x + 1] +
                                2 * (up[x] + down[x] + row[x - 1] + row[x + 1]) + 4 * row[x]) /
                               16);
    }
    return smooth;
}

void picture_invert(Picture *picture)
{
    for (size_t i = 0, area = picture_area(picture); i < area; i++)
        picture->pixels[i] = (guint8)~picture->pixels[i];
}

void picture_stretch(Picture *picture)
{
    size_t area = picture_area(picture);
    int darkest = 255;
    int lightest = 0;
    for (size_t i = 0; i < area; i++) {
        darkest = MIN(darkest, picture->pixels[i]);
        lightest = MAX(lightest, picture->pixels[i]);
    }
    guint8 spread[256] = {0};
    for (int gray = darkest; gray <= lightest; gray++)
        spread[gray] = (guint8)((gray - darkest) * 255 / MAX(lightest - darkest, 1));
    for (size_t i = 0; i < area; i++)
        picture->pixels[i] = spread[picture->pixels[i]];
}
