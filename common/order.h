/* Comparison functions for qsort() and g_array_sort(). */
#pragma once

static inline int compare_reals(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}
