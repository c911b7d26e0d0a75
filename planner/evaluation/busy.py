"""How long a replay kept units on calls, and away on other work."""

import numpy as np

from planner.arrays import Bools, Floats
from planner.model.shifts import DAY_MINUTES, WEEK_MINUTES
from planner.replay.sample import Dispatches, Sample
from planner.replay.service import Orders
from planner.simulation.state import NOBODY
from planner.tuning.replay import WARM_UP_MINUTES


def busy_hours(sample: Sample, run: Dispatches, shift: int) -> Floats:
    """By post: the hours that its units spent on calls within the shift, whenever those calls began.

    With S(t) the minutes of the shift from the start of time until t, a job adds S(cleared) - S(dispatched).
    """
    in_shift = sample.model.roster_rows.of_minute == shift
    # Only jobs from a day before can reach into it, which spares a long log much work.
    entries = np.flatnonzero(_within_a_day_of(in_shift)[sample.week_minute])
    served = run.served[entries]
    answered = served["post"] != NOBODY
    dispatched = sample.stream.minute[entries][answered] + served["wait"][answered]
    cleared = served["cleared"][answered]
    minutes = _shift_minutes_until(cleared, in_shift) - _shift_minutes_until(dispatched, in_shift)
    return np.bincount(served["post"][answered], minutes, len(sample.model.posts)) / 60


def away_share(sample: Sample, run: Dispatches, orders: Orders) -> float:
    """Of the unit-hours. The units are counted at each call, which stands for the time since the one before."""
    fleet = np.array([len(orders.get(shift, ())) for shift in range(len(sample.model.shifts) + 1)])  # -1 is no shift
    minutes = np.minimum(np.diff(sample.stream.minute, prepend=sample.stream.minute[0]), WARM_UP_MINUTES)
    minutes *= fleet[sample.shift] > 0
    return float((minutes * run.served["away"]).sum() / max((minutes * fleet[sample.shift]).sum(), 1e-9))


def _shift_minutes_until(minute: Floats, in_shift: Bools) -> Floats:
    """S(t) for each of those times. `in_shift` is by minute of the week."""
    earlier_in_week = np.r_[0, in_shift.cumsum()]
    in_whole_week = earlier_in_week[-1]
    weeks, minute_of_week = np.divmod(minute.astype(np.int64), WEEK_MINUTES)
    of_last_minute = np.where(in_shift[minute_of_week], minute % 1, 0)
    return weeks * in_whole_week + earlier_in_week[minute_of_week] + of_last_minute


def _within_a_day_of(in_shift: Bools) -> Bools:
    """By minute of the week: whether it, or any minute of the next 24 hours, is in the shift."""
    earlier = np.r_[0, np.tile(in_shift, 2).cumsum()]  # over two weeks, since Sunday runs into Monday
    minute = np.arange(WEEK_MINUTES)
    return earlier[minute + DAY_MINUTES + 1] > earlier[minute]
