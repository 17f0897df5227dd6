/* A recipe's named patterns, and its named points on the screen. */
#pragma once

#include "station/recipe/panel.h"

typedef struct {
    const char *name;
    double x_mm; /* from the centre, to the right */
    double y_mm; /* and up */
} Point;

#define PATTERN_MOST_FRAMES 1023
#define POINT_CENTRE ((Point){"centre", 0, 0})

Pattern pattern_gray(int level);
bool pattern_equal(const Pattern *a, const Pattern *b);
bool pattern_is_white(const Pattern *pattern);
/* Whether both are at one place, whatever their names. */
bool point_equal(const Point *a, const Point *b);

/* These look `name` up in the resolved recipe `root`, and fail with its line if it is unknown. */
bool screen_find_pattern(const Node *root, const Node *name, Pattern *pattern, GError **error);
bool screen_find_point(const Node *root, const Panel *panel, const Node *name, Point *point, GError **error);

/* Checks every pattern and point of the recipe, whether a plan uses it or not. */
bool screen_check(const Node *root, const Panel *panel, GError **error);

/* The keys of a pattern, which RECIPE_FIELDS nests. */
extern const Field PATTERN_FIELDS[];
