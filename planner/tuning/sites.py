"""Tuning values for `planner.scenarios.sites`. Gains are shares: 1e-3 is a tenth of a point."""


class QuickSites:
    """The model that proposes sites."""

    CANDIDATES = 900  # the most that it weighs; the replay then tries the junctions between them
    POINTS = 8_000  # calls in all shifts together. More are slower, and less noisy.
    FEWEST_POINTS_A_SHIFT = 500
    BUSY_CHANCE = (0.02, 0.8)  # the range of a unit's
    MOST_MOVES = 3  # of units to one site in a shift
    RIVALRY = 0.08  # a site gets a unit by degrees as it passes the best old post, over about this share of its worth
    STARTS = 4  # of its greedy choices of several sites are bettered, in so many
    SWEEPS = 2  # over the sites, in which each is chosen afresh


class SiteSearches:
    """How far the replay looks. A trial is a what-if's `moved` answer; a screening keeps a trial's units."""

    MOST_SITES = 10
    LEAST_GAIN = 3e-4  # a site that adds less is not proposed, and no station is moved for less
    # Trials are this over the units of all shifts, each shift counting as OVERHEAD_UNITS more. Time is not used,
    # so that the answer is the same on any machine.
    WORK = 1_300
    OVERHEAD_UNITS = 15
    SMALL_NETWORK_NODES = 20_000  # such a town is quick to load and to route, which leaves time for
    SMALL_NETWORK_FACTOR = 4  # so many times the work
    DRIVING_FACTOR = 1.5  # how much dearer a trial is where units drive to their posts,
    POLISH_FACTOR = 2.5  # and where the whole plan is rearranged
    TRIALS = (4, 60)  # the fewest and the most
    ROUNDS = 5  # the first tries the quick model's proposals, and each other those of a screening
    SCREENED_A_TRIAL = 8  # sites that are screened in a round, for each trial of the search,
    SCREENED = (48, 400)  # within these
    SLOW_SCREENING_DIVISOR = 3  # fewer with kinds or requirements, whose figures take longer
    JOINT = 5  # of each site's best stand-ins are also screened in pairs
    FEW_TRIALS = 12  # with no more, a trial leaves out the search for `restored`, which seldom betters `moved`;
    SAME_SITE_METRES = 200  # and a choice this near to one that was tried gets none
    PROPOSED_EVERY = 3  # after the first round, one trial in so many is of the quick model's next proposal
    HOPELESS = 4e-3  # sites that screen this far under the best trial get none
    RESAMPLES = 400  # of the log's days, to measure what choosing flatters a gain by


class OtherSites:
    """Those that are listed as nearly as good."""

    LISTED = (4, 6)  # in a large study and in a small one; at least one for each chosen site
    APART_METRES = 1_000  # from each other and from the chosen ones,
    APART_OF_SPAN = 0.1  # or this share of the area's diagonal, if that is less
    KEPT_SHARE = 0.5  # of what the chosen site adds,
    NEAR_GAIN = 3e-3  # or else it is within this of the best


class GainMaps:
    """The map of the gain from a station at every place."""

    PLACES = 900  # at which the quick model is worked out
    NEIGHBOURS = 6  # of those, that each point of the map is a mean of
    CHECKS = (1, 8)  # further sites that are replayed to scale it, in a large study and in a small one
    CHECK_STEP = 3  # they are every so many of the model's best places, so that they span its range
    SCALE = (0, 4)  # the range of the factor
