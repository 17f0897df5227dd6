/* An arena owns allocations that are all freed together by arena_free(), such as the parts of one loaded recipe. */
#pragma once

#include <glib.h>

typedef struct Arena Arena;

Arena *arena_new(void);
void arena_free(Arena *arena);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Arena, arena_free)
/* Makes the arena call `release` on `thing` when the arena is freed. Returns `thing`. */
void *arena_keep(Arena *arena, void *thing, GDestroyNotify release);
/* These return zeroed memory, an empty array and a formatted string. The arena owns each of them. */
void *arena_alloc(Arena *arena, size_t bytes);
GPtrArray *arena_array(Arena *arena);
const char *arena_printf(Arena *arena, const char *format, ...) G_GNUC_PRINTF(2, 3);
