/* Writes a record as JUnit XML: a test case for each measurement, and one for the run itself. */
#pragma once

#include "db/record/record.h"

#define JUNIT_START "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites>\n"
#define JUNIT_END "</testsuites>\n"

/* Appends one test suite, for a file of several records between JUNIT_START and JUNIT_END. */
void junit_append_suite(GString *xml, const Record *record);
/* Returns a whole file for one record, which the caller frees. */
char *junit_from_record(const Record *record);
