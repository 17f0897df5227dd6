/* Moves what a recorder gathers into the database, on a thread of its own, and keeps it within its limits. */
#pragma once

#include "db/runs/store.h"
#include "station/bench/bench.h"
#include "station/replay/recorder.h"

typedef struct TrafficWriter TrafficWriter;

typedef struct {
    Recorder *recorder;
    Store *store;
    const char *run_id;
    Catalog *catalog;
    const Bench *bench;
} TrafficWriterConfig;

TrafficWriter *traffic_writer_start(const TrafficWriterConfig *config);
/* Call it once the verdict is stored. Stores the rest, or deletes all if this verdict's traffic is not kept, and frees
 * the writer. */
bool traffic_writer_finish(TrafficWriter *writer, Verdict verdict, GError **error);
/* Frees the writer without another try at the database. */
void traffic_writer_abandon(TrafficWriter *writer);
