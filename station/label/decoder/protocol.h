/* `lcmscan` takes a PNG or JPEG file as its standard input, and prints [{"type", "text"}]: each symbol once. */
#pragma once

/* With this exit code it prints one line that says what is wrong with the image, and no JSON. */
#define DECODER_REFUSED 2

/* lcmscan is killed when it reaches either limit, of processor time or of elapsed time. */
#define DECODER_MOST_CPU_S 20
#define DECODER_MOST_WALL_S 60
