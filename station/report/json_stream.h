/* Reads the JSON objects of a file one at a time. They may be on a line each, spread over lines, or in a list. */
#pragma once

#include "common/error.h"
#include "common/json.h"

#define JSON_STREAM_LARGEST_MIB 32

typedef struct JsonStream JsonStream;

/* "-" is standard input. The text may be UTF-8, UTF-16, UTF-32 or in a code page. */
JsonStream *json_stream_open(const char *path, GError **error);
void json_stream_close(JsonStream *stream);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(JsonStream, json_stream_close)

/* Gives the next object, which the caller owns, or NULL at the end. An error is ERROR_INPUT, and names file and line.
 */
bool json_stream_next(JsonStream *stream, json_t **object, GError **error);
/* Returns where the last object began, as "runs.jsonl:12". It is valid until the next object is read. */
const char *json_stream_place(const JsonStream *stream);
