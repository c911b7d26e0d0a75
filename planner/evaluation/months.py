"""The chance of passing a requirement in one calendar month."""

import numpy as np
from scipy.optimize import brentq
from scipy.special import bdtrc, ndtr, ndtri

from planner.arrays import Floats, Texts, Times
from planner.evaluation.responses import Responses
from planner.model.shifts import MONDAY
from planner.study import Study
from planner.tuning.evaluation import Months

MONTH_HOURS = 365.25 * 24 / 12
# Equally likely values of the standard normal distribution: a mean over them stands for an integral.
NORMAL_SCORES = ndtri((np.arange(Months.NORMAL_POINTS) + 0.5) / Months.NORMAL_POINTS)


def months_of(times: Times) -> Texts:
    """Such as "2024-03"."""
    return times.astype("datetime64[M]").astype(str)


def busiest_month(study: Study) -> float:
    """Its call rate over the log's, less what chance adds to the greatest of several.

    The excess is shrunk by sqrt(1 - Poisson variance / variance), both of the months' relative rates.
    """
    demand = study.demand
    hour_middles = np.arange(demand.minute[0] // 60, demand.minute[-1] // 60 + 1) * 60 + 30
    covered = hour_middles[demand.logged_time.holds(hour_middles)]
    months, hours = np.unique(months_of(MONDAY + covered.astype("timedelta64[m]")), return_counts=True)
    counted = hours >= MONTH_HOURS * Months.LEAST_COVERED
    if counted.sum() < 2:
        return 1.0

    month_of_call = months_of(study.calls.received[demand.logged_time.holds(demand.minute)])
    calls = np.array([(month_of_call == month).sum() for month in months[counted]])
    relative_rate = calls / hours[counted] / demand.rates.overall
    poisson_variance = np.mean(1 / np.maximum(calls, 1))
    real_share = max(1 - poisson_variance / max(relative_rate.var(ddof=1), 1e-12), 0)
    excess = max(relative_rate.max() - 1, 0)
    return float(1 + excess * np.sqrt(real_share))


class Month:
    """The busiest month of one requirement.

    Three things make it differ from the figure of the whole log: its higher load, the figure's error, and its own luck.
    """

    def __init__(self, study: Study, responses: Responses, value: Floats, *, goal: float, by_mean: bool) -> None:
        """`responses` are the requirement's calls, and `value` is what each counts: its minutes, or else 1 or 0."""
        self._goal = goal
        self._by_mean = by_mean
        busier = busiest_month(study)
        logged_calls = float(responses.weight.sum())
        self._calls = max(logged_calls / study.demand.logged_time.hours * MONTH_HOURS * busier, 1)
        self._load_effect = responses.sensitivity(value) * float(np.log(busier))

        self._call_variance = responses.mean((value - responses.mean(value)) ** 2)
        evidence = responses.evidence
        sampling_variance = max(evidence.variance(value), self._call_variance / evidence.calls)
        optimism = 0 if by_mean else responses.mean(responses.optimism)
        self._figure_variance = sampling_variance + responses.doubt(value, optimism)

        # The design effect: by how much calls that bunch vary more than independent ones.
        self._bunching = 1.0
        if self._call_variance:
            self._bunching = max(sampling_variance * logged_calls / self._call_variance, 1)

    def chance(self, figure: float) -> float:
        """Of passing, given that figure over the whole log."""
        expected = figure + self._load_effect
        if self._by_mean:
            return float(ndtr((self._goal - expected) / self._deviation_of_mean()))
        return self._chance_of_share(expected)

    def needed(self, chance: float) -> float:
        """The figure over the whole log that gives this chance; never laxer than the goal itself."""
        if self._by_mean:
            needed = self._goal - self._load_effect - float(ndtri(chance)) * self._deviation_of_mean()
            return min(needed, self._goal)
        if self.chance(self._goal) >= chance:
            return self._goal
        if self.chance(1) <= chance:
            return 1.0
        return float(brentq(lambda share: self.chance(share) - chance, self._goal, 1))

    def _chance_of_share(self, expected: float) -> float:
        """A small zone passes or fails by whole calls, so its luck is binomial.

        The chance is the mean of P(Binomial(n, p) >= goal * n), over the month's calls n and its true share p.
        """
        bunching_variance = (self._bunching - 1) * max(expected * (1 - expected), 0) / self._calls
        deviation = np.sqrt(self._figure_variance + bunching_variance)
        shares = np.clip(expected + NORMAL_SCORES * deviation, 0, 1)
        about_poisson = np.rint(self._calls + NORMAL_SCORES * np.sqrt(self._calls))
        calls = np.maximum(about_poisson, 1).astype(np.int64)[:, None]
        hits_needed = np.ceil(self._goal * calls - 1e-9).astype(np.int64)
        return float(bdtrc(hits_needed - 1, calls, shares).mean())  # bdtrc(k, n, p) is P(more than k)

    def _deviation_of_mean(self) -> float:
        """The standard deviation of the month's mean, in minutes."""
        luck_variance = self._bunching * self._call_variance / self._calls
        return max(float(np.sqrt(self._figure_variance + luck_variance)), 1e-9)
