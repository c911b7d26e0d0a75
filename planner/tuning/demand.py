"""Tuning values for `planner.demand`: when and where calls come, and how long they keep a unit."""


class JobTimes:
    """Which logged times of a job are believed. Looser limits keep more real jobs, and more forgotten presses."""

    USUAL_MINUTES = 240  # dispatch to clear: up to this, a job is believed as logged
    LONGEST_MINUTES = 720  # up to this it is believed on evidence, and beyond it never
    LONG_QUANTILE = 0.9  # of the log's busy times: the length of this service's long jobs
    LONG_MULTIPLE = 2  # a job within so many times that length needs no transport to explain it
    ENOUGH_JOBS = 100  # to trust that quantile
    OVERLAP_MINUTES = 1  # by which two jobs of one unit may overlap, as stamps are rounded
    SHORTEST_TRIP_MINUTES = 0.25  # anything less is no drive
    AT_SCENE_MINUTES = 1  # dispatch to arrival: within this, and with no drive, the unit was already there
    LATEST_FURTHER_MINUTES = 180  # after its call, by when a replay asks for any further ambulance


class ShiftCalls:
    """When a shift's own calls stand for it."""

    FEWEST = 50  # calls; with fewer, all shifts' are used, which is steadier and less its own


class OffRoad:
    """Calls that lie away from the streets."""

    ROADSIDE_METRES = 500  # a call within this of a street node is taken to be on it; covers long blocks
    KPH = 30  # the speed over the rest of the way
    WARNING_SHARE = 0.02  # of located calls off the road, above which roads are probably missing


class Outages:
    """When a gap in the log is an outage. A missed one lowers the rates, and a false one raises them."""

    FALSE_ALARM = 1e-3  # the chance that a complete log is given any outage; likewise, any thin day
    SHORTEST_MINUTES = 60  # a shorter gap is never one, however busy the service
    NEIGHBOURS = 50  # gaps on each side that set the usual gap; more are steadier, and follow a season less
    FEWEST_ON_ONE_SIDE = 25  # gaps, for one side to set the usual gap alone
    FEWEST_NEIGHBOURS = 5  # gaps on both sides together, to judge a gap at all
    PASSES = 4  # of the test, as a long outage hides shorter ones beside it
    EDGE_GAPS = 5  # usual gaps between midnight and the first or last call, within which that day counts whole
    WEEKS_FOR_WEEKDAYS = 4  # a shorter log cannot tell a quiet weekday from a lost one
    LISTED_OUTAGES = 10  # the most that get a note each
    LISTED_DAYS = 12  # the most dates in one note


class ThinDays:
    """When a day lost most of its calls without any one long gap."""

    SHARE = 0.4  # of the usual calls; real days do not fall this far
    NEIGHBOURS = 14  # days on each side that set the usual calls; more are steadier, and follow a season less


class CallRates:
    """Rates where the log is thin."""

    PRIOR_CALLS = 1  # at the overall rate, added to each hour of the day; more steadies and flattens the rhythm
    FEWEST_SHIFT_HOURS = 1  # covered by the log, for a shift to have a rate of its own
    FEWEST_SLOT_HOURS = 0.5  # likewise, for an hour of the week
    EMPTY_SHIFT_CALLS = 0.5  # a shift with no call yet is still planned, as if for so many
    MOST_DAY_VARIANCE = 0.5  # of a day's factor, so that one disaster does not make every drawn day wild


class Smoothing:
    """The density surface. More smoothing is steadier, and carries demand farther from where it was."""

    MOST_CELLS = 25_000_000  # in the raster; bounds the memory
    FLOW = 0.2  # the share of a site's demand that one step hands to each neighbour
    LADDER = (2, 4, 8, 16, 32, 64, 128)  # the numbers of steps to try; the least still blurs a lone call
    RUNGS_PAST_BEST = 3  # tried beyond the best for all shifts together: no shift wants more than 8 times its steps
    BORROWED_SHARE_COUNT = 11  # how many shares of the all-shift surface are tried, evenly from 1 to 0
    REPEAT_CALLS = 8  # a site with this many is a known source, such as a care home, and is not blurred
    EVEN_SHARE = 1e-3  # of demand spread evenly in scoring; less punishes an unforeseen call more
    BAND_PRIOR_CALLS = 10  # what the smoothed shares of the bands of drive time count for, against the logged ones
    MOST_POINTS = 50_000  # handed to a placement model; more are finer and slower
