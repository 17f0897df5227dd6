# The plans that test production units, for every recipe that does not name its own. The first runs when no plan is
# asked for.
format: 1
production_plans: [line]
