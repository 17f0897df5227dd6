/* The picture is searched at each of several sizes, so that a symbol's modules are a few pixels wide in one of them.
 * How much is searched depends on the picture alone, never on the time, so an image always gives the same answer. */
#include "station/label/decoder/symbols.h"

#include "common/order.h"

#include <dmtx.h>
#include <zbar.h>

#define LARGEST_SEARCHED_AREA 13000000
#define LARGEST_SMOOTHED_AREA 4000000
#define LARGEST_ENLARGED_AREA 300000
#define SHORTEST_SEARCHED_SIDE 64
#define MARGIN 24

#define TILE 16
#define DIRECTIONS 60 /* in half a turn */
/* A tile has edges if the root mean square of its gradient is at least this many gray levels a pixel. */
#define LEAST_GRADIENT 8
/* 1 where every edge of a tile runs the same way, and 0 where they run every way alike. */
#define LEAST_BAR_COHERENCE 0.85
#define LEAST_BAR_TILES 4
#define LINE_SPACING 3
#define MOST_MATRIX_TILES 3000

static void add_symbol(json_t *symbols, const char *type, const char *bytes, size_t length)
{
    g_autofree char *text = g_utf8_make_valid(bytes, (gssize)length);
    g_autoptr(json_t) symbol = json_pack("{ss ss}", "type", type, "text", text);
    for (size_t i = 0; i < json_array_size(symbols); i++)
        if (json_equal(json_array_get(symbols, i), symbol))
            return;
    json_array_append(symbols, symbol);
}

static void scan_with_zbar(const Picture *picture, bool for_bars, json_t *symbols)
{
    zbar_image_scanner_t *scanner = zbar_image_scanner_create();
    zbar_image_scanner_set_config(scanner, ZBAR_NONE, ZBAR_CFG_ENABLE, 0);
    zbar_image_scanner_set_config(scanner, ZBAR_CODE128, ZBAR_CFG_ENABLE, for_bars);
    zbar_image_scanner_set_config(scanner, ZBAR_CODE39, ZBAR_CFG_ENABLE, for_bars);
    zbar_image_scanner_set_config(scanner, ZBAR_QRCODE, ZBAR_CFG_ENABLE, !for_bars);
    zbar_image_scanner_set_config(scanner, ZBAR_NONE, ZBAR_CFG_X_DENSITY, !for_bars);
    zbar_image_t *image = zbar_image_create();
    zbar_image_set_format(image, zbar_fourcc('Y', '8', '0', '0'));
    zbar_image_set_size(image, (unsigned)picture->width, (unsigned)picture->height);
    zbar_image_set_data(image, picture->pixels, picture_area(picture), NULL);
    zbar_scan_image(scanner, image);
    for (const zbar_symbol_t *symbol = zbar_image_first_symbol(image); symbol; symbol = zbar_symbol_next(symbol)) {
        zbar_symbol_type_t type = zbar_symbol_get_type(symbol);
        /* Code 39 has no check character, and Code 128 a weak one, so two lines must read the same. */
        if (type == ZBAR_QRCODE || zbar_symbol_get_quality(symbol) >= 2)
            add_symbol(symbols,
                       type == ZBAR_QRCODE   ? "QR"
                       : type == ZBAR_CODE39 ? "Code 39"
                                             : "Code 128",
                       zbar_symbol_get_data(symbol), zbar_symbol_get_data_length(symbol));
    }
    zbar_image_destroy(image);
    zbar_image_scanner_destroy(scanner);
}

/* Leaves the picture inverted. */
static void scan_both_polarities(Picture *picture, bool for_bars, json_t *symbols)
{
    scan_with_zbar(picture, for_bars, symbols);
    picture_invert(picture);
    scan_with_zbar(picture, for_bars, symbols);
}

/* A square of the picture that has edges in it. */
typedef struct {
    int x; /* of its centre */
    int y;
    double energy;
    double coherence;
    int direction; /* across its edges */
} Tile;

/* Measures a tile's edges by the structure tensor of Scharr's gradient, which favours no direction. */
static Tile measure_tile(const Picture *picture, int left, int top)
{
    gint64 xx = 0;
    gint64 yy = 0;
    gint64 xy = 0;
    for (int y = top; y < top + TILE; y++) {
        const guint8 *up = picture_at(picture, 0, y - 1);
        const guint8 *row = up + picture->width;
        const guint8 *down = row + picture->width;
        for (int x = left; x < left + TILE; x++) {
            gint64 across = 3 * (up[x + 1] - up[x - 1] + down[x + 1] - down[x - 1]) + 10 * (row[x + 1] - row[x - 1]);
            gint64 along = 3 * (down[x - 1] - up[x - 1] + down[x + 1] - up[x + 1]) + 10 * (down[x] - up[x]);
            xx += across * across;
            yy += along * along;
            xy += across * along;
        }
    }
    double turns = atan2(2 * (double)xy, (double)(xx - yy)) / (2 * G_PI);
    return (Tile){left + TILE / 2, top + TILE / 2, (double)(xx + yy) / (32 * 32 * TILE * TILE),
                  hypot((double)(xx - yy), 2 * (double)xy) / (double)MAX(xx + yy, 1),
                  (int)lround((turns + 1) * DIRECTIONS) % DIRECTIONS};
}

static GArray *find_tiles(const Picture *picture)
{
    GArray *tiles = g_array_new(FALSE, FALSE, sizeof(Tile));
    for (int top = 1; top + TILE < picture->height; top += TILE)
        for (int left = 1; left + TILE < picture->width; left += TILE) {
            Tile tile = measure_tile(picture, left, top);
            if (tile.energy >= LEAST_GRADIENT * LEAST_GRADIENT)
                g_array_append_val(tiles, tile);
        }
    return tiles;
}

/* zbar reads along rows only. This gives it, as rows, the lines in one direction that cross several tiles of bars. */
static void scan_bars(const Picture *picture, const GArray *tiles, int direction, json_t *symbols)
{
    float cosine = (float)cos(G_PI * direction / DIRECTIONS);
    float sine = (float)sin(G_PI * direction / DIRECTIONS);
    int reach = (int)hypot(picture->width, picture->height) + TILE;
    g_autofree int *crossed = g_new0(int, 2 * (size_t)reach);
    for (guint i = 0; i < tiles->len; i++) {
        const Tile *tile = &g_array_index(tiles, Tile, i);
        if (tile->coherence < LEAST_BAR_COHERENCE || (tile->direction - direction + DIRECTIONS + 1) % DIRECTIONS > 2)
            continue;
        int offset = reach + (int)((float)tile->y * cosine - (float)tile->x * sine);
        for (int line = offset - TILE / 2; line < offset + TILE / 2; line++)
            crossed[line]++;
    }
    int count = 0;
    for (int line = 0; line < 2 * reach; line += LINE_SPACING)
        count += crossed[line] >= LEAST_BAR_TILES;
    if (count == 0)
        return;
    float first = MIN(0, (float)picture->width * cosine) - MARGIN;
    int length = (int)((float)picture->width * fabsf(cosine) + (float)picture->height * sine) + 2 * MARGIN;
    g_autofree Picture *lines = picture_new(length, count);
    guint8 *next = lines->pixels;
    for (int line = 0; line < 2 * reach; line += LINE_SPACING)
        for (int i = 0; crossed[line] >= LEAST_BAR_TILES && i < length; i++) {
            float along = first + (float)i;
            float aside = (float)(line - reach);
            *next++ = picture_sample(picture, along * cosine - aside * sine, along * sine + aside * cosine);
        }
    scan_both_polarities(lines, true, symbols);
}

static int by_falling_energy(const void *a, const void *b)
{
    return compare_reals(&((const Tile *)b)->energy, &((const Tile *)a)->energy);
}

static void try_matrix_at(DmtxDecode *decoder, int x, int y, json_t *symbols)
{
    DmtxRegion *region = dmtxRegionScanPixel(decoder, x, y);
    if (!region)
        return;
    DmtxMessage *message = dmtxDecodeMatrixRegion(decoder, region, DmtxUndefined);
    if (message) {
        add_symbol(symbols, "Data Matrix", (const char *)message->output, (size_t)message->outputIdx);
        dmtxMessageDestroy(&message);
    }
    dmtxRegionDestroy(&region);
}

/* libdmtx follows an edge from a point on it, in either polarity. Its own choice of points can take minutes, so it gets
 * a cross of them in each of the tiles with the sharpest edges that are not bars. */
static void scan_matrices(Picture *picture, GArray *tiles, json_t *symbols)
{
    DmtxImage *image = dmtxImageCreate(picture->pixels, picture->width, picture->height, DmtxPack8bppK);
    DmtxDecode *decoder = dmtxDecodeCreate(image, 1);
    dmtxDecodeSetProp(decoder, DmtxPropEdgeMax, 400);
    g_array_sort(tiles, by_falling_energy);
    for (guint i = 0, tried = 0; i < tiles->len && tried < MOST_MATRIX_TILES; i++) {
        const Tile *tile = &g_array_index(tiles, Tile, i);
        if (tile->coherence >= LEAST_BAR_COHERENCE)
            continue;
        tried++;
        int y = picture->height - 1 - tile->y; /* libdmtx counts from the bottom */
        for (int step = -TILE / 2; step < TILE / 2; step += 2) {
            try_matrix_at(decoder, tile->x + step, y, symbols);
            try_matrix_at(decoder, tile->x, y + step, symbols);
        }
    }
    dmtxDecodeDestroy(&decoder);
    dmtxImageDestroy(&image);
}

static void search(Picture *picture, json_t *symbols)
{
    picture_stretch(picture);
    g_autoptr(GArray) tiles = find_tiles(picture);
    for (int direction = 0; direction < DIRECTIONS; direction++)
        scan_bars(picture, tiles, direction, symbols);
    scan_matrices(picture, tiles, symbols);
    scan_both_polarities(picture, false, symbols);
    if (picture_area(picture) > LARGEST_SMOOTHED_AREA)
        return;
    g_autofree Picture *smooth = picture_smoothed(picture);
    scan_matrices(smooth, tiles, symbols);
    scan_both_polarities(smooth, false, symbols);
}

json_t *symbols_find(Picture *picture)
{
    json_t *symbols = json_array();
    if (picture_area(picture) <= LARGEST_ENLARGED_AREA) {
        g_autofree Picture *large = picture_enlarged(picture, 2, MARGIN);
        search(large, symbols);
    }
    while (MIN(picture->width, picture->height) >= SHORTEST_SEARCHED_SIDE) {
        if (picture_area(picture) <= LARGEST_SEARCHED_AREA)
            search(picture, symbols);
        Picture *half = picture_halved(picture);
        g_free(picture);
        picture = half;
    }
    g_free(picture);
    return symbols;
}
