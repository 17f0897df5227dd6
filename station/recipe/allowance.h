/* Reads a guard band or a tolerance, given either as a quantity ("10 cd/m2") or as a share of its figure ("2 %"). */
#pragma once

#include "common/node.h"

typedef struct {
    double amount; /* in the figure's unit, or as a fraction of it */
    bool is_relative;
} Allowance;

/* Where `unit` is itself a percentage, "2 %" is two points, and "2 % relative" the fraction. Refuses one below zero.
 * `key` names it in messages. */
bool allowance_read(const Node *value, const char *key, const char *unit, Allowance *allowance, GError **error);

/* Gives the allowance for this figure, in the figure's unit. */
double allowance_at(Allowance allowance, double figure);
