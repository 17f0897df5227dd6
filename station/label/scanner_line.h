/* Reads codes from a barcode scanner on a serial port or a TCP connection. Every call obeys the wait scope. */
#pragma once

#include "instruments/link/address.h"

typedef struct ScannerLine ScannerLine;

/* Connects, and discards the codes that the scanner had stored, because their modules may be long gone. */
ScannerLine *scanner_line_open(const Address *address, GError **error);
void scanner_line_close(ScannerLine *line);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(ScannerLine, scanner_line_close)

/* Returns the next code as UTF-8, for the caller to free. After any error but ERROR_INPUT, close the line. */
char *scanner_line_read(ScannerLine *line, GError **error);
