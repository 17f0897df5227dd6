#include "instruments/sim/model/signal.h"

#include <glib.h>

const char *const pattern_names[] = {"FLAT", "CHECKER", "SUBPIXEL", "MOVING", "ALTERNATE", "STEREO", "NOSIGNAL", NULL};

int pattern_value_count(PatternKind kind)
{
    return kind == PATTERN_CHECKER ? 2 : pattern_level_count(kind) + (kind == PATTERN_ALTERNATE);
}

int pattern_level_count(PatternKind kind)
{
    return kind == PATTERN_FLAT ? PRIMARIES : kind == PATTERN_ALTERNATE || kind == PATTERN_STEREO ? 2 : 0;
}

Pattern pattern_gray(int level)
{
    return (Pattern){PATTERN_FLAT, {level, level, level}};
}

bool pattern_equal(const Pattern *a, const Pattern *b)
{
    return a->kind == b->kind && memcmp(a->values, b->values, sizeof a->values) == 0;
}

char *pattern_text(const Pattern *pattern)
{
    GString *text = g_string_new(pattern_names[pattern->kind]);
    for (int i = 0; i < pattern_value_count(pattern->kind); i++)
        g_string_append_printf(text, ",%d", pattern->values[i]);
    return g_string_free(text, FALSE);
}

double pwm_duty_percent(const Pwm *pwm)
{
    return pwm->on ? pwm->duty_percent : 100;
}
