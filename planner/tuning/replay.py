"""For `simulation/` and `replay/`."""

# Numba reads only plain globals, so these are in no class.
MOST_TONES = 12  # rounds of the older procedure, after which the nearest agency is taken to answer
SPARING_A_UNIT = 0.02  # of a late call: what a hint gives for sparing a farther unit where the outcome is the same
TICK_MINUTES = 20  # between the moments at which spells away may start; fewer are smoother and slower
WARM_UP_MINUTES = 180  # before a call, in which spells are started; few last longer


class Habit:
    """Spells away, and the error of dispatch's map."""

    # A log shows how much of the time units are away far better than for how long at once, which matters little.
    SPELL_MINUTES = 60  # on average
    SPELL_SHAPE = 4  # of their gamma distribution
    QUANTILES = 64  # that stand for a distribution; more reach farther into its tails, and slow the choice of a unit


class Samples:
    """Making calls ready for the replay."""

    NEARBY_CALLS = 20  # of which a drawn call copies one, where the sort of call decides which units go
    NEAR_POSTS = 8  # listed with each call. With fewer, dispatch must more often look through every post.
    LEAD_IN_MINUTES = 180  # at least: of calls before a shift, whose units may still be out when it starts
    LEAD_IN_QUANTILE = 0.98  # of busy times, where that is longer
    TRANSPORT_SHARE = 0.7  # of calls, where neither the log nor the configuration tells


class Bands:
    """Smoothed demand is scaled back to the log's share of calls in bands of drive time from the stations."""

    EDGES = (0.5, 0.75, 1, 1.5)  # as shares of the standard's reach
