/* Implements --history: makes up what the instruments of a small plant read over many days. It judges nothing. */
#pragma once

#include <glib.h>

/* Prints one JSON line for each run, oldest first. */
void history_print(guint32 seed, int days);
