/* ONC RPC calls and replies (RFC 5531), as far as VXI-11 and its portmapper need them. */
#pragma once

#include <glib.h>
#include <stdbool.h>

typedef enum { RPC_SUCCESS, RPC_NO_PROGRAM, RPC_OTHER_VERSION, RPC_NO_PROCEDURE } RpcStatus;

typedef struct {
    guint32 id, program, version, procedure;
    const char *rest; /* the arguments not yet taken */
    size_t left;
} RpcCall;

/* On TCP, a length mark precedes each fragment of a record. These find a record's end, strip its marks and add one. */
size_t rpc_frame(const char *bytes, size_t length);
void rpc_unmark(const GString *frame, GString *record);
void rpc_mark(GString *record);

/* Parses a call's header. Returns false if the record is no call. Otherwise `call` points into `record`. */
bool rpc_read_call(const GString *record, RpcCall *call);
/* These read the call's next argument. Past its end they give 0 and no bytes. */
guint32 rpc_take_number(RpcCall *call);
void rpc_take_bytes(RpcCall *call, GString *bytes);

/* Returns whether the caller must handle the call. A ping, or another program or version, is answered in `reply`. */
bool rpc_admit(const RpcCall *call, guint32 program, guint32 version, GString *reply);
void rpc_begin_reply(const RpcCall *call, RpcStatus status, GString *reply);
void rpc_put_number(GString *reply, guint32 number);
void rpc_put_bytes(GString *reply, const char *bytes, size_t length);
