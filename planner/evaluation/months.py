"""The chance of passing a requirement in one calendar month."""

import numpy as np
from scipy.optimize import brentq
from scipy.special import bdtrc, ndtr, ndtri

from planner.arrays import Floats, Texts, Times
from planner.evaluation.responses import Responses
from planner.model.shifts import MONDAY
from planner.study import Study

MONTH_HOURS = 730.5
NODES = ndtri((np.arange(21) + 0.5) / 21)


def months_of(times: Times) -> Texts:
    return times.astype("datetime64[M]").astype(str)


def busiest_month(study: Study) -> float:
    """Its call rate over the log's, less what chance adds to the greatest of several."""
    demand = study.demand
    hour = np.arange(demand.minute[0] // 60, demand.minute[-1] // 60 + 1) * 60 + 30
    covered = months_of(MONDAY + hour[demand.logged_time.holds(hour)].astype("timedelta64[m]"))
    names, hours = np.unique(covered, return_counts=True)
    month = months_of(study.calls.received[demand.logged_time.holds(demand.minute)])
    calls = np.array([(month == name).sum() for name in names])[hours >= MONTH_HOURS / 2]
    if len(calls) < 2:
        return 1.0
    ratio = calls / hours[hours >= MONTH_HOURS / 2] / demand.rates.overall
    real = max(1 - np.mean(1 / np.maximum(calls, 1)) / max(ratio.var(ddof=1), 1e-12), 0)
    return float(1 + max(ratio.max() - 1, 0) * np.sqrt(real))


class Month:
    """The busiest month, given the calls of a requirement over the whole log and what each counts.

    Three things make it differ from the figure: its own luck, the figure's error, and its higher load.
    """

    def __init__(self, own: Responses, value: Floats, busier: float, hours: float, goal: float, by_mean: bool) -> None:
        self._goal, self._by_mean = goal, by_mean
        calls = float(own.weight.sum())
        self._calls = max(calls / hours * MONTH_HOURS * busier, 1)
        self._shift = own.sensitivity(value) * float(np.log(busier))
        self._each = own.share((value - own.share(value)) ** 2)  # the variance of one call
        error = max(own.evidence.variance(value), self._each / own.evidence.calls)
        self._bunching = max(error * calls / self._each, 1) if self._each else 1
        self._error = error + own.doubt(value, 0 if by_mean else own.share(own.optimism))

    def chance(self, figure: float) -> float:
        usual = figure + self._shift
        if self._by_mean:
            return float(ndtr((self._goal - usual) / self._deviation()))
        # A small zone passes or fails by whole calls, so its luck is binomial.
        spread = np.sqrt(self._error + (self._bunching - 1) * max(usual * (1 - usual), 0) / self._calls)
        calls = np.maximum(np.rint(self._calls + NODES * np.sqrt(self._calls)), 1).astype(np.int64)[:, None]
        needed = np.ceil(self._goal * calls - 1e-9).astype(np.int64)
        return float(bdtrc(needed - 1, calls, np.clip(usual + NODES * spread, 0, 1)).mean())

    def needed(self, chance: float) -> float:
        """The figure over the whole log that gives this chance; never laxer than the goal itself."""
        if self._by_mean:
            return min(self._goal - self._shift - float(ndtri(chance)) * self._deviation(), self._goal)
        if self.chance(self._goal) >= chance:
            return self._goal
        return 1.0 if self.chance(1) <= chance else float(brentq(lambda p: self.chance(p) - chance, self._goal, 1))

    def _deviation(self) -> float:
        return max(float(np.sqrt(self._error + self._bunching * self._each / self._calls)), 1e-9)
