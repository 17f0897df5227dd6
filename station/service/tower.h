/* Drives a fixture's light tower or conveyor signals, on a thread of its own: they never hold up a run, and their
 * failure changes no verdict. */
#pragma once

#include "station/bench/setup.h"

typedef struct Tower Tower;

/* Called on the tower's thread when it stops answering, and with NULL when it is back. */
typedef void (*TowerTrouble)(void *data, const char *message);

/* `role` is a part of `setup`. `database` must outlive it. */
Tower *tower_open(Setup *setup, const Role *role, const char *database, TowerTrouble on_trouble, void *data);
/* The same tower in a later setup. Its lamps stay as they are. */
void tower_follow(Tower *tower, Setup *setup, const Role *role);
/* Leaves every lamp off. */
void tower_close(Tower *tower);

/* `lit` has bit n for Lamp n. Returns at once.
 * `ready` stays dark while a due date or the golden check blocks production, which the tower looks up for itself. */
void tower_show(Tower *tower, unsigned lit);
