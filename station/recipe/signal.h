/* Reads a recipe's link, timing, option pins and dimming, and refuses values that the module does not allow. */
#pragma once

#include "station/recipe/panel.h"

/* Fills in those parts of the panel, for panel_read(). */
bool signal_read(Arena *arena, const Node *root, Panel *panel, GError **error);

/* Checks what `root` applies against what `datasheet` allows, whatever `root` itself says is allowed. */
bool signal_check_against(Arena *arena, const Panel *panel, const Node *root, const Node *datasheet, GError **error);

/* Refuses a duty that the module forbids, pointing at `place`. */
bool signal_check_duty(const Panel *panel, double percent, const Node *place, GError **error);
/* Gives NULL where the module has no option pin of that name. */
const OptionPin *signal_find_pin(const Panel *panel, const char *name);

/* The keys of these sections, which RECIPE_FIELDS nests. */
extern const Field LINK_FIELDS[], TIMING_FIELDS[], FRAME_FIELDS[], OPTION_PIN_FIELDS[], DIMMING_FIELDS[];
