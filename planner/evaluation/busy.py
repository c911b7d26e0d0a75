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


def runs(sample: Sample, run: Dispatches, shift: int) -> Floats:
    """By post: the units that it sent to the shift's calls."""
    post = run.served["post"][(sample.shift == shift) & sample.calls["takes_unit"]]
    return np.bincount(post[post != NOBODY], minlength=len(sample.model.posts)).astype(float)


def away_share(sample: Sample, run: Dispatches, orders: Orders) -> float:
    """Of the unit-hours. The units are counted at each call, which stands for the time since the one before."""
    model, kind = sample.model, sample.clock[0]  # with kinds, those of the first that transports
    is_counted = model.kind_of_post == kind
    shifts = range(len(model.shifts) + 1)  # -1 is no shift
    fleet = np.array([is_counted[orders[shift]].sum() if shift in orders else 0 for shift in shifts])
    own = model.asks.first_kind[sample.stream.ask] == kind
    minute, shift, away = sample.stream.minute[own], sample.shift[own], run.served["away"][own]
    minutes = np.minimum(np.diff(minute, prepend=minute[:1]), WARM_UP_MINUTES)
    minutes *= fleet[shift] > 0
    return float((minutes * away).sum() / max((minutes * fleet[shift]).sum(), 1e-9))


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
