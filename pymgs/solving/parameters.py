"""Every constant that tunes the solver, with its reason. None bears on whether a bound holds.

Work is counted in iterations, nodes and rounds, never in seconds, so an unstopped run repeats exactly.
"""

# Ending a run.
ROUNDING, TYPICAL_COST = 1e-5, 100.0
"""A gap within this share of the objective, and of one step's typical cost, may be the solver's rounding."""
GRACE_SECONDS, HURRIED_GAP = 3.0, 0.05
"""After a stop, a search that is close to its first schedule gets this long, and aims no closer."""
LOADING_SECONDS = 2.0
"""Numba loads its cache in less time, so a longer wait is for compiling."""
STALLED, PATIENCE, LEAST_PATIENCE = 15, 25_000, 3_000_000
"""A method has stalled if it needs this many times the work that it has done. That must be this much for each
reach of the horizon, and in all. Work is in microseconds of a typical core, estimated from what follows."""
WORK_OF_AN_ITERATION, WORK_OF_AN_ENTRY, WORK_OF_A_WINDOW = 25, 3, 15_000
"""Of the simplex method; of the matrix, to relax and round; and of changing a schedule in one place."""
WORK_OF_A_RUN, WORK_OF_A_BOX = 2000, 200
"""Of setting the recursion up, and of a box in the master."""

# The shape of a horizon.
REACH_HOURS, SHORTEST_REACH_HOURS = 8, 4
"""How far a change is taken to be felt. Short steps make a window dear, and give it more ways to adapt."""
MARGIN_HOURS = 30
"""How far a dual is taken to be felt, at the least: a little over a day's cycle."""
LINKING_HOURS = 49
"""A column or a row that spans more than two days ties the blocks together."""
MANY_UNITS = 12
"""With more, choosing which units run is a knapsack problem of its own in each step."""

# The whole MILP.
LONGEST_WHOLE_STEPS, MOST_QUICK_ROWS = 72, 3000
"""HiGHS solves this many steps sooner than any cutting could, and scenarios of this many rows unaided."""
MOST_WHOLE_ROWS = 15_000
"""A linked model up to this size goes to HiGHS whole once its parts can prove no more."""
FIRST_NODES, NODE_GROWTH = 500, 5
"""Most days are settled in the first round's nodes. Each later round starts afresh, so it needs many more."""
MOST_NODES, MOST_NODES_TIMES_ROWS = 100_000, 2e8
"""A round beyond either is not worth starting unasked."""
CHEAP_ROUND = 20_000
"""In simplex iterations, of which the next round takes about five times as many."""
DEAR_ROUND = 5e8
"""In simplex iterations times rows. That is some 20 seconds, so the next round would take minutes."""
CLOSEST_SMALL_GAP, MOST_SMALL_ROUNDS = 0.001, 6
"""The error of the model of mean forecasts is larger than this, so more work on it would prove no more."""
NEGLIGIBLE_CAP = 0.001
"""The share of the objective up to which a cap on the CVaR stays out of the search."""

# Networks.
FIRST_NETWORK_GAP = 0.01
"""The first model is made around a guess, and is not worth solving closely."""
STRAIGHT_ROUNDS, FREE_ROUNDS, MOST_NETWORK_ROUNDS = 3, 6, 14
"""The commitments that are tried with straight losses, before the point is held more firmly, and in all."""
FREE_MOVES, MOST_MOVES, MOVES_AFTER_A_STOP = 4, 15, 5
"""The LPs that move the operating point under one commitment: freely, in all, and after a stop."""

# The loose relaxation and its interior point method.
MOST_SIMPLEX_ROWS = 4000
"""HiGHS solves a smaller LP in less time than Numba takes to load."""
GUIDING_GAP, DISPATCH_GAP = 1e-5, 1e-8
"""Where only its duals count; and where its point must be so near a vertex that rounding breaks no row."""
LONG_COLUMN, MOST_FILL = 24, 12
"""A column with more entries borders the normal equations. A factor with more fill is left to HiGHS."""
MOST_ITERATIONS, IDLE_ITERATIONS = 300, 12
"""A year takes 25 to 70, or over 200 where a size is barely worth building.
So many in a row without progress mean that it has failed."""
FEASIBLE, START_ROOM = 2e-7, 10.0
"""A tenth of what a schedule's rows may be off; and how far inside its bounds the first point lies."""
MISS_PRICES, EXCESS_PRICES = 30.0, 1000.0
"""What a draft pays, in usual prices, for missing the balance and for passing a peak."""

# Boxes and the master.
NEAR_SHARE = 0.03
"""The share of a link's value within which it is near. Beyond that, boxes grow geometrically."""
BOX_PLANES, MASTER_PROBES = 2, 3000
"""More planes or more LPs make the master slower, and seldom raise its bound."""
MOST_WHOLE_CHOICES = 8
"""Of tiers and modules, that the relaxation tries before a method starts. Later ones come as they are due."""

# The recursion.
LEAST_RETENTION = 0.5
"""A store that keeps less of its energy over a step squeezes its functions into rounding error."""
STATES_OF_A_STEP, POOL_SEGMENTS, NODES_KEPT = 4096, 750_000, 300
"""The room of a run, in which a segment takes 32 bytes. Paths mostly join within the nodes that are kept."""
MOST_STATES, MOST_LESSONS = 6000, 8
"""A step gets no more timers than could give it this many states, and a path no more runs to learn them."""
LEARNING_HOURS = 2.0
"""A path that may not break a rule at one time would break it nearby, so that much more is remembered."""
FIRST_BANDS, USUAL_BANDS, MOST_BANDS = 4, 6, 64
"""Into which the store's energy is cut, where it limits the ramping that the store can offer: at the least,
where that has the usual price, and at the most."""
FIRST_GAP, EARLY_GAP, FINEST = 3e-3, 0.2, 1e-3
"""Functions are thinned by as much, over all steps, as may stay of the gap, and lose about a tenth of that.
Before a gap is known it is this share of the demand's cost, and early on this share of the gap. Where
nothing else helps, thinning is cut, down to this share."""
DUAL_STEP, SHARE_STEP, SHARE_GROWTH = 0.03, 0.03, 0.15
"""A multiplier's first move, as a share of the usual price; and for a peak, as a share of itself too."""
SIZE_MEMORY, FASTER, SLOWER, IDLE, LEAST_PACE, MOST_PACE = 0.9, 1.14, 0.57, 0.9, 0.02, 2.0
"""How its pace changes after that, as `pacing` explains."""
PACE_IN_A_BRANCH, PACE_IN_A_HALF = 0.35, 0.25
"""Inherited multipliers are nearly right, and move at no less than this share of their first pace."""
FLOORS_TRIED = (0.002, 1.0)
"""How far below the relaxation's peaks a first floor is sought, as shares of what is near."""
FIRST_EDGES = (-15, -7, -3, -1, 1, 3, 7, 15)
"""Of the first boxes where paths are rough: how far from the relaxation's peak, in what is near."""
FIRST_SIZES, LEAST_FACTOR, MOST_SIZES_TRIED = (0.1, 0.3), 1.1, 24
"""Before any box is run, sizes are tried at these shares of their range, and then changed by ever less."""
MOST_PARTS = 4
"""Into which a box is cut at once. With more, a better trial in one would often make the others needless."""
LACKING, NEARLY_BEST = 0.5, 0.3
"""A period rests while it could close less than this share of what most could, or of its own due."""
LOSS_OF_SPREAD, FIRST_BRANCHING_GAIN = 0.1, 0.17
"""What a box loses, as a share of what the steps pay more or less for their copies of a peak than one copy
would; and what branching should add until it has been tried, as a share of the gap that may stay."""
RUNS, RUNS_TO_SETTLE, RUNS_AFTER_BRANCHING = 4, 8, 12
"""Of one box, while its paths are rough. Otherwise a split gains more than a second run would."""
WIDEST_TRIED = 0.5
"""A box that is wider than this in remoteness is split without asking what a point in it costs."""
PATHS_COMPARED, DAYS_BRANCHED, MOST_BRANCHES = 10, 0.4, 8
"""To choose branches; the share of the days that get one at a time; and the most for one day."""
ROUGH = 0.003
"""A path that breaks more priced rows than this for each step is far from a schedule."""
ROUND_GROWTH = 1.15
"""A round takes turns at the master's point until the work so far has grown by this factor."""
TURNS_BETWEEN_SCHEDULES = 10
"""Unless the trials promise much, since a schedule takes as long as a few turns."""
TURNS_TO_A_SCHEDULE = 8
"""With none by then, as under a tight budget, the pieces take over."""
PATHS_FOLLOWED, FOLLOWING_GAPS, LINKED_FOLLOWING_GAPS = 4, 30, 2.5
"""Where rows are priced, each path has its few poor days, so a schedule takes the best of several.
That is dear, and waits until the gap is within so many times what may stay. Links must settle first."""

# Windows of a schedule.
NEARLY_WHOLE = 0.01
"""An interior point may be this far below a count that is whole at the optimum."""
MOST_WINDOWS = 60
"""One LP for the whole horizon takes about as long as this many."""
PRESOLVE_PASSES, COST_OF_CUTS = 3, 7
"""More passes settle little. An iteration of HiGHS's MILP solver takes as long as this many of a dive."""
CORE_REACHES, ROUNDING_PROBES, CHAIN, WIDEST_LINKED_REACHES = 2, 40, 30, 60
"""Rounding settles this much at once, with this many LPs, and this many days of a load's energy in order. A
window that fails grows to this length at most."""
IMPROVING_PROBES, FEWEST_WINDOWS, MOST_IMPROVED = 50, 16, 128
"""The LPs of one window, and the windows of one round, which do not depend on the workers."""
GOLDEN = 0.618
"""Shifting by this share of a window keeps each round's ends far from all earlier ones."""
BALANCING_PENALTIES = (0.1, 0.4, 1.5, 6.0, 40.0, 1000.0)
"""On each unit by which a sum misses its limit, as multiples of its price."""
DISPATCH_REACHES, COMMITMENT_REACHES = 30, 3
"""The windows that balance a sum. An LP can be far longer than a MILP."""

# The pieces.
BLOCK_MARGINS, LINKED_BLOCK_MARGINS = 10, 5
"""A block's length. A peak ties its steps together, so its LP then grows faster than its rows."""
FEWEST_PIECES, MOST_PIECES, MOST_JOBS = 6, 32, 48
"""Of one round, in one period and in all. A round stays short enough for its pay to guide the next."""
PIECE_PROBES, PROPOSAL_PROBES, PIECE_NODES, PIECE_GROWTH = 300, 80, 60, 3
"""The effort of a piece's first try, and how much more each further one gets."""
NEARLY_CLOSED = 0.35
"""Where branching has proven this share of a piece, more of it is quicker than HiGHS's cuts."""
PIECES_NEAR = 2
"""A box is cut to this many times what is near before it gets pieces."""
MOST_TOUCHED = 0.3
"""With ramping in more of the horizon than this, the duals without it are of little use."""
