#include "tests/system/released.h"

#include "tests/system/http.h"

#include <glob.h>
#include <math.h>
#include <sqlite3.h>

/* Numbers may differ by rounding, since a replay and the statistics compute them again with this machine's libm. */
#define RELATIVE_TOLERANCE 1e-12

static const char *release;

bool next_release(void)
{
    static size_t next;
    test_cleanup();
    glob_t found;
    cr_assert_eq(glob(RELEASED_DIR "/*/data.tar.xz", 0, NULL, &found), 0, "no release in " RELEASED_DIR);
    const char *data = next < found.gl_pathc ? text("%s", found.gl_pathv[next++]) : NULL;
    globfree(&found);
    if (!data)
        return false;
    release = keep(g_path_get_basename(keep(g_path_get_dirname(data), g_free)), g_free);
    Result unpacked = run_command("tar --extract --touch --no-overwrite-dir --file '%s'", data);
    cr_assert_eq(unpacked.status, 0, "%s", unpacked.err);
    return true;
}

const char *release_name(void)
{
    return release;
}

static char **split(const char *whole, const char *separator)
{
    return keep(g_strsplit(whole, separator, -1), (GDestroyNotify)g_strfreev);
}

static char **lines_of(const char *whole)
{
    return split(g_strchomp(text("%s", whole)), "\n");
}

const Question *released_questions(const char *list)
{
    char **lines = lines_of(read_file(scratch(text("lists/%s", list))));
    cr_assert_not_null(lines[0], "%s: the list %s is empty", release, list);
    Question *questions = keep(g_new0(Question, g_strv_length(lines) + 1), g_free);
    for (size_t i = 0; lines[i]; i++) {
        char **cells = split(lines[i], "\t");
        cr_assert_eq(g_strv_length(cells), 3, "%s", lines[i]);
        questions[i] = (Question){cells[0], (int)strtol(cells[1], NULL, 10), cells[2]};
    }
    return questions;
}

static const char *shown(const json_t *json)
{
    return json ? text("%.600s", (char *)keep(json_dumps(json, JSON_ENCODE_ANY), free)) : "missing";
}

/* Returns the path and the values of the first difference, or NULL if `today` holds all of `released`. */
static const char *json_difference(json_t *released, json_t *today)
{
    if (json_is_object(released) && json_is_object(today)) {
        for (void *at = json_object_iter(released); at; at = json_object_iter_next(released, at)) {
            const char *key = json_object_iter_key(at);
            const char *difference = json_difference(json_object_iter_value(at), json_object_get(today, key));
            if (difference)
                return text("/%s%s", key, difference);
        }
        return NULL;
    }
    if (json_is_array(released) && json_is_array(today)) {
        for (size_t i = 0; i < MAX(json_array_size(released), json_array_size(today)); i++) {
            const char *difference = json_difference(json_array_get(released, i), json_array_get(today, i));
            if (difference)
                return text("/%zu%s", i, difference);
        }
        return NULL;
    }
    double number = json_number_value(released);
    bool is_close = json_is_real(released) && json_is_number(today) &&
                    fabs(json_number_value(today) - number) <= RELATIVE_TOLERANCE * fabs(number);
    return is_close || json_equal(released, today) ? NULL : text(" was %s, and is %s", shown(released), shown(today));
}

static json_t *parse_json_lines(const char *whole)
{
    json_t *list = keep_json(json_array());
    for (char **line = lines_of(whole); *line; line++)
        json_array_append(list, parse_json(*line));
    return list;
}

static const char *csv_difference(char **released, char **today)
{
    for (; *released && *today; released++, today++) {
        size_t length = strlen(g_strchomp(*released));
        if (strncmp(*released, *today, length) != 0 || !strchr(",;\r", (*today)[length]))
            return text("the row\n%s\nhas become\n%s", *released, *today);
    }
    return *released || *today ? "the number of rows differs" : NULL;
}

static const char *text_difference(char **released, char **today)
{
    for (; *released && *today; today++)
        if (g_str_equal(*released, *today))
            released++;
    return *released ? text("this line is missing or out of order:\n%s", *released) : NULL;
}

void expect_as_released(const char *file, const char *answer)
{
    const char *released = read_file(scratch(text("printed/%s", file)));
    cr_assert_str_not_empty(released, "%s: %s is empty", release, file);
    const char *difference = NULL;
    if (!*answer)
        difference = "nothing is printed";
    else if (g_str_has_suffix(file, ".json"))
        difference = json_difference(parse_json(released), parse_json(answer));
    else if (g_str_has_suffix(file, ".jsonl"))
        difference = json_difference(parse_json_lines(released), parse_json_lines(answer));
    else if (g_str_has_suffix(file, ".csv"))
        difference = csv_difference(lines_of(released), lines_of(answer));
    else
        difference = text_difference(lines_of(released), lines_of(answer));
    cr_expect_null(difference, "%s, printed/%s: %s", release, file, difference);
}

void expect_commands_as_released(const char *list)
{
    for (const Question *asked = released_questions(list); asked->file; asked++) {
        Result result = run_command("lcmstation %s", asked->question);
        cr_expect_eq(result.status, asked->status, "%s, lcmstation %s: exit code %d, not %d: %s", release,
                     asked->question, result.status, asked->status, result.err);
        expect_as_released(asked->file, result.out);
    }
}

void expect_service_as_released(const char *database, const char *token_file, const char *list)
{
    /* service_start_on() would ask for the OpenAPI document without the released token. */
    Service service = {.process = process_start(text("lcmstation serve --db '%s' --listen 127.0.0.1:0", database), ""),
                       .credential = text("Authorization: Bearer %s", read_file(scratch(token_file)))};
    service.url = process_first_line(service.process);
    for (const Question *asked = released_questions(list); asked->file; asked++) {
        Answer answer = http_get(&service, "%s", asked->question);
        cr_expect_eq(answer.status, asked->status, "%s, GET %s: %s", release, asked->question, answer.body);
        expect_as_released(asked->file, answer.body);
    }
    service.credential = http_log_in(&service, "kim");
    cr_expect_str_eq(string_at(http_json(&service, "/api/v1/session"), "role"), "engineer");
    service_stop(&service);
}

const char *lcmstation_output(const char *arguments)
{
    Result result = run_command("lcmstation %s", arguments);
    cr_assert_eq(result.status, 0, "%s, lcmstation %s: exit code %d: %s%.2000s", release, arguments, result.status,
                 result.err, result.out);
    return result.out;
}

void run_released_sql(const char *database, const char *file)
{
    sqlite3 *connection = NULL;
    bool done = sqlite3_open_v2(scratch(database), &connection, SQLITE_OPEN_READWRITE, NULL) == SQLITE_OK &&
                sqlite3_exec(connection, read_file(scratch(file)), NULL, NULL, NULL) == SQLITE_OK;
    const char *message = text("%s", sqlite3_errmsg(connection));
    sqlite3_close(connection);
    cr_assert(done, "%s, %s: %s", release, file, message);
}
