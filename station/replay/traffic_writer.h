/* Moves what a recorder gathers into the database, on a thread of its own, and keeps it within its limits. */
#pragma once

#include "station/engine/run.h"
#include "station/replay/recorder.h"

typedef struct TrafficWriter TrafficWriter;

TrafficWriter *traffic_writer_start(Recorder *recorder, const Run *run);
/* Stores the rest, or deletes all if the traffic of a run with this verdict is not kept, and frees the writer.
 * `verdict` is NULL if the run could not be stored, and the database is then not tried again. */
bool traffic_writer_finish(TrafficWriter *writer, const Verdict *verdict, GError **error);
