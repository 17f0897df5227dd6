#include "station/report/table.h"
#include "tests/unit/records.h"

TestSuite(series, .fini = test_cleanup);

Test(series, transitions_are_set_as_a_matrix_and_one_with_a_limit_keeps_its_row)
{
    static const char *const NAMES[] = {"t.L255.L0", "t.L0.L255", "t.L0.L31", "t.L31.L0", "t.L31.L255"};
    Record *record = new_record("r", MORNING_MS);
    for (size_t i = 0; i < G_N_ELEMENTS(NAMES); i++)
        record_add_measurement(record, (Measurement){{NAMES[i], "ms", RANGE_NONE, BASIS_NONE},
                                                     (double)i + 1,
                                                     i < 4 ? OUTCOME_RECORDED : OUTCOME_FAIL,
                                                     NULL,
                                                     .step = 0});
    g_autoptr(GString) table = g_string_new(NULL);
    table_append_record(table, record, false);
    expect_contains(table->str, "  t.L31.L255           5 ms");
    expect_contains(table->str, "  t in ms, recorded\n"
                                "    from \\ to        0       31      255\n"
                                "            0        .        3        2\n"
                                "           31        4        .        .\n"
                                "          255        1        .        .\n");
}
