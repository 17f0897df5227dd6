/* Moves what a recorder gathers into the database, on a thread of its own, and keeps it within its limits. */
#pragma once

#include "db/runs/store.h"
#include "station/bench/bench.h"
#include "station/replay/recorder.h"

typedef struct Keeper Keeper;

typedef struct {
    Recorder *recorder;
    Store *store;
    const char *run_id;
    Catalog *catalog;
    const Bench *bench;
} KeeperConfig;

Keeper *keeper_start(const KeeperConfig *config);
/* Once the verdict is stored: stores the rest, or drops it all if it is not to be kept. Frees the keeper. */
bool keeper_finish(Keeper *keeper, Verdict verdict, GError **error);
/* Frees it without another try at the database. */
void keeper_abandon(Keeper *keeper);
