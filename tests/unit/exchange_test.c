/* Records on their way in from a file, and CSV on its way out. */
#include "db/record/record_json.h"
#include "station/report/csv.h"
#include "station/report/json_stream.h"
#include "station/report/record_reader.h"
#include "tests/unit/records.h"

TestSuite(exchange, .fini = test_cleanup);

#define LEAST                                                                                                          \
    "{'format': 1, 'id': 'x', 'station': 's', 'unit': {'serial': 'U/1', 'suffix': 'flm2'}, 'verdict': 'fail', "        \
    "'started_at': '2026-03-02T09:15:00.12+01:00', 'finished_at': '2026-03-02T08:16:00Z', 'measurements': []}"

static GHashTable *new_set(void)
{
    return keep(g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL), (GDestroyNotify)g_hash_table_unref);
}

static Record *read_edited(const char *old, const char *replacement, GHashTable *ignored, GError **error)
{
    Record *record =
        record_from_json(parse_json(g_strdelimit(replaced(LEAST, old, replacement), "'", '"')), ignored, error);
    return record ? keep(record, (GDestroyNotify)record_free) : NULL;
}

Test(exchange, a_record_may_hold_little_or_everything)
{
    GHashTable *ignored = new_set();
    const Record *record = read_edited("[]",
                                       "[{'name': 'a', 'value': 280, 'min': 280}, {'name': 'b', 'value': 9, 'max': 8}, "
                                       "{'name': 'c', 'value': 1, 'units': 'V'}, {'name': 'd'}, "
                                       "{'name': 'e', 'value': 9, 'max': 8, 'outcome': 'waived'}], 'work_order': 17",
                                       ignored, NULL);
    cr_assert(record);
    const Outcome outcomes[] = {OUTCOME_PASS, OUTCOME_FAIL, OUTCOME_RECORDED, OUTCOME_INVALID, OUTCOME_WAIVED};
    for (size_t i = 0; i < G_N_ELEMENTS(outcomes); i++)
        cr_expect_eq(record_measurement(record, i)->outcome, outcomes[i], "%zu", i);
    cr_expect_eq(record->head.started_ms, MORNING_MS);
    cr_expect_str_eq(record->head.unit.serial, "U/1");
    cr_expect_str_eq(record->head.unit.suffix, "FLM2");
    cr_expect_str_eq(record->head.purpose, "production");
    cr_expect_str_eq(record->head.work_order, "17");
    cr_expect_not(record->head.simulated);
    cr_expect(g_hash_table_size(ignored) == 1 && g_hash_table_contains(ignored, "units"));
    cr_expect_str_eq(read_edited("U/1", "750h3a1234567", ignored, NULL)->head.unit.serial, SERIAL);

    json_t *written = keep_json(record_to_json(store_run(open_store(), "r1", MORNING_MS)));
    ignored = new_set();
    g_autoptr(Record) read = record_from_json(written, ignored, NULL);
    cr_assert(read);
    cr_expect(json_equal(written, keep_json(record_to_json(read))));
    cr_expect_eq(g_hash_table_size(ignored), 0);
}

Test(exchange, a_bad_record_is_refused_with_its_field)
{
    static const char *const CASES[][3] = {
        {"'format': 1, 'id': 'x'", "'format': 2", "format 2 is from a newer lcmstation"},
        {"'format': 1, ", "", "\"format\" is missing"},
        {"'format': 1", "'format': 0", "\"format\" must be 1"},
        {"'id': 'x'", "'id': null", "\"id\" is missing"},
        {"'x'", "''", "\"id\" is \"\"; it must be one line of text"},
        {"'s'", "'a\\u001b[2J'", "\"station\" is"},
        {", 'suffix': 'flm2'", "", "unit: \"suffix\" is missing"},
        {"'flm2'", "'flm2', 'month': 13", "\"month\" must be from 1 to 12"},
        {"'fail'", "'ok'", "\"verdict\" is \"ok\"; it must be one of: running, pass"},
        {"'fail'", "'running'", "still running"},
        {"'fail'", "'fail', 'simulated': 'no'", "true or false"},
        {"'fail'", "'fail', 'attempt': 1e30", "a whole number"},
        {"'fail'", "'fail', 'purpose': 'fun'", "one of: production"},
        {"'fail'", "'fail', 'recipe': {'sha256': 'ab', 'document': 'abc'}", "not the hash"},
        {"'fail'", "'fail', 'deviations': [1]", "deviations[0]: must be text"},
        {"08:16:00Z", "08:16:00", "with its zone"},
        {"2026-03-02T08:16:00Z", "02/03/2026 08:16", "\"finished_at\" is \"02/03/2026 08:16\""},
        {"2026-03-02T09", "1969-03-02T09", "after 1970"},
        {"08:16", "08:14", "\"finished_at\" is before"},
        {", 'measurements': []", "", "\"measurements\" is missing"},
        {"[]", "{}", "it must be a list"},
        {"[]", "[7]", "measurements[0]: must be an object"},
        {"[]", "[{'name': 'a'}, {'name': 'b', 'value': '1,5'}]",
         "measurements[1]: \"value\": the comma in \"1,5\" is ambiguous"},
        {"[]", "[{'name': 'a'}, {'name': 'a'}]", "a is here twice"},
        {"[]", "[{'name': ''}]", "\"name\" must be one line"},
        {"[]", "[{'name': 'a', 'min': 2, 'max': 1}]", "\"min\" is above \"max\""},
        {"[]", "[{'name': 'a', 'outcome': 'skipped'}]", "the outcome of a step"},
        {"[]", "[], 'steps': [{'name': 's', 'outcome': 'fail', 'measurements': [{'name': 'a'}]}]", "lacks the last"},
        {"[]", "[], 'power_sequence': [{'name': 'g', 'at_least_ms': 1e300}]", "a number of milliseconds"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        g_autoptr(GError) error = NULL;
        cr_assert_null(read_edited(CASES[i][0], CASES[i][1], new_set(), &error), "%s", CASES[i][1]);
        expect_contains(error->message, CASES[i][2]);
    }
}

/* Each object's line and its "a", then the error if there is one. */
static const char *read_stream(const char *contents, const char *encoding)
{
    gsize length = 0;
    g_autofree char *bytes =
        g_convert(g_strdelimit(text("%s", contents), "'", '"'), -1, encoding, "UTF-8", NULL, &length, NULL);
    remove(scratch("f"));
    cr_assert(bytes && g_file_set_contents_full(scratch("f"), bytes, (gssize)length, 0, 0600, NULL));
    g_autoptr(JsonStream) stream = json_stream_open(scratch("f"), NULL);
    g_autoptr(GError) error = NULL;
    const char *seen = "";
    for (json_t *object = NULL; json_stream_next(stream, &object, &error) && object; json_decref(object))
        seen = text("%s%s=%s ", seen, strrchr(json_stream_place(stream), ':') + 1, string_at(object, "a"));
    return text("%s%s", seen, error ? error->message + strlen(scratch("f")) - 1 : "");
}

Test(exchange, a_file_is_read_however_it_was_saved_or_refused_with_its_line)
{
    static const char *const ENCODINGS[] = {"UTF-8",  "UTF-16",   "UTF-16LE", "UTF-16BE",
                                            "UTF-32", "UTF-32LE", "UTF-32BE", "WINDOWS-1252"};
    for (size_t i = 0; i < G_N_ELEMENTS(ENCODINGS); i++)
        cr_expect_str_eq(read_stream("{'a': 'cd/m²'}\r\n\r\n{'a': '}\\'\\\\'}", ENCODINGS[i]), "1=cd/m² 3=}\"\\ ", "%s",
                         ENCODINGS[i]);
    cr_expect_str_eq(read_stream("\uFEFF{'a': 'x'}\n\uFEFF{'a': 'y'}\n", "UTF-8"), "1=x 2=y ");
    cr_expect_str_eq(read_stream("[\n {\n  'a': 'x'\n },\n {'a': 'y', 'b': {}}\n]\n", "UTF-8"), "2=x 5=y ");
    cr_expect_str_eq(read_stream("", "UTF-8"), "");
    /* A surrogate pair that lies across the end of the first block. */
    const char *padding = keep(g_strnfill(65536 / 2 - strlen("{'a':'") - 1, ' '), g_free);
    cr_expect_str_eq(read_stream(text("%s{'a':'😀'}", padding), "UTF-16LE"), "1=😀 ");
    padding = keep(g_strnfill(65536 - strlen("{'a':'") - 3, ' '), g_free);
    cr_expect_str_eq(read_stream(text("%s{'a':'검사원'}", padding), "CP949"), "1=검사원 ");
    cr_expect_str_eq(read_stream(text("%s{'a':'x검사원'}", padding), "UTF-8"), "1=x검사원 ");

    static const char *const CASES[][3] = {
        {"{'a': 'x'}\n{'a': 'y", "UTF-8", "1=x f:2: this record is cut short"},
        {"{'a': 'x\n{'a': 'y'}\n", "UTF-8", "f:1: this record is cut short"},
        {"{'a': 1\n{'a': 'y'}\n", "UTF-8", "f:1: not valid JSON: '}' expected near '{' (line 2, column 1)"},
        {"\n{'a': NaN}", "UTF-8", "f:2: not valid JSON"},
        {"{'a': 1, 'a': 2}", "UTF-8", "duplicate object key"},
        {"[{'a': 'x'},\n", "UTF-8", "f:2: the list is cut short"},
        {"{'a': 'ZoÃ«', 'b': 'ÿ'}", "ISO-8859-1", "f:1: cannot tell this text's encoding"},
        {"{'a': '\\u0000'}", "UTF-8", "f:1: text cannot hold"},
        {"serial,suffix\n", "UTF-8", "f:1: expected a record"},
        {"{'a': '검사원'}", "EUC-KR", "1=검사원 "},
        {"{'a': '輝度の表'}\n{'a': 'ボタン'}", "CP932", "1=輝度の表 2=ボタン "}, /* a backslash and a brace within */
        {"{\n'a': 'Яркость'}", "CP1251", "f:2: cannot tell this text's encoding"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++)
        expect_contains(read_stream(CASES[i][0], CASES[i][1]), CASES[i][2]);
}

Test(exchange, csv_text_stays_text)
{
    static const char *const CASES[][2] = {
        {SERIAL, SERIAL},
        {"A1", "A1"},
        {"%", "%"},
        {"cd/m²", "cd/m²"},
        {"May", "May"},
        {"", ""},
        {"a,b", "\"a,b\""},
        {"a;b", "\"a;b\""},
        {"a \"b\"\nc", "\"a \"\"b\"\"\nc\""},
        {"=A1&\"x\"", "\"=\"\"=A1&\"\"\"\"x\"\"\"\"\"\"\""},
        {"=1\n+2", "\"'=1\n+2\""},
    };
    static const char *const GUARDED[] = {"0123",    "1E5",  "1e-5", "12345678901234567",
                                          "2018-03", "1/2",  "MAR1", "1-Okt",
                                          "50%",     "1,5",  "9 PM", "(5)",
                                          "TRUE",    "#N/A", "=1+1", "+x",
                                          "-x",      "@SUM", "\t=x", " =x",
                                          "'x"};
    g_autoptr(GString) out = g_string_new(NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        csv_text(&(Csv){.text = g_string_truncate(out, 0)}, CASES[i][0]);
        cr_expect_str_eq(out->str, CASES[i][1]);
    }
    for (size_t i = 0; i < G_N_ELEMENTS(GUARDED); i++) {
        csv_text(&(Csv){.text = g_string_truncate(out, 0)}, GUARDED[i]);
        cr_expect_str_eq(out->str, text("\"=\"\"%s\"\"\"", GUARDED[i]));
    }
    const char *too_long_for_a_formula = keep(g_strnfill(256, '='), g_free);
    csv_text(&(Csv){.text = g_string_truncate(out, 0)}, too_long_for_a_formula);
    cr_expect_str_eq(out->str, text("'%s", too_long_for_a_formula));
}

Test(exchange, csv_follows_the_decimal_mark)
{
    static const char *const EXPECTED[] = {"\uFEFFa,b\r\n-1.053,,,2026-03-02 08:15:00\r\n",
                                           "\uFEFFa;b\r\n-1,053;;;2026-03-02 08:15:00\r\n"};
    for (int comma = 0; comma < 2; comma++) {
        g_autoptr(GString) out = g_string_new(NULL);
        Csv csv = csv_begin(out, comma, (const char *[]){"a", "b", NULL});
        csv_number(&csv, -1.053);
        csv_number(&csv, NAN);
        csv_text(&csv, NULL);
        csv_time(&csv, MORNING_MS);
        csv_end_row(&csv);
        cr_expect_str_eq(out->str, EXPECTED[comma]);
    }
}
