/* A record as JUnit XML: a test case for each measurement, and one for the run itself. */
#pragma once

#include "db/record/record.h"

#define JUNIT_START "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites>\n"
#define JUNIT_END "</testsuites>\n"

/* For a file of several records, between JUNIT_START and JUNIT_END. */
void junit_append_suite(GString *xml, const Record *record);
/* A whole file. */
char *junit_from_record(const Record *record);
