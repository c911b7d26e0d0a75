"""For `evaluation/`. A gap or a chance is a share of calls unless it says otherwise."""


class Sources:
    """Which calls judge a shift. Asking for more logged ones trades the log's own luck for a model of the demand."""

    CALLS_TO_JUDGE = 500  # in the whole log; with fewer, even a given deployment is judged on drawn calls
    CALLS_TO_SIZE = 3_000  # in one shift, to size its fleet on the log: chance then moves its share by 0.4 points
    CALLS_TO_COPY = 50  # in the whole log; with fewer, positions come from the density surface


class Drawing:
    """The Poisson calls of one shift."""

    CALLS = 30_000  # a tenth of a point is then 30 calls; more are steadier and slower
    MOST_WITH_LEAD_IN = 4  # times that, with the calls of the hours before; it bounds the time for a quiet shift


class Doubts:
    """What widens an interval, beyond the chance in the calls. Larger values make more verdicts too close to call."""

    SEASON = 0.1  # how far a short stretch's call rate lies from the year's, as do the months of Virginia Beach's log
    OPTIMISM_ERROR = 0.5  # the standard error of the optimism, as a share of it
    UNSEEN_CHANGES = 2  # calls that might have fared otherwise between two replays, besides those that did
    BUSY_TIME_SCATTER = 1.5  # E[t^2] / E[t]^2 of a job's busy time t: 1 if all are alike, and 2 if exponential


class ModelErrors:
    """What the interval of a change allows for error in the model: see `ModelError`. More is more cautious."""

    # The least of each. The model was fitted to the log that measures them, and a real change has effects besides.
    LEAST = (0.06, 0.1, 0.02)
    # Where the log names no origin: what London's log measures, and what the twins' logs without origins need.
    ASSUMED = (0.15, 0.3, 0.06)
    GUESSED_DEPLOYMENT = 1.5  # multiplies them where today's deployment is fitted or unknown
    FEWEST_AREAS = 5  # to measure their scatter
    MOST_FROM_SHARE = 0.5  # the relative error that `answered_share` may give an area where few calls change station


class Grouping:
    """Adding up values by logged call. It changes only the speed."""

    SPARSE_CALLS = 20  # in the log for each value; with more, renumbering is quicker than a bin for every call


class Lateness:
    """What a late call is put down to."""

    GOOD_DELAY_MINUTES = 1  # only delay beyond this is blamed; docs/methods.md and the reports say "one minute"


class Months:
    """The chance of passing in one month."""

    LEAST_COVERED = 0.5  # of a month, for its call rate to count; less admits noisier rates
    NORMAL_POINTS = 21  # that stand for a normal distribution; more are smoother and slower


class Posting:
    """The posting order of a deployment that has none."""

    POINTS = 2_000  # of demand; more are truer and slower
    TAKEN_SOON = 0.1  # the chance that a free unit is gone before the next call near it; more favours double cover
    BACKUP_DISCOUNT = 10  # the backup standard counts so many times less, and so decides only with few units left


class Districts:
    """Each post's share of the work."""

    POINTS = 20_000  # of demand; more are truer and slower


class Calibrating:
    """Checking the fitted travel times."""

    LEFT_OUT_EVERY = 4  # days; prime to 7, so that every weekday has its turn. Fewer leave less to fit.
    FEWEST_KEPT = 0.5  # of the trips that a fit needs, on the other days, for the check to be made
    CHECKED_MINUTES = (1, 30)  # trips outside these are mostly missed presses; `planner calibrate` names them
    DRAWS = 20  # of each call's luck, for the predicted share; more are steadier and slower
    SHOWN_ROAD_MINUTES = (1, 2, 4, 6, 8, 12)  # at which the curves are listed


class Validating:
    """Replaying today's deployment beside the log."""

    REPLAYED_CALLS = 150_000  # a shorter log is replayed several times, to even out the model's own luck,
    MOST_REPLAYS = 12  # but no oftener than this; more is slower
    CALLS_FOR_ORIGINS = 400_000  # in place of the first, since another station answers few of an area's calls
    FEWEST_AWAY = 10  # calls that an area's own station answered, and that others did, for the two to be compared
    LOAD_GROUPS = 5  # at most; more show the trend with load more finely, and each less surely
    CALLS_A_GROUP = 150  # for each group that is made
    BUSIEST_GROUP = 0.5  # its size beside the others': a small one shows where a fleet runs short
    FEWEST_IN_BUSIEST = 50  # calls, or it joins the next


class Agreeing:
    """When the model agrees with the log. Wider gaps pass worse models, and narrower ones fail useful ones."""

    WHOLE_GAP = 0.025  # in the share on time of all calls
    PART_GAP = 0.05  # and of a shift, a district or a load group
    MEDIAN_GAP_MINUTES = 0.5
    P90_GAP_MINUTES = 1.0  # or, if it is more, the logged 90th percentile over
    P90_GAP_DIVISOR = 10
    CHANCE_ERRORS = 2  # standard errors that are allowed besides
    LEAST_VARIANCE = 0.01  # of one call's being on time, so that a share near 0 or 1 is still allowed some chance
    P90_ERROR_RATIO = 2  # the 90th percentile's standard error over the median's, roughly
    CALLS_OFF = 0.2  # that may lie in shifts, or in load groups, that differ
    CALLS_OFF_IN_DISTRICTS = 1 / 3  # likewise; more, since today's units at each station are partly a guess
    FIRST_DUE_GAP = 0.04  # in the share that the nearest station answers
    AWAY_GAP_MINUTES = 0.25  # in the time lost when another does, over all areas; or, if it is more,
    AWAY_RATIO = 0.2  # this share of the logged time
    AREA_AWAY_GAP_MINUTES = 0.5  # likewise, in one area
    AREA_AWAY_RATIO = 0.5
    TOO_MANY_OUT = 0.02  # of calls, that got a unit although the deployment had none left


class Cautions:
    """When a user is warned. Stricter values warn oftener, and are heeded less."""

    SHORT_LOG_DAYS = 84  # a shorter log misses the seasons
    FEW_CALLS = 100  # logged, to judge a requirement by
    DELAY_GAP_MINUTES = 0.25  # between a stated delay and the log's median
    FEW_CLEARED = 0.5  # of jobs with a time of clearing; with fewer, the default busy time may be to blame
    MANY_UNLISTED = 0.2  # of calls, whose code is not in the table of determinants


class Naming:
    """How many things a sentence names before it only counts them. More is exact, and harder to read."""

    UNPLANNED_SHIFTS = 5
    DRAWN_SHIFTS = 3
    UNMET_PARTS = 2  # shifts or requirements, in a plan's summary
    DIFFERING_PARTS = 3  # in a finding
