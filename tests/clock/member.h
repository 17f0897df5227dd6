/* The library that puts a process on a test clock, which shared.h describes. It replaces the monotonic clock and the
 * timed waits of libc and GLib. The test programs link it; the programs that they start get it through LD_PRELOAD. */
#pragma once

#include <stdbool.h>

/* Makes this process a member of the clock in the file `path`, and has it read that clock. Returns false if the file
 * cannot be mapped. */
bool test_clock_join(const char *path);
/* Puts this process back on the real clock, which is never behind the test clock. */
void test_clock_leave(void);
/* Lets the clock run while process `id` is held up. Call it before stopping a process on purpose. */
void test_clock_overlook(int id);
