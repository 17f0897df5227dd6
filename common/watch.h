/* Remembers the files and folders that a loader has read, to tell later whether it would now read something else.
 * It compares contents, so neither a coarse timestamp nor an editor that saves by renaming can hide an edit. */
#pragma once

#include <glib.h>
#include <stdbool.h>

typedef struct Watch Watch;

/* Starts a watch, which collects every path that this thread passes to watch_note() until it calls watch_end(). */
Watch *watch_begin(void);
void watch_end(void);
void watch_free(Watch *watch);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Watch, watch_free)

/* Notes a file or folder, which need not exist. Call it before reading from the path, as text_read_file() does. */
void watch_note(const char *path);

bool watch_has_changed(const Watch *watch);
