#include "db/record/waveform.h"
#include "tests/support/scratch.h"

#include <math.h>

TestSuite(waveform, .fini = test_cleanup);

static const double *round_trip(const float *samples, size_t count, PackedWaveform *packed)
{
    keep(waveform_pack(&(Waveform){"w", "A", 0, 1e-6, samples, count}, packed), g_free);
    double *read = waveform_unpack(packed, NULL);
    cr_assert_not_null(read);
    return keep(read, g_free);
}

Test(waveform, a_sample_keeps_16_bits_of_the_range_in_under_two_bytes)
{
    float samples[2000];
    for (int i = 0; i < 2000; i++)
        samples[i] = (float)(350 * (1 - exp(-i / 200.0)) + sin(i * i));
    PackedWaveform packed;
    const double *read = round_trip(samples, 2000, &packed);
    for (int i = 0; i < 2000; i++)
        cr_assert_float_eq(read[i], samples[i], 352.0 / 131068, "sample %d", i);
    cr_expect_lt(strlen(packed.packed) * 3 / 4, 4000);
}

Test(waveform, a_flat_or_missing_one_stays_so)
{
    PackedWaveform packed;
    const double *read = round_trip((float[]){24, INFINITY, 24}, 3, &packed);
    cr_expect(read[0] == 24 && isnan(read[1]) && read[2] == 24);
    cr_expect(isnan(round_trip((float[]){NAN}, 1, &packed)[0]));
    cr_expect(packed.low == 0 && packed.high == 0);
}

Test(waveform, a_long_one_is_thinned_without_losing_its_peaks_or_its_time)
{
    const size_t count = 100001;
    float *samples = keep(g_new0(float, count), g_free);
    samples[50001] = 9;
    samples[count - 1] = -2;
    PackedWaveform packed;
    const double *read = round_trip(samples, count, &packed);
    cr_assert_leq(packed.count, WAVEFORM_MOST_SAMPLES);
    cr_expect_float_eq(packed.count * packed.interval_s, 0.1, 1e-5);
    cr_expect_eq(read[packed.count - 1], -2);
    int peak = 0;
    while (peak < packed.count && read[peak] != 9)
        peak++;
    cr_expect_float_eq(peak * packed.interval_s, 0.050001, 2 * packed.interval_s);
}
