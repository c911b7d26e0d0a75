"""Diffusion of calls along the streets, and the choice of how much of it suits each shift.

Tables here are sites by columns: a column for each shift, and a last one for all shifts together.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from planner.arrays import Floats, Ints
from planner.demand.sites import Sites
from planner.tuning.demand import Smoothing

ALL_SHIFTS = -1  # the last column
BORROWED_SHARES = np.linspace(1, 0, Smoothing.BORROWED_SHARE_COUNT)  # in this order, so that ties go to more


class Choice(NamedTuple):
    """By column."""

    steps: Ints  # of smoothing
    borrowed: Floats  # the share taken from the all-shift column


def smooth(sites: Sites, counts: Floats, steps: Ints) -> Floats:
    """Each column of calls as shares, after its own number of steps."""
    smoothed = np.zeros_like(counts)
    for steps_done, shares in _diffuse(sites, counts, Smoothing.REPEAT_CALLS):
        finished = steps == steps_done
        smoothed[:, finished] = shares[:, finished]
        if steps_done == steps.max():
            break
    return smoothed


def choose_smoothing(sites: Sites, one_half: Floats, other_half: Floats) -> Choice:
    """The choice under which two halves of the calls predict each other with the highest likelihood.

    The all-shift column's steps are chosen first. Then each shift's steps and borrowed share are chosen together.
    """
    folds = (_Fold(sites, fitted=one_half, held_back=other_half), _Fold(sites, fitted=other_half, held_back=one_half))
    best_rung = _climb_ladder(folds)
    columns = one_half.shape[1]
    steps = np.full(columns, Smoothing.LADDER[best_rung])
    borrowed = np.zeros(columns)
    for shift in range(columns - 1):
        likelihood = sum(fold.mixture_likelihoods(shift, best_rung) for fold in folds)
        rung, share = divmod(int(np.argmax(likelihood)), len(BORROWED_SHARES))
        borrowed[shift] = BORROWED_SHARES[share]
        if borrowed[shift] < 1:  # or else its own steps do not matter
            steps[shift] = Smoothing.LADDER[rung]
    return Choice(steps, borrowed)


def _diffuse(sites: Sites, counts: Floats, repeat_calls: float) -> Iterator[tuple[int, Floats]]:
    """At each rung of the ladder, the steps done and each column as shares. Sites with `repeat_calls` keep theirs."""
    shares = counts / np.maximum(counts.sum(axis=0), 1)
    known_source = counts[:, ALL_SHIFTS] >= repeat_calls
    fixed = shares * known_source[:, None]
    moving = shares - fixed
    for steps_done in range(1, max(Smoothing.LADDER) + 1):
        moving = sites.step @ moving
        if steps_done in Smoothing.LADDER:
            yield steps_done, fixed + moving


class _Prediction(NamedTuple):
    """For each column, the predicted shares at the sites of its held-back calls."""

    from_same_column: list[Floats]
    from_all_shifts: list[Floats]


class _Fold:
    """One half of the calls, smoothed rung by rung and scored on the other half."""

    def __init__(self, sites: Sites, *, fitted: Floats, held_back: Floats) -> None:
        # Only sites with a held-back call bear on the likelihood, so only their shares are kept.
        self._held_sites = [np.flatnonzero(column) for column in held_back.T]
        self._held_calls = [column[column > 0] for column in held_back.T]
        self._least_share = Smoothing.EVEN_SHARE / len(sites)
        self._diffusion = _diffuse(sites, fitted, Smoothing.REPEAT_CALLS / 2)  # it has half the calls
        self._by_rung: list[_Prediction] = []

    def climb(self) -> float:
        """Smooth on to the next rung. Returns the log likelihood there of the all-shift column."""
        _, shares = next(self._diffusion)
        prediction = _Prediction(
            from_same_column=[shares[held, column] for column, held in enumerate(self._held_sites)],
            from_all_shifts=[shares[held, ALL_SHIFTS] for held in self._held_sites],
        )
        self._by_rung.append(prediction)
        return self._log_likelihood(ALL_SHIFTS, prediction.from_same_column[ALL_SHIFTS])

    def mixture_likelihoods(self, shift: int, all_shifts_rung: int) -> Floats:
        """Rungs climbed by `BORROWED_SHARES`: the log likelihood of the shift's held-back calls."""
        from_all_shifts = self._by_rung[all_shifts_rung].from_all_shifts[shift]
        likelihood = np.empty((len(self._by_rung), len(BORROWED_SHARES)))
        for rung, prediction in enumerate(self._by_rung):
            for index, borrowed in enumerate(BORROWED_SHARES):
                mixed = (1 - borrowed) * prediction.from_same_column[shift] + borrowed * from_all_shifts
                likelihood[rung, index] = self._log_likelihood(shift, mixed)
        return likelihood

    def _log_likelihood(self, column: int, shares: Floats) -> float:
        return float((self._held_calls[column] * np.log(shares + self._least_share)).sum())


def _climb_ladder(folds: tuple[_Fold, _Fold]) -> int:
    """Smooth both folds until well past the best rung for all shifts together, and return that rung."""
    likelihoods = []
    for rung in range(len(Smoothing.LADDER)):
        likelihoods.append(sum(fold.climb() for fold in folds))
        if rung - np.argmax(likelihoods) >= Smoothing.RUNGS_PAST_BEST:
            break
    return int(np.argmax(likelihoods))
