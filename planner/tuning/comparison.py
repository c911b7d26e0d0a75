"""Tuning values for `planner.comparison`. docs/changes.md gives these figures to users, so change it with them."""


class Controls:
    """Which areas measure the drift between two logs."""

    # An area is untouched if its predicted change is within both. More gives a steadier drift, which leans more on
    # the model.
    UNTOUCHED_SHARE = 0.005
    UNTOUCHED_MINUTES = 0.05
    WANTED_SHARE_OF_CALLS = 0.25  # with less untouched, the least touched join them; more is steadier, and less pure
    # The most that those may be touched, relative to the mean area. Nearer 1, the audit would only echo the prediction.
    MOST_TOUCHED = 0.5
    FEWEST_CALLS = 100  # in each log; with fewer, the drift is uncertain by over 14 points


class Drifts:
    """The quantile shift between the controls' responses in the two logs."""

    MOST_SLICES = 40  # of equal weight; more follow the drift's shape more closely, and are noisier
    CALLS_A_SLICE = 50  # the fewest, in the shorter log
    NEAR_STANDARD_MINUTES = 1  # on each side, to measure the density of responses there; less is noisier
    FEWEST_AREAS = 5  # of the controls, to measure how far areas drift apart


class Audits:
    """When two logs can tell a change, and how its intervals are found."""

    FEWEST_CALLS = 20  # of a group in each log; with fewer, a normal interval would mislead
    FEWEST_DAYS = 5  # of each log; fewer say too little of how days differ
    SHORT_LOG_DAYS = 60  # a shorter one gets a warning: it is one season's, and crews may still be settling in
    RESAMPLES = 200  # they give an interval's width to about 5%; more are slower
