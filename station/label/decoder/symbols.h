/* Finds the barcodes in a picture, with zbar and libdmtx. */
#pragma once

#include "common/json.h"
#include "station/label/decoder/picture.h"

/* Returns every Code 128, Code 39, QR and Data Matrix symbol as a new [{"type", "text"}], at any angle and in either
 * polarity. It frees the picture. */
json_t *symbols_find(Picture *picture);
