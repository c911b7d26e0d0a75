"""Replay a trial's deployment with the units of a site at another one. It is a hundred times quicker than a trial."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations, product

import numpy as np

from planner.parallel import on_threads
from planner.scenarios.conditions import changed_study, closed_after
from planner.scenarios.sites.trials import Sites, Trial, Trials
from planner.tuning.sites import SiteSearches


def calls_by_shift(trials: Trials) -> dict[int, float]:
    """What each counts for in the week's figure."""
    return {shift: float(each.responses.weight.sum()) for shift, each in trials.baseline.replayed.replays.items()}


def has_plain_merit(trials: Trials) -> bool:
    """Whether it is just the share on time."""
    study = trials.baseline.study
    return not study.kinds.are_named and not study.config.requirements


class Screening:
    """`stand_ins` has, for each staffed site of the trial, those that may take its place.

    Choices are in the order of the trial's staffed sites, each of which passes its units to the one in its place.
    """

    def __init__(self, trials: Trials, trial: Trial, stand_ins: Mapping[int, Sequence[int]]) -> None:
        self._trials = trials
        self._trial = trial
        self._stand_ins = [stand_ins[site] for site in trial.staffed]
        scenario = trials.scenario_with(sorted(set(trial.staffed).union(*self._stand_ins)))
        study = changed_study(trials.baseline.study, scenario)
        self._judge = trials.baseline.judge.under(study).with_closed(closed_after(study, scenario))
        self._calls = calls_by_shift(trials)
        self._merits = {trial.staffed: self._merit(trial.staffed)}  # which also makes ready what the threads share

    @property
    def promises(self) -> dict[Sites, float]:
        """For each choice that was screened, the merit that its trial may be expected to have."""
        worst_first = sorted(self._merits, key=self._merits.__getitem__)
        return {tuple(sorted(choice)): self._promise(choice) for choice in worst_first}

    def ranked(self, place: int, choice: Sites) -> list[tuple[int, float]]:
        """The stand-ins for one place of a choice, with what they promise, the best first."""
        others = self._screened((*choice[:place], site, *choice[place + 1 :]) for site in self._stand_ins[place])
        return [(other[place], self._promise(other)) for other in others]

    def climb(self) -> None:
        """Give each place its best stand-in in turn. Then try the best few of every two places together."""
        choice = self._trial.staffed
        best_few = []
        for place in range(len(choice)):
            best_few.append([site for site, _ in self.ranked(place, choice)[: SiteSearches.JOINT]])
            choice = max(self._merits, key=self._merits.__getitem__)
        for first, second in list(combinations(range(len(choice)), 2))[: len(choice)]:
            swaps = [{first: one, second: other} for one, other in product(best_few[first], best_few[second])]
            self._screened(tuple(swap.get(place, site) for place, site in enumerate(choice)) for swap in swaps)
            choice = max(self._merits, key=self._merits.__getitem__)

    def _promise(self, choice: Sites) -> float:
        """Posts have other luck here than in the trial, so only the difference from its own sites counts."""
        return self._trial.merit + self._merits[choice] - self._merits[self._trial.staffed]

    def _screened(self, choices: Iterable[Sites]) -> list[Sites]:
        """Those without a site twice, the best first."""
        possible = [choice for choice in dict.fromkeys(choices) if len(set(choice)) == len(choice)]
        new = [choice for choice in possible if choice not in self._merits]
        merits = dict(on_threads(self._merit, new, self._trials.workers))
        self._merits |= {choice: merits[choice] for choice in new}
        return sorted(possible, key=lambda choice: -self._merits[choice])

    def _merit(self, choice: Sites) -> float:
        orders = self._trial.orders_in(self._judge.study, dict(zip(self._trial.staffed, choice, strict=True)))
        if not has_plain_merit(self._trials):
            return self._trials.outcome(self._judge, orders).merit
        figures = self._judge.figures(orders)
        return float(np.average(list(figures.values()), weights=[self._calls[shift] for shift in figures]))
