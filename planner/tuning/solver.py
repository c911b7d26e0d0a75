"""The integer programs of `placement/solver/`, and the crew schedule of `placement/crews.py`."""


class Precision:
    """How far the solver's floating-point answers are believed."""

    SCALE = 1e4  # shares are multiplied by this, so that HiGHS's absolute tolerances lie far below one call
    WHOLE = 1e-4  # a value this near a whole number is one; HiGHS itself allows 1e-6, so less would refuse its answers
    GAP_DECIMALS = 6  # of a reported gap; more would show rounding as a gap
    TINY = 1e-12  # stands in for zero in a divisor, and forgives the rounding of a sum


class TimeLimit:
    """For a covering program whose caller sets none."""

    SECONDS = 60  # more closes the gap of harder cases; an answer that is cut short depends on the machine


class FewestSites:
    """The fewest sites that cover a given demand."""

    DEMAND_SLACK = 1e-7  # of all demand, forgiven so that rounding never costs a site; more could drop a real call
    BOUND_SLACK = 1e-6  # sites; taken off the solver's bound before it is rounded up, or 3.0000001 would prove 4
    COUNT_TIME_SHARE = 0.5  # of the time limit, to find how many sites; the rest finds which of them cover most


class Seeding:
    """Programs whose answer only starts a search: the expected cover and the nested table."""

    MOST_NODES = 1  # the root node only; more would spend time on gains that the search finds anyway
    RELATIVE_GAP = 0.002  # near enough to stop; the programs' model of the service errs by more than this


class OneOfEach:
    """The choice of one option from each group."""

    MOST_NODES = 500  # of branch and bound; more proves hard choices, and slows every round that asks for one
    RELATIVE_GAP = 1e-5  # near enough to stop; more could leave a unit-hour unsaved
    BUDGET_SLACK = 1e-6  # hours by which rounding may carry a choice over the budget


class Shortlist:
    """The Lagrangian reduction of a maximal cover. All but `SLACK` trade its time against the solver's."""

    ROUNDS = 500  # of subgradient steps; more rule out more sites, ever more slowly
    FIRST_PRICE = 0.5  # of a point's weight: the middle of the range that a price may take
    FIRST_STEP = 2.0  # times Polyak's step, and the most that converges; less is steadier and slower
    STEP_DECAY = 0.992  # each round; lower settles sooner, on a looser bound
    MOMENTUM = 0.7  # the part of the last direction that is kept; more damps zigzags, and turns more slowly
    SWAP_INTERVAL = 20  # the fewest rounds between searches for a better choice, which cost more than a round
    SWAP_COST_DIVISOR = 20  # the interval grows by the square of the sites to choose over this, as swaps' cost does
    SLACK = 1e-9  # of all demand; a smaller difference is rounding, and neither rules a site out nor makes a swap


class CrewSchedule:
    """The crews that cover a week."""

    MOST_NODES = 1_000  # of branch and bound for each program; more proves harder weeks, and takes longer on them
    MOST_NODES_FOR_STARTS = 10**6  # for the fewest possible start times: a tiny program, whose answer must be proved
    RELIABLE_BRANCHINGS = 0  # trials before HiGHS trusts a pseudocost; its default of 8 buys fewer but far dearer nodes
    COST_STEPS = 20  # kinds' costs are rounded to this part of the cheapest; it matters only where max_starts binds
    FAVOURITE_START_MINUTE = 6 * 60  # of equal schedules, the one with starts soonest after this is taken
    # Remaining ties go to the least sum of round(SCALE * sqrt(j + OFFSET)) over the crews, where j numbers the duty.
    TIE_BREAK_SCALE = 1000  # more makes equal sums rarer, and gives the solver larger numbers
    TIE_BREAK_OFFSET = 100  # more makes the duties' costs more alike, and their steps more even, so that more sums tie
