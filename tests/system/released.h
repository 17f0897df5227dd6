/* Gives a test the data that each release left in tests/released, and compares today's answers with that release's.
 * These tests only run the programs, so that they hold whatever becomes of the code. */
#pragma once

#include "tests/support/process.h"

#define RELEASED_DIR SOURCE_DIR "/tests/released"

/* Ends whatever the test has started, and unpacks the next release's data into a new scratch folder. Returns false
 * after the last release. A test's whole body is a `while (next_release())`. */
bool next_release(void);
/* The name of the release that is unpacked, such as "0.1.0". */
const char *release_name(void);

/* One line of a file in the data's lists folder: something that the release was asked, and its answer. */
typedef struct {
    const char *file;     /* in the data's printed folder; holds the answer */
    int status;           /* the exit code, or the HTTP status */
    const char *question; /* the arguments of lcmstation, the path of a GET, or an SQL statement */
} Question;

/* Returns the questions of a list, followed by one whose file is NULL. An empty list fails the test. */
const Question *released_questions(const char *list);

/* Expects that `answer` holds all that the release's answer in this file does. A JSON object may have gained members,
 * a row of CSV may have gained cells at its end, and any other text may have gained lines. */
void expect_as_released(const char *file, const char *answer);
/* Runs each command of a list, and expects the release's exit code and output. */
void expect_commands_as_released(const char *list);
/* Serves a database, sends each GET of a list with the token in `token_file`, and expects the release's answers. Then
 * expects that the user whom the release stored can log in. */
void expect_service_as_released(const char *database, const char *token_file, const char *list);

/* Runs lcmstation with these arguments, expects exit code 0, and returns its standard output. */
const char *lcmstation_output(const char *arguments);
/* Runs one of the data's SQL files on one of its databases. No program may have opened and upgraded that yet. */
void run_released_sql(const char *database, const char *file);
