# What holds for every recipe that does not say otherwise. It is no part of a recipe's hash, so it must never
# change, and a user's folder cannot replace it: set these keys in a recipe instead.
format: 1
# The plans that test production units. The first runs when no plan is asked for.
production_plans: [line]
# A measurement named endurance.STAGE.NAME has the limits of NAME, and a soak step is named endurance.TEST.
stage_prefix: endurance
