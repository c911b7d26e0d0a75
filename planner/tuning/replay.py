"""For `simulation/` and `replay/`."""

# Numba reads only plain globals, so these two are in no class.
MOST_TONES = 12  # rounds of the older procedure, after which the nearest agency is taken to answer
SPARING_A_UNIT = 0.02  # of a late call: what a hint gives for sparing a farther unit where the outcome is the same


class Samples:
    """Making calls ready for the replay."""

    NEAR_POSTS = 8  # listed with each call. With fewer, dispatch must more often look through every post.
    LEAD_IN_MINUTES = 180  # at least: of calls before a shift, whose units may still be out when it starts
    LEAD_IN_QUANTILE = 0.98  # of busy times, where that is longer
    TRANSPORT_SHARE = 0.7  # of calls, where neither the log nor the configuration tells


class Bands:
    """Smoothed demand is scaled back to the log's share of calls in bands of drive time from the stations."""

    EDGES = (0.5, 0.75, 1, 1.5)  # as shares of the standard's reach
