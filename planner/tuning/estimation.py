"""Tuning values for `planner.estimation`, and for the `Timing` that it makes."""

from math import nan
from typing import NamedTuple


class SampleSizes:
    """How many trips or delays a measurement needs. With fewer, more is measured, and less surely."""

    ENOUGH = 100  # for a fit, or for a distribution of their own
    FEWEST = 30  # where the configuration insists on measuring, or the alternative is worse


class Distributions:
    """How a `Timing` is stored and summed up."""

    QUANTILE_COUNT = 201  # for each distribution; odd, so that one is the median. More reach farther into the tails.
    USUAL_DRIVE_MINUTES = (2.0, 10.0)  # of road: the stretch over which the pace of a usual drive is read


class TripTimes:
    """Which logged stages of a response are believed."""

    LONGEST_MINUTES = 60  # beyond it, a logged time is a missed status press and not a drive or a delay
    LEAST_TRAVEL_MINUTES = 0.05  # a floor, so that a trip has a logarithm
    USUAL_TURNOUT_MINUTES = 1.0  # for a log without "en route"; it moves minutes between stages, and changes no total


class Delays:
    """Call handling and turnout."""

    DEFAULT_MINUTES = 1.0  # until wheels roll, where it is neither given nor measurable
    CALM_SHARE = 0.8  # of a period's calls, by load; more gives a larger sample, with more waits hidden in it


class PriorityGroups:
    """Which priorities are timed apart."""

    MOST = 12  # groups besides the common one; bounds the time where the column is really a code
    OWN_CURVE_TRIPS = 1_000  # for a curve of its own and not just a factor


class HomeStations:
    """Which station each unit belongs to."""

    FEWEST_MATCHES = 30  # jobs whose station names a post, for the column to be used
    MATCHED_SHARE = 0.5  # of the calls: this many matches are also enough, in a small log
    NAMED_SHARE = 0.5  # of jobs with a named unit, for the units to be followed
    FARTHEST_MINUTES = 60  # of road: a farther call counts as this far, in finding the post that suits a unit
    BACK_MINUTES = 30  # after a job at an unknown place, by when its unit is surely back
    # Units keep to stations if their own is the nearest for so many times the share that chance gives, within bounds.
    LOYALTY_MULTIPLE = 2
    LEAST_LOYALTY = 0.4
    MOST_LOYALTY = 0.6


class StationColumn:
    """Whether the log's station is the unit's origin. Stricter tests take more origins for mere districts."""

    FEWEST_TRIPS = 30  # from the nearest station, and from others, to compare their lengths
    FARTHER_MINUTES = 1  # of road beyond the nearest station, for a trip to count as from afar
    LEAST_RANGE_MINUTES = 1  # of road, among trips from the nearest station, to fit a slope
    CAP_QUANTILE = 0.95  # longer trips are cut to this, so that late presses do not tilt the slope
    LEAST_SLOPE = 0.2  # real minutes a road minute; a flatter slope would let any column pass
    SLOPE_SHARE = 0.5  # of that slope, that a road minute beyond the nearest station must cost
    FEWEST_EFFECTIVE_CALLS = 15  # to compare the calls that found the nearest station busy with the rest
    LEAST_GIVING_WAY = 0.05  # the rise, beyond chance, in the share that others answer when the nearest is busy


class UnitCounts:
    """Today's deployment, counted from the log's units."""

    FULL_FLEET_QUANTILE = 0.99  # of units out at once, that stands for the fleet; higher believes rare peaks
    TIMED_SHARE = 0.5  # of jobs with a logged busy time; with fewer, units are too seldom seen to be out
    STAFFED_SHARE = 0.3  # of the calls that were its to take, for a unit to be on duty; lower counts part-timers
    SURELY_OUT_MINUTES = 10  # of a job without a time of clearing; after more, its unit may be back
    UNTIMED_STAFFED_SHARE = 0.2  # like `STAFFED_SHARE` in that time, when a further unit is often at the same call
    PRIOR_CALLS = 5  # what the same hours of other days count for, against a shift's own


class FleetFit:
    """Today's deployment, fitted to the log's responses."""

    MOST_CALLS = 40_000  # the latest that are replayed; more are surer and slower
    FEWEST_CALLS = 200  # with a logged response; with fewer, the first guess stands
    SWEEPS = 2  # of adding and then dropping units; each costs two replays a post
    POSTS_A_SWEEP = 30  # the worst explained are tried
    EVIDENCE = 2.0  # the fall in chi-squared that a unit must bring, as in Akaike's criterion
    SHARING_DIVISOR = 4  # the first guess gives the next unit by calls / (this * units + 1); more spreads them wider
    CAP_QUANTILE = 0.9  # longer responses are cut to this, so that late presses do not rule a cell's mean
    WAIT_SHARE = 0.5  # of that cap: the most that a replayed wait counts for, as it adds to a delay and a drive
    LOAD_QUANTILES = (0.35, 0.65, 0.88)  # the edges of the bands of load, finer where units run short
    LEAST_VARIANCE = 0.01  # of responses within cells, in minutes squared; keeps the weights finite
    DISTRICT_MINUTES = 0.3  # how far the roads' speeds usually miss in one district; more excuses an empty station


class Parameter(NamedTuple):
    """The bounds of a fitted value, and a weak pull that settles what few trips leave open."""

    lowest: float
    highest: float
    usual: float  # the fit starts here, and is pulled here
    room: float  # straying this far from `usual` costs as much as one standard error in one quantile


class TravelCurve:
    """The fit of travel minutes to road minutes. `estimation.travel_curve.Parameters` says what each value means."""

    START = Parameter(lowest=0, highest=10, usual=0.5, room=2)
    BEND = Parameter(lowest=0, highest=2, usual=0.5, room=1)
    PACE = Parameter(lowest=0.1, highest=10, usual=nan, room=3)  # the usual pace comes from the trips
    SCATTER = Parameter(lowest=0.03, highest=1, usual=0.25, room=0.3)
    NOISE = Parameter(lowest=0, highest=3, usual=0.2, room=0.5)
    LATE_SHARE = Parameter(lowest=0, highest=0.25, usual=0.03, room=0.1)
    LATE_MINUTES = Parameter(lowest=1, highest=30, usual=8, room=10)
    USUAL_PACE_SHARE = 0.5  # of median travel over median road; the start and the bend explain the rest
    USUAL_PACE_BOUNDS = (0.2, 5)  # real minutes a road minute
    LEAST_ROAD_MINUTES = 0.5  # a floor on the median and the longest road, where calls lie at the stations

    MATCHED_SHARES = (0.05, 0.15, 0.3, 0.5, 0.7, 0.85, 0.93, 0.98)  # the quantiles to match, finer in the late tail
    MISFIT = 0.005  # in a share, that no number of trips removes; keeps large cells from ruling the fit
    OUTLIER_ERRORS = 2  # standard errors, beyond which a miss counts linearly and not squared
    ROAD_POINTS = 24  # quantiles of road minutes that stand for a cell's trips; more are finer and slower
    LATE_POINTS = 8  # likewise, for the minutes of a late press
    TOLERANCE = 1e-4  # the relative gain at which the fit stops
    MOST_EVALUATIONS = 40  # after which it stops anyway

    WEAKEST_LINK = 0.05  # the least rank correlation of distance and travel time that supports a fit
    TOO_QUICK_DEVIATIONS = 3  # of luck and of noise together: a quicker trip has a wrong position or station


class TravelCells:
    """The groups of trips whose quantiles are matched. More cells show more of the curve, each less surely."""

    TRIPS = 200  # aimed at in a cell
    FEWEST_TRIPS = 5  # or the cell is left out
    DISTANCE_BANDS = (3, 8)  # the fewest and the most
    FAR_END_POWER = 1.5  # above 1, bands hold fewer trips towards the far end, where lateness is decided
    FARTHEST_QUANTILE = 0.98  # of distance; beyond it are mostly calls that were given a wrong position
    LOAD_QUANTILES = (0.4, 0.8)  # the edges of the bands of load
    TRIPS_FOR_LOAD_BANDS = 2_000  # with fewer, there is one band


class TravelFactors:
    """How much slower one priority, shift or sub-region is."""

    FEWEST_TRIPS = 20  # for a factor other than 1
    CLIP_DEVIATIONS = 4  # median absolute deviations, at which a trip's log ratio is cut; less is more robust
    ROUGHNESS = 0.02  # in a factor's logarithm, that no number of trips removes; more shrinks the factors more
    SIGNIFICANCE = 2  # standard deviations of chi-squared, by which the factors must differ beyond chance


class Coupling:
    """The correlation of a call's delay and its luck on the road."""

    STRONGEST = 0.8  # either way; the estimate is noisy, and 1 would leave the luck nothing of its own
    CAP_QUANTILE = 0.95  # longer stages are cut to this, so that a few late presses do not set the covariance


class Effects:
    """The mixed model behind the stations' and sub-regions' levels."""

    ITERATIONS = 25
    CLIP_DEVIATIONS = 4  # median absolute deviations, at which a residual is cut; less is more robust
    FIXED_PULL = 1e-8  # on the fixed terms, against the data's; it only lets them overlap
    LEAST_NOISE_VARIANCE = 1e-4  # for values that are all the same
    EVIDENCE = 3  # the logarithm of the Bayes factor that a set of levels needs: about 20 to 1


class StationSpeeds:
    """How much slower one station is. A spread is the standard deviation over the stations or the sub-regions."""

    USUAL_SPREAD_MINUTES = 0.3  # where the fit starts
    LEAST_SPREAD_MINUTES = 0.05  # a smaller one is not worth having, however sure
    USUAL_REGION_SPREAD = 0.05  # likewise, of a factor
    LEAST_REGION_SPREAD = 0.02
    LEAST_VARIANCE = 0.1  # of a trip, in minutes squared, so that the shortest do not rule the fit
    MOST_LABELS = 12  # periods, or priorities, whose own turnouts are allowed for


class Passes:
    """Counting the calls for which a station that seemed to have a unit was passed over."""

    BACK_MINUTES = 20  # after it clears, within which a unit may not be at its station yet; more leaves fewer calls
    NEAREST = 4  # stations; an answer from any other is mostly a wrong position
    MARGINS = (1.15, 1.4, 1.9, 3)  # the edges of the bands of the next station's drive over the first's
    LEAST_MINUTES = 0.25  # of a drive, in that ratio


class Favouring:
    """Where dispatch prefers another station to our nearest."""

    FEWEST_CALLS = 1_000  # to look for such places at all
    VOTERS = 15  # the calls nearest to a node; more are steadier, and blur a border more
    FEWEST_VOTES = 6  # for one station,
    MAJORITY = 0.6  # and this share of them. A station that is merely often away loses fewer.
    LEAST_SHARE = 0.01  # of calls at such places; fewer are chance
    REACH_METRES = 500  # from a node with calls, within which another node follows it
    SEEMING_SHARE = 0.75  # of the nearest station's drive, that the favoured one's is taken to be


class Stepped(NamedTuple):
    first: float  # the fit starts here
    step: float  # for a slope; a smaller one is lost in the replay's noise
    highest: float
    lowest: float = 0


class HabitFit:
    """The fit of spells away and of dispatch's map to the passes."""

    MOST_CALLS = 150_000  # the latest that are used; more take time, and memory for every post
    FEWEST_CALLS = 300  # whose first-due station seemed to have a unit
    IDLE_SHARE = 0.25  # of such calls; a station that takes fewer is not often away, but wrongly listed,
    CALLS_TO_BE_IDLE = 15  # given so many
    RATE = Stepped(first=0.1, step=0.06, highest=1.0)
    TOGETHER = Stepped(first=-0.15, step=0.3, highest=0.75, lowest=-0.9)
    SCATTER = Stepped(first=0.1, step=0.06, highest=0.6)
    ITERATIONS = 3
    REPLAYED_CALLS = 30_000  # a shorter log is replayed several times,
    MOST_REPLAYS = 10  # up to so many
    PERIOD_SPREAD = 0.12  # how far a period's rate is expected to lie from the mean; less pools thin periods more
    TOGETHER_SPREAD = 0.4  # likewise, from zero
    MISFIT = 0.01  # in a share, that no number of calls removes
    LEAST_SHARE = 0.02  # in a standard error, so that a cell without a pass does not rule the fit
    LEAST_RATE = 0.025  # a lower one is what wrong positions and stamps give a log without any absence
    SIGNIFICANCE = 2  # standard errors that the rate must have too
    LEAST_SCATTER = 0.05  # a lower one is what our own map gives by chance, and changes little but the speed


class Detours:
    """Spells away from travel times alone."""

    FEWEST_TRIPS = 2_000  # fewer could show only a rate that no service has
    TRIAL_RATE = 0.2  # of the replay whose effect is scaled; a rate far from it is found less exactly
    REPLAYED_CALLS = 60_000  # a shorter log is replayed several times,
    MOST_REPLAYS = 10  # up to so many
    FARTHEST_QUANTILE = 0.99  # of the nearest station's road; beyond it lie wrong positions
    LONGEST_QUANTILE = 0.998  # of travel, at which it is cut
    ITERATIONS = 3
    LEAST_PACE = 0.1
    # A trip's variance, in minutes squared, only weighs it: this + (scatter * drive)^2 + that * detour^2.
    LEAST_VARIANCE = 4
    SCATTER = 0.3
    DETOUR_VARIANCE = 0.2
    LEAST_RATE = 0.07  # a service without spells may show nearly so much,
    SIGNIFICANCE = 2.5  # or so many standard errors
    HIGHEST_RATE = 0.5  # more is likelier to be a wrong deployment, which `validate` should then find
