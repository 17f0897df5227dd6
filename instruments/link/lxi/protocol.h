/* How the station talks to `lcmlxi`, over a socket that is its standard input. Each request and each answer is a header
 * and `length` bytes.
 *
 *   lcmlxi link HOST DEVICE          answers once connected, then carries out requests until the socket closes
 *   lcmlxi search INTERFACE SECONDS  answers LXI_FOUND with the address of each instrument, then LXI_DONE */
#pragma once

#include <stdint.h>

typedef enum { LXI_WRITE, LXI_READ, LXI_DONE, LXI_TIMED_OUT, LXI_FAILED, LXI_FOUND } LxiCode;

typedef struct {
    uint32_t code;
    uint32_t timeout_ms; /* of a request */
    uint32_t length;
} LxiHeader;

#define LXI_LONGEST_MESSAGE (17U << 20)
/* liblxi gives up any call after 25 s, and the link is then out of step. */
#define LXI_LONGEST_TIMEOUT_MS 20000
