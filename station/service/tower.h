/* Drives a fixture's light tower or conveyor signals, on a thread of its own: they never hold up a run, and their
 * failure changes no verdict. */
#pragma once

#include "station/bench/setup.h"

typedef struct Tower Tower;

/* Called on the tower's thread when it stops answering, and with NULL when it is back. */
typedef void (*TowerTrouble)(void *data, const char *message);

/* `role` is a part of `setup`. `database` must outlive it. */
Tower *tower_open(Setup *setup, const Role *role, const char *database, TowerTrouble on_trouble, void *data);
/* Moves the tower to a reloaded setup. Its lamps stay as they are. */
void tower_follow(Tower *tower, Setup *setup, const Role *role);
/* Switches every lamp off, ends the thread and frees the tower. */
void tower_close(Tower *tower);

/* Sets the lamps, and returns at once. Bit n of `lit` is Lamp n. The `ready` lamp stays dark while admission_check()
 * refuses production on the fixture. */
void tower_show(Tower *tower, unsigned lit);
