"""For `levers/`."""


class Aims:
    """The delay that the `delay` lever assumes."""

    QUICKEST = 0.25  # of logged calls, which already have it; fewer makes a bolder aim. The docs say "quarter".
    LEAST_SAVING_MINUTES = 0.05  # off the mean delay, for the lever to be worth a step
    FEWEST_CALLS = 50  # timed, for a shift's or a station's delay to be listed; fewer lists luck as merit
    LATE_PRESSES = -0.1  # a lower correlation of delay and travel says that crews press "en route" while driving


class Alone:
    """The plans for each lever without the others, of which only the figure is kept."""

    FEWER_CALLS = 3  # times as few are drawn for their searches; more is quicker, and finds a little less


class Promises:
    """The standard that could be promised."""

    STEP_MINUTES = 0.25  # its minutes are rounded up to this
    MOST_STEPS = 120  # beyond the percentile itself, in search of one that is sure; with none, nothing is promised


class Listing:
    """What is worth saying of a step."""

    LEANING = 0.02  # a change in an area's share that is named though its interval has zero; less names chance
    UNSPENT = 0.02  # of today's cost, that a step may leave over and still be "at today's cost"; shifts come whole
    GIVEN_UP = 0.005  # a fall in the share on time that is named beside a saving
