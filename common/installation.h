/* Finds the running program and its data. No path is compiled in, so an installation can be moved. */
#pragma once

#include "common/error.h"

/* Returns the folder of the running executable. The caller frees it. */
char *program_folder(void);
/* Returns share/lcmstation, which is beside the program or one level up, or else fails. The caller frees it. */
char *data_folder(GError **error);
