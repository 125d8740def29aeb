"""Every constant of Atlas. Distances are in the unit cube, and D is the dimension.

No unit of value is special: a tolerance is a share of the *depth* (see `Archive.depth`), or of a
basin's *gap* to the range of interest. The searches keep their own constants, in `searches/`.
"""

# Tolerances, as shares of the depth
TIE = 1e-6
"""Costs this close count as equally good."""
PRECISION = 1e-10
"""A search has the value when this is all that it could gain."""
RESOLUTION = 1e-14
"""Any larger difference is real. It is also the round-off of a cost, as a share of that."""
SLIGHT = 1e-3
"""A share of any scale that can be neglected beside it."""
LOCAL_DEPTH = 100.0
"""The depth is at most this many times the rise over which the best basins are quadratic."""
PENALTY = 1e6
"""A value this many times beyond the range and size of the better ones marks a failure."""

# The initial design
FIRST_ROUND = 4
"""Points for each of D + 2, with no budget to go by."""
DESIGN_SHARE = 0.5
"""With a budget B the first round has this times sqrt(B (D + 2)) points, or twice that if fewer."""
ROUND_GROWTH = 0.5
"""Each later round adds this share to the design."""
DESIGN_CAPACITY = 2048
"""Older points give way beyond this many, and a round has at most half as many."""
QUORUM = 0.6
"""Searches start once this share of the first round is in, or is covered by earlier results."""
SEARCH_SHARE = 1.5
"""Between rounds, searches spend this many evaluations a dimension for each point of the round."""
FIRST_RADIUS = 0.3
"""A search's first radius, as a share of the room around its start."""
GIVEN_RADIUS, GIVEN_STARTS = 0.03, 4
"""The first radius from a start that the user gave, and how many of those are searched at once.
Its basin may be narrow, and a region grows at less cost than it shrinks."""
CHOICE_GAP = 0.7
"""How far apart two unordered choices count as being."""

# Workers and the budget
SEARCH_COST = 10
"""A smooth basin takes about this times D^1.5 evaluations."""
POLISH_COST = 0.3
"""The share of that which it takes to finish one that is roughly located."""
SEARCHES_AHEAD = 2.0
"""So many times the cost of all running searches must be left, or else fewer run."""
CROWD = 32
"""A search looks at the others once in a result, and one more for each so many workers."""
OVERDUE = 2
"""A point is no longer waited for once every worker has had time for this many others."""
WORKER_DECAY = 0.25
"""The count of workers falls by this with each block, unless as many are wanted again."""
ENDGAME = 0.25
"""The most of the budget that is kept back to finish the best basins."""

# Surrogates
SURROGATE_RESULTS = 2000
"""Beyond this many results, searches use the plain quadratic model and their own results."""
SURROGATE_ROUNDS = 8
"""So many rounds of the workers count as results already: hundreds would wait on the models."""
PLENTY = 700
"""Blocks grow by a point for each so many results a dimension: fewer fits, little waste."""
MODEL_POINTS, SPACING = 150, 0.03
"""The residuals' model has at most so many results, at least this share of the diagonal apart."""
MODEL_STARTS = 60
"""Its minima are sought from this many random points."""
EXPLORATION = 5.0
"""There a distance of 1 from all results is worth this many times the median norm of residuals."""
EXPLAINED = 0.4
"""A cost is explained by a basin whose curvature predicts its rise to within this factor."""

# The trust-region search
RADII = 1e-12, 0.25
"""The range of first radii. A region that shrinks below the first has collapsed."""
SETTLED = 3e-6
"""A step this short has found the point, as well as the value."""
SAME = 3e-7
"""Ends this close are one point, and CMA-ES has located one when its step is as short."""
MODEL_HOPE = 1e-3
"""A search stops when its model predicts less than this share of its gap."""
MODEL_VARIATION = 0.3
"""Provided that its region's costs vary by less than this share."""
DIFFERENCE = 1e-4
"""The step of the finite differences that give a condition's Hessian."""
POLISH_RADIUS = 3e-5
"""The least first radius of a search that finishes a basin."""
CRAWL = 6, 24
"""A search is stuck after this times (D + 5)^2 evaluations; the latter if curvature is steady."""
FAILURES = 3
"""Or after this times D + 2 failures, if those are most of its evaluations."""
ZOOM = 6.0
"""Searches compare their scales at each such factor on the radius."""
KINK = 0.6
"""Curvature that grows as this power of the zoom is no smooth basin's; a kink's power is 1."""
ROUNDING = 1e-5
"""Roughness under this share of the depth, at the bottom of a smooth basin, is from rounding."""
HURRY = 300
"""A stuck search is put off with fewer evaluations left a dimension, or near the bottom with fewer
made."""
FIRST_SCALE = 0.3
"""A search that takes over from another begins at this share of the scale there."""

# The evolution strategy
OVERSTATED = 20
"""The variation over a window of generations is about this many times what is left to gain."""
EVOLUTION_HOPE = 0.2, 0.03
"""A search stops when the variation is under this share of its gap: early on, and in a long run."""
EXACT = 3e-5
"""The same, for an end that difference mutations will be made from."""
FINEST_STEP = 1e-16
"""A shorter step moves no point of the cube."""
HANDOVER_GROWTH = 1.3
"""The factor on the default population after a trust region has got stuck."""

# Feasibility restoration
RESTORATION_STEPS = 8
"""It gives up after this many steps, and one more a dimension."""
RESTORATION_SHRINK = 0.7
"""The factor on its radius after a step that gains nothing."""
RESTORATION_MARGIN = 0.15
"""A step aims inside each constraint by this share of its distance from the farthest."""

# Noise
REPEATS = 4
"""The results that measure the noise, or that show a failure to be no chance."""
JITTER = 1e-14
"""Points this close differ only by noise, yet history does not answer for them."""
DEVIATIONS = 4
"""A difference of this many standard deviations is no chance."""
SIGNAL = 10.0
"""A response surface takes over where costs vary by less than this many deviations."""
NOISE_HOPE = 0.3
"""Its first pass ends when it expects to be within this many deviations of the bottom."""
PASS = 2, 6
"""The fewest evaluations, for each of D + 1, of a first pass and of a later one."""

# Telling basins apart
STOPS = 0.38, 0.71, 0.12
"""Where a segment is probed, from its worse end. No simple fractions: lattices dip there."""
CHORD = 2e-3
"""Ends this close are one, even if the segment between them breaks a constraint."""
CERTAIN = 100.0
"""Models stand in for the test if they predict this many times the doubt in either cost."""
APPROACH = 0.4
"""How far a search must close in on a known basin, at most, before it is tested against that."""
AUDIT = 4
"""One in so many searches that seem bound for a known basin goes on, in case that has a twin."""
ONE_SIDED = 20, 200
"""A constraint gets a warning if it is 0 this often, and never lower, within so many results."""
BESIDE = 0.01
"""An unfinished point this near a listed basin is taken to be in it."""
FLAT = 0.01
"""A basin may be a valley if its least curvature is under this share of its greatest."""
STRIDE = 0.06
"""The step along a valley's floor that shows whether it is level."""
WINDING = 4
"""Among valleys, an end is tested against this many of the nearest."""
CUTS = 64
"""The most points of a path along a floor, and the most that a basin keeps of its own."""
WALKING = 0.04
"""The share of evaluations that may go on looking for valleys, until one is found."""

# The archive
CAPACITY = 1000, 2000, 10_000
"""The most basins that it holds: of any kind, in the range of interest, and tied with the best."""
FUNNEL = 0.15
"""A funnel this wide, as a share of the cube's diagonal, counts in full."""
PROGRESS = 3.0
"""What getting all the way down a funnel is worth, in optima. It takes many tries."""
NEW_BEST = 0.15
"""The least that a new best basin is worth."""
FADE = 0.7
"""An optimum at the far end of the range of interest counts for (1 - this) cubed."""
RUGGED = (0.02, 6), (0.1, 30)
"""More than so many basins, each within such a share of the diagonal of a better one, are the
local minima of one rugged funnel."""
SHOWN = 3
"""How many of such a funnel's best are listed, besides those in the range of interest."""
REREAD = 0.02
"""It is rebuilt when this share of history has come from elsewhere since the last time."""

# The chance of more
POOR_SINGLETON = 1 / 3
"""A basin that was found once and is of no interest counts for this share of one that is."""
UNSEEN_PRIOR = 0.5, 2
"""The singletons and the arrivals that are added to those counted, as few arrivals prove little."""

# The bandit
FADING = 0.3
"""Yields and costs fade over this share of the run so far."""
CURIOSITY = 0.3
"""Priors grow by this for each recent find, so that a strategy on a run cannot starve the rest."""
FRUITLESS = 30
"""A prior halves after this many fruitless plans, down to the next share of itself."""
LEAST_PRIOR = 0.3
HORIZON = 100
"""Evaluations: the least memory of the bandit, and the most that an idle strategy is charged."""
IDLE = 0.2
"""That charge grows by this share, of itself and of the horizon, each time."""
ARMS = {
    # prior share, first guess at a plan's cost a dimension, results a dimension until it counts
    "design": (0.2, 15, 0),
    "predicted": (0.4, 5, 0),
    "transfer": (2.0, 2, 0),
    "repelled": (0.4, 100, 3000),
    "hopping": (0.4, 100, 3000),
    "crossover": (0.08, 2, 0),
    "symmetry": (0.3, 1, 0),
    "difference": (0.3, 2, 300),
    "polish": (0.05, 10, 0),
}

# Restarts
REPELLED_DRAWS = 20, 3000
"""A restart begins at the least repelled of so many random points."""
REPELLED_STEPS = 0.025, 0.07
"""Small enough to stay out of the big funnels, large enough to average over ruggedness."""
REPELLERS = 20
"""How many of the most isolated basins repel a restart."""
GROWTH, GROWTH_PACE = 1.5, 300
"""Populations vary by the first factor, and grow with a parent's tries over the second times D."""
HOP_STEPS = 0.01, 0.2
"""As shares of the funnel's width. A hop starts the larger of them away from its parent."""
RIVAL = 1.5
"""A hop's end is located exactly if it is within this many gaps of where it started."""
TIRING = 1000
"""Evaluations a dimension after which a basin is half as likely a parent, and polishing is due."""

# Guesses
FOCUS = 1.5
"""Outside the range of interest, a basin's weight falls as this power of its rank."""
MATES = 0.9, 0.03
"""The share of parents that come from the range of interest: mostly, and in a hunt for funnels."""
LATTICE = 0.7
"""The share of difference mutations that walk down a funnel, or that keep to a parent's equals."""
POOL = 40
"""The most local minima of a funnel whose differences are used."""
LATTICE_REACH = 0.3, 1.5
"""How far from its parent they lie, in its nearest-better distance. A guess aims as far past."""
HALVES = 0.2
"""The share of differences that are halved: the optima known may be every other one."""
NOVELTY = 0.02
"""A guess must miss each known point by this share of its move."""
NEAR_MISS = 0.15
"""A guess within this share of the depth of its parent is worth a search."""
GUESS_RADIUS, CHECK = 0.1, 0.03
"""The first radius of that search, and of a mere check, in the distance to the nearest basin."""
MATCH = 2e-3
"""Coordinates this close are taken to be one another's image."""
GUESSES = 4, 24
"""A block of guesses grows from the first size to the second, as results become plenty."""
DRAFTS, RETRIES = 6, 3
"""How many are drawn for each that is wanted, and from how many parents if none is new."""
REMEMBERED = 512
"""How many recent guesses are not made again, and how many overdue blocks still count."""
