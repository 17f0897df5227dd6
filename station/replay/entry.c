#include "station/replay/entry.h"

#define MORE 0x80U
#define LARGEST_US ((guint64)1 << 56)

/* Seven bits a byte, lowest first. */
static void put_number(GString *bytes, guint64 number)
{
    for (; number >= MORE; number >>= 7)
        g_string_append_c(bytes, (char)(number | MORE));
    g_string_append_c(bytes, (char)number);
}

static void put_span(GString *bytes, Span span)
{
    put_number(bytes, span.size);
    g_string_append_len(bytes, span.bytes, (gssize)span.size);
    g_string_append_c(bytes, 0);
}

void chunk_append(Chunk *chunk, const Entry *entry)
{
    GString *bytes = chunk->bytes;
    gint64 since_us = entry->at_us - chunk->last_us;
    chunk->last_us = entry->at_us;
    put_number(bytes, (guint64)entry->thread * 16 + entry->kind);
    put_number(bytes, (guint64)ABS(since_us) * 2 + (since_us < 0));
    if (entry->kind < ENTRY_CALL)
        return;
    put_number(bytes, (guint64)entry->took_us);
    put_number(bytes, (guint64)entry->detail);
    put_number(bytes, entry->result);
    put_number(bytes, (guint64)entry->code);
    put_span(bytes, entry->party);
    put_span(bytes, entry->request);
    put_span(bytes, entry->reply);
}

static bool get_number(ChunkReader *reader, guint64 most, guint64 *number)
{
    *number = 0;
    for (int shift = 0; shift < 63 && reader->at < reader->end; shift += 7) {
        guint8 byte = (guint8)*reader->at++;
        *number |= (guint64)(byte & ~MORE) << shift;
        if (!(byte & MORE))
            return *number <= most;
    }
    return false;
}

static bool get_span(ChunkReader *reader, Span *span)
{
    guint64 size = 0;
    if (!get_number(reader, G_MAXUINT, &size) || size >= (guint64)(reader->end - reader->at) || reader->at[size])
        return false;
    *span = (Span){reader->at, size};
    reader->at += size + 1;
    return true;
}

static bool get_entry(ChunkReader *reader, Entry *entry)
{
    guint64 head = 0;
    guint64 since = 0;
    if (!get_number(reader, G_MAXUINT, &head) || head % 16 >= ENTRY_KINDS || !get_number(reader, LARGEST_US, &since))
        return false;
    reader->last_us += since % 2 ? -(gint64)(since / 2) : (gint64)(since / 2);
    *entry = (Entry){(EntryKind)(head % 16), (guint)(head / 16), .at_us = reader->last_us};
    if ((guint64)reader->last_us > LARGEST_US || entry->kind < ENTRY_CALL)
        return (guint64)reader->last_us <= LARGEST_US;
    guint64 numbers[4];
    if (!get_number(reader, LARGEST_US, &numbers[0]) || !get_number(reader, CALL_KINDS - 1, &numbers[1]) ||
        !get_number(reader, WAIT_INTERRUPTED, &numbers[2]) || !get_number(reader, G_MAXINT, &numbers[3]))
        return false;
    entry->took_us = (gint64)numbers[0];
    entry->detail = (int)numbers[1];
    entry->result = (WaitResult)numbers[2];
    entry->code = (int)numbers[3];
    return get_span(reader, &entry->party) && get_span(reader, &entry->request) && get_span(reader, &entry->reply);
}

bool chunk_read(ChunkReader *reader, Entry *entry)
{
    ChunkReader ahead = *reader;
    if (!get_entry(&ahead, entry))
        return false;
    *reader = ahead;
    return true;
}
