"""For `placement/` and `scenarios/`. A gain or a loss is a share of calls unless it says otherwise."""


class Searches:
    """What all three searches of a shift share."""

    REAL_GAIN = 1e-4  # a move that gains less is chasing noise
    EQUAL_SERVICE = 5e-4  # two orders within this serve equally well
    HIGHER_FIGURE = 1e-5  # the least rise that counts as one, while units are added towards a target
    FRUITLESS_UNITS = 8  # in a row that bring no rise, before a target under the ceiling is given up
    MOST_UNITS = 2_000  # in one shift
    BISECTED_THIRDS = (2, 4)  # of the first guess at a large fleet: the range of sizes that is halved
    SIZING_ROUNDS = 2  # of polishing and then adding units, before any are dropped
    KEPT_RUNS = 6  # replays; the best of a few orders that were just scored is often asked for its hints
    FEW_SHIFTS = 4  # up to these, two policies are planned at once where they are compared
    # A post that answers a share r of its dispatches counts as r ** this of a unit in the quick models, and as
    # r ** HINT_TRUST_POWER in a hint. Both are above 1 since a failure also costs the minutes for acknowledging.
    TRUST_POWER = 4
    HINT_TRUST_POWER = 2


class Standing:
    """The search for units that keep their posts."""

    TRIED_ADDS = 5  # moves that are replayed in full, of those that look best; more is slower and seldom better
    TRIED_DROPS = 4  # and twice as many of the posts not tried before
    TRIED_SWAPS = 3
    RIVAL_HINT = 0.6  # a unit is tried at another post only if that one's hint is this share of its own post's
    MOST_SWEEPS = 4
    NEIGHBOURS = 8  # the posts that a change at one of them may unsettle
    CALLS_TO_SWAP = 300  # drawn for each unit; with fewer, swaps fit the noise and do worse on the log


class Moving:
    """The search for units that move up."""

    NOISE = 4e-4  # two orders send different units to the same calls, which moves a score by about this at random
    NEAR_MISS_NOISES = 2  # a move that the quick model dislikes must gain so many times the noise
    TRIED_MOVES = 12  # of single units, replayed in full
    LAST_RANKS = 40  # only these are tried for a drop or a move; the earlier ones are needed anyway
    MANY_POSTS = 2  # for each unit; with more, there are many good orders, and a wider look pays
    WIDE_SHAKES = 16  # other good orders that are then tried
    NARROW_SHAKES = 4  # and otherwise, unless the search only mends an order that was polished
    # A larger fleet is sized by halving, and has no integer program: that could see only a few dozen demand points.
    MANY_UNITS = 45
    PROGRAM_SITES = 30  # the posts that the integer program chooses among
    AMPLE_ABSENCE = 0.3  # in placing the ample fleet with which busy units are counted; it hardly matters


class Large:
    """The search for a fleet of hundreds."""

    LOAD = 40  # units busy on average, above which one more changes a replay by less than chance does


class Covering:
    """The quick model of a posting order."""

    MOST_SWEEPS = 6
    REAL_GAIN = 1e-6  # relative; less is rounding
    SHAKEN_UNITS = 4  # that go to random posts in one shake
    MOST_FLEET_FACTOR = 3  # in guessing a fleet's size, it looks up to so many times the least,
    MOST_EXTRA_UNITS = 60  # and a unit more for each post, up to so many
    RARE_LEVEL = 0.01  # of the time: the program leaves out numbers of free units that are rarer
    DEPTH = 3  # covering units that the program counts at one point
    PROGRAM_ROWS = 1_500  # demand points times levels; a larger program is solved on a sample


class Erlang:
    """The quick model of standing units."""

    POINTS = 20_000  # of demand
    NEGLIGIBLE = 0.003  # a chance of finding every unit busy that is not worth another unit
    # In demand points times units. A larger program takes minutes, and one on a sample is worse than the greedy answer.
    LARGEST_PROGRAM = 200_000
    USUAL_FLEET = 50  # [search] min_gain is meant for up to so many units, and is scaled down for more


class Aims:
    """What a search maximises."""

    POINTS = 12_000  # calls that stand for the sample in the quick models
    LONGEST_MINUTES = 60  # a response counts towards a mean up to this
    DONE_BY_OTHERS = 0.1  # of its weight, that a call keeps for one kind's quick models if another kind was in time
    QUICK_LONGEST_MINUTES = 20  # and up to this in the quick models


class Settling:
    """Making the shifts' orders hold together."""

    MOST_ROUNDS = 30
    WORKLOAD_SLACK = 0.9  # of the log's work, that max_busy_fraction starts from; the replay has the last word


class Trading:
    """Trading units between shifts, for a contract or a budget."""

    MOST_ROUNDS = 14
    FRUITLESS_ROUNDS = 2  # in a row, before it stops; one more while a requirement is still missed
    LESS_SHORTFALL = 1e-5  # a round is fruitful if it brings this,
    FEWER_LATE_CALLS = 1e-4  # or this within a budget,
    FEWER_HOURS = 3e-3  # or this share of the unit-hours
    CORRECTIONS = 3  # of the floors, where the exact replay does not bear out the program's choice
    SKETCHED_FLEETS = (0.4, 0.55, 0.7, 0.85, 1.2, 1.5)  # times the first, so that the search starts near the right size
    STEPS = 2  # units more and fewer that a shift offers in a round,
    UNITS_A_STEP = 25  # and one more step for so many units
    SHORTFALL_COST = 2_000  # of missing a requirement by all its calls, in weeks of unit-hours or of late calls
    LATE_COST = 0.02  # likewise of late calls, where hours are minimised: it only breaks ties
    EVERY_CALL_WEIGHT = 0.05  # that all calls keep beside the prices, so that none is given up for nothing
    EVERY_CALL_WEIGHT_IN_BUDGET = 0.2
    SURVIVAL_WEIGHT = 2.0  # likewise, of survivors where the budget is spent on them
    USUAL_RESPONSE_MINUTES = 8  # puts a goal on a mean on the scale of a goal on a share
    DRAWN_WORTH_CALLS = 4_000  # with so many logged calls in a shift, they and the drawn ones count the same
    AMPLE_LOG_CALLS = 40_000  # with so many, the drawn ones are not asked
    UNREACHED_MINUTES = 600  # in a mean, for a call that no unit ever reaches
    PRICED_REQUIREMENTS = 3  # whose cost gets a search of its own; the others' is read from the offers so far
    PRICING_ROUNDS = 3  # of such a search


class Mixing:
    """Several kinds of unit in one shift."""

    FIRST_RESERVE = 1.3  # times the units that let each kind's queue clear; the trading sizes the fleet from there


class FirstShares:
    """The first sharing of a budget, before any trading."""

    QUIET_LOAD = 4  # added under the square root, so that a quiet shift gets a reserve too
    MOST_FOR_LOAD = 10  # a shift gets at most so many units for each that is busy,
    MOST_FOR_POST = 3  # and so many more for each post


class Optimism:
    """What a plan is flattered by, on the log that it was fitted to."""

    SHIFTS_TRIED = 4
    POINTS = 6_000  # of demand, on which posts are chosen
    SCORED_CALLS = 20_000  # at most, on which they are scored
    # From half the days to all of them. Optimism falls as 1/n where the best posts are clear, and else as 1/sqrt(n).
    WHOLE_LOG = 0.6
    SHORT_LOG_CALLS = 10_000  # with fewer, the days are split in
    SHORT_LOG_SPLITS = 3  # so many ways, and not one
    FEWEST_DAYS = 3  # between the first call and the last; with fewer, calls are split and not days
    IMPROVED_UNITS = 60  # a larger fleet is placed greedily
    BUSY_SHARE = (0.05, 0.9)  # bounds on the chance that a standing unit is out
    TOO_SMOOTH = 0.015  # if drawn calls flatter by more, the log's calls bunch, and shifts are judged on their own
    FEWEST_OWN_CALLS = 200  # if they have so many
    NOISY_GAP_CALLS = 3_000  # with so many, the chance in a measured gap is as large as such gaps are


class Corners:
    """Choosing street corners."""

    COUNT = 100
    CANDIDATES = 1_200  # junctions
    POINTS = 6_000  # of demand
    APART_METRES = 300  # from the existing posts, and from a corner that is ruled out
    ABSENCES = (0.2, 0.12)  # chances of an empty post that orders are made for,
    STANDING_ABSENCE_FACTOR = 2  # times this without full move-ups
    # A model counts a unit on its way as reaching nothing, so its target is lowered by its absence divided by this.
    TARGET_RELIEF_DIVISOR = 10
    UNITS_A_POST = 3  # at an existing one, at most; a corner holds one
    ROUNDS = 4  # of other good orders,
    SHAKEN_FLEET = 40  # for fleets up to this size
    HELPFUL_CANDIDATES = 300  # junctions, where one new post is suggested
    STILL_LATE = 0.2  # of a call's weight, for each existing post that reaches it
    STILL_LATE_AFTER_NEW = 0.1  # and for each suggested one


class Classic:
    """The published method."""

    POINTS = 50_000  # of demand
    MOST_PATTERNS = 4_000  # beyond so many distinct ones, the program sees an even sample
    # Where it runs only for comparison:
    YARDSTICK_POINTS = 20_000
    YARDSTICK_SECONDS = 5  # for each integer program
    LARGEST_YARDSTICK = 100_000  # demand points times posts; beyond it, posts are opened greedily


class Curves:
    """Service against the size of the fleet."""

    STEPS = (-10, -7, -5, -3, -2, -1, 1, 2, 4)  # in units,
    UNITS_A_STEP = 40  # for each so many of the fleet
    FAR_FLEETS = (1.4, 2, 3)  # times the fleet, towards the ceiling
    PRICES = 60  # of a unit-hour, at which the shifts' curves are mixed
    LOWEST_PRICE = 1e-4  # of all calls, for the plan's whole unit-hours


class Advice:
    """What would help where a target is missed."""

    NEW_SITES = 3
    POINTS = 1_500  # of demand, on which they are chosen
    SHIFTS = 7  # that get remedies: the busiest of those that miss the target
    LISTED_AREAS = 5  # beyond every post
    NAMED_AREAS = 3  # of those, in a sentence
    WORTH_SAYING = 5e-4  # a smaller gain or cause would be shown as 0.0 points


class Lean:
    """The search for crews that dip under the need."""

    DIP_MINUTES = 60
    MOST_TRIES = 40  # lowered needs


class Regaining:
    """Restoring a baseline's service, where the target was beyond the baseline too."""

    CORRECTIONS = 3  # of the floor, where the exact replay does not bear out the program's choice
    SHORTFALL_COST = 2_000  # of missing it by all calls, in weeks of unit-hours
    TIE_BREAK = 0.02  # what all calls on time are worth, likewise: of equal hours, the better service


class Closures:
    """Of roads and hospitals."""

    NEARLY_ALL_TRANSPORTS = 0.95  # with this share cut off, it is as if every hospital had closed


class Answers:
    """What a scenario's answer lists."""

    LISTED = 10  # districts and posts
    NAMED_SHIFTS = 3  # in a sentence; more are only counted
    NAMED_SCENARIOS = 4  # likewise, of those that a ranking cannot tell apart
    SMALL_CHANGE = 0.005  # of the share on time; within it, as for one station of a city, points get a second decimal
    FEWEST_CALLS_A_YEAR = 0.5  # a smaller change would be shown as none
