/* One suffix's recipe, resolved and checked. It never changes, so threads share it freely. */
#pragma once

#include "station/recipe/limit.h"
#include "station/recipe/panel.h"

/* A compiled plan: its loops are unrolled, its variables filled in, and all that it measures is known. */
typedef struct {
    const char *name;
    GPtrArray *steps;             /* the engine's Steps at the top level */
    GPtrArray *actions;           /* every Step that is not a group or a loop, in running order */
    GPtrArray *outputs;           /* the Limit of each measurement */
    bool powers;                  /* it switches the module on */
    double highest_v[RAIL_COUNT]; /* the highest voltage to which it sets each rail */
} Plan;

typedef struct Deferred Deferred;

typedef struct {
    const char *suffix; /* in upper case */
    const char *revision;
    Panel panel;
    GPtrArray *limits; /* of Limit: the `limits` section */
    GPtrArray *plans;  /* of those under `deferred_plans`, only the name: see recipe_find_plan() */
    Deferred *deferred;
    const Node *production_plans; /* the names of the plans that test production units, the default first */
    const char *stage_prefix;     /* a measurement PREFIX.STAGE.NAME has the limits of NAME */
    const Node *root;
} Recipe;

/* Compiles the list `steps` into a plan that lasts as long as the arena, or gives NULL with the error. A recipe knows
 * no kind of step, so whoever loads one supplies this: see steps_compile_plan(). */
typedef const Plan *(*PlanCompiler)(Arena *arena, const Recipe *recipe, const Node *name, const Node *steps,
                                    GError **error);

/* The keys at the top of a recipe. The tables of its sections are nested in it. */
extern const Field RECIPE_FIELDS[];

/* Reads and checks a recipe whose `extends` is resolved already. `defaults` has the keys that it may leave out. */
const Recipe *recipe_read(Arena *arena, const Node *root, const Node *defaults, PlanCompiler compile, GError **error);

/* Lays a file over what it extends. A changed limit does not keep the datasheet's basis and source. */
const Node *recipe_merge(Arena *arena, const Node *base, const Node *over);
/* Checks the top-level keys of one file, which need not be a whole recipe. */
bool recipe_check_sections(const Node *root, GError **error);

/* Give the whole recipe as JSON, and the hash of that text. Both are made when first asked for. */
const char *recipe_document(const Recipe *recipe);
const char *recipe_sha256(const Recipe *recipe);

/* Compiles and checks the plans under `deferred_plans`, which are otherwise compiled only when first asked for. */
bool recipe_check_plans(const Recipe *recipe, GError **error);
/* Fails with ERROR_INPUT if there is no such plan, or if it is a deferred one and has a fault. */
const Plan *recipe_find_plan(const Recipe *recipe, const char *name, GError **error);
/* The name of the plan that runs when none is asked for. */
const char *recipe_default_plan(const Recipe *recipe);
bool recipe_is_production_plan(const Recipe *recipe, const char *name);
/* These two give NULL where there is none of that name. */
const Limit *plan_find_output(const Plan *plan, const char *name);
const Limit *recipe_find_limit(const Recipe *recipe, const char *name);
