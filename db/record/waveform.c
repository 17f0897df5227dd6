#include "db/record/waveform.h"

#include <math.h>
#include <zlib.h>

#define HIGHEST_CODE 65534
#define MISSING_CODE 65535

/* Keeps the lowest and the highest of every `stride` samples, in their original order. */
static float *decimate(const Waveform *waveform, size_t stride, size_t *count)
{
    const float *samples = waveform->samples;
    float *kept = g_new0(float, WAVEFORM_MOST_SAMPLES);
    *count = 0;
    for (size_t first = 0; first < waveform->count; first += stride) {
        size_t lowest = first;
        size_t highest = first;
        for (size_t i = first; i < MIN(first + stride, waveform->count); i++) {
            if (!isfinite(samples[i]))
                continue;
            lowest = !isfinite(samples[lowest]) || samples[i] < samples[lowest] ? i : lowest;
            highest = !isfinite(samples[highest]) || samples[i] > samples[highest] ? i : highest;
        }
        kept[(*count)++] = samples[MIN(lowest, highest)];
        kept[(*count)++] = samples[MAX(lowest, highest)];
    }
    return kept;
}

/* The high bytes come first and then the low ones, which are mostly noise and would spoil the compression. */
static char *encode(const float *samples, size_t count, double low, double high)
{
    g_autofree guint8 *bytes = g_malloc0(2 * count + 1);
    double codes_per_unit = high > low ? HIGHEST_CODE / (high - low) : 0;
    guint16 previous = 0;
    for (size_t i = 0; i < count; i++) {
        guint16 code = isfinite(samples[i]) ? (guint16)lround((samples[i] - low) * codes_per_unit) : MISSING_CODE;
        guint16 difference = (guint16)(code - previous);
        bytes[i] = (guint8)(difference >> 8);
        bytes[count + i] = (guint8)difference;
        previous = code;
    }
    uLongf size = compressBound(2 * count);
    g_autofree guint8 *deflated = g_malloc(size);
    if (compress2(deflated, &size, bytes, 2 * count, Z_BEST_SPEED) != Z_OK)
        g_error("out of memory");
    return g_base64_encode(deflated, size);
}

char *waveform_pack(const Waveform *waveform, PackedWaveform *packed)
{
    size_t count = waveform->count;
    g_autofree float *thinned = NULL;
    *packed = (PackedWaveform){waveform->name, waveform->unit, waveform->start_s, .interval_s = waveform->interval_s};
    if (count > WAVEFORM_MOST_SAMPLES) {
        size_t stride = (count - 1) / (WAVEFORM_MOST_SAMPLES / 2) + 1;
        thinned = decimate(waveform, stride, &count);
        packed->interval_s *= (double)stride / 2;
    }
    const float *samples = thinned ? thinned : waveform->samples;
    double low = INFINITY;
    double high = -INFINITY;
    for (size_t i = 0; i < count; i++) {
        low = isfinite(samples[i]) ? fmin(low, samples[i]) : low;
        high = isfinite(samples[i]) ? fmax(high, samples[i]) : high;
    }
    packed->low = low <= high ? low : 0;
    packed->high = low <= high ? high : 0;
    char *text = encode(samples, count, packed->low, packed->high);
    packed->count = (int)count;
    packed->packed = text;
    return text;
}

double *waveform_unpack(const PackedWaveform *packed, GError **error)
{
    size_t count = (size_t)CLAMP(packed->count, 0, WAVEFORM_MOST_SAMPLES);
    gsize deflated_size = 0;
    g_autofree guint8 *deflated = g_base64_decode(packed->packed, &deflated_size);
    g_autofree guint8 *bytes = g_malloc0(2 * count + 1);
    uLongf size = 2 * count + 1;
    if ((int)count != packed->count || uncompress(bytes, &size, deflated, deflated_size) != Z_OK || size != 2 * count)
        return fail_null(error, ERROR_INPUT, "the packed samples are damaged, or are not %d", packed->count);
    double *samples = g_new(double, count + 1);
    guint16 code = 0;
    for (size_t i = 0; i < count; i++) {
        code = (guint16)(code + (bytes[i] << 8 | bytes[count + i]));
        samples[i] = code == MISSING_CODE ? NAN : packed->low + (packed->high - packed->low) * code / HIGHEST_CODE;
    }
    return samples;
}
