"""The jointly best sites for new stations: a quick model proposes, a screening refines, and trials decide."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import chain, combinations, zip_longest
from math import comb
from numbers import Integral
from typing import TypeVar

import numpy as np
from scipy.spatial.distance import cdist

from planner.arrays import Bools, Ints
from planner.errors import InputError
from planner.evaluation.clauses import Clause, clauses_of
from planner.evaluation.judge import Judge
from planner.model.plan import Plan, Staffing
from planner.model.records import Post
from planner.progress import Progress, silent
from planner.scenarios.baseline import make_baseline
from planner.scenarios.scenario import Scenario
from planner.scenarios.sites.candidates import find_candidates
from planner.scenarios.sites.points import points_of
from planner.scenarios.sites.quick import QuickModel, Rules
from planner.scenarios.sites.screening import Screening, calls_by_shift, has_plain_merit
from planner.scenarios.sites.trials import WORKING_ID, Outcome, Sites, Trial, Trials
from planner.study import Study
from planner.tuning.sites import QuickSites, SiteSearches

Item = TypeVar("Item")


def best_sites(
    study: Study, plan: Plan | Staffing, count: int, *, workers: int | None = None, progress: Progress = silent
) -> list[Post]:
    """The jointly best sites for up to `count` new stations, staffed with the deployment's own unit-hours.

    A site that would gain nothing is left out. As a scenario's `add_posts`, in this order, they give the gain found.
    """
    check_count(count)
    baseline = make_baseline(study, plan)
    candidates = find_candidates(baseline.study, baseline.study.open_posts)
    search = SiteSearch(Trials(baseline, Scenario(), candidates, workers), progress=progress)
    search.explore(count)
    return candidates.posts(baseline.study, search.best().sites)


def check_count(count: object) -> None:
    if isinstance(count, bool) or not isinstance(count, Integral) or not 1 <= int(count) <= SiteSearches.MOST_SITES:
        remedy = f"Give a whole number from 1 to {SiteSearches.MOST_SITES}."
        raise InputError(f"{count!r} new stations cannot be searched for", remedy, where="--add-best")


class SiteSearch:
    """`vacated` is the site of a station that is to move, which the scenario closes."""

    def __init__(self, trials: Trials, vacated: Sites = (), progress: Progress = silent) -> None:
        self.trials = trials
        self.candidates = trials.candidates
        self._vacated = vacated
        self._progress = progress
        self._unmoved: dict[Sites, Outcome] = {}

    @property
    def start(self) -> Trial:
        """What a site must beat: no new station, or the one that is to move built again where it is."""
        return self.trials.of(self._vacated)

    @property
    def study(self) -> Study:
        """Under the scenario."""
        return self._judge.study

    def best(self) -> Trial:
        """Of those tried so far. Each of its sites is staffed, and adds something."""
        start = self.start
        best = self._without_idle_sites(max(self._contenders, key=lambda trial: trial.merit, default=start))
        return best if best.merit >= start.merit + SiteSearches.LEAST_GAIN else start

    def unmoved(self, trial: Trial) -> Outcome:
        """For a station that moves: the trial's deployment, with the site's units back at the old place."""
        if trial.sites not in self._unmoved:
            orders = trial.orders_in(self.study, dict(zip(trial.sites, self._vacated, strict=True)))
            self._unmoved[trial.sites] = self.trials.outcome(self._judge, orders)
        return self._unmoved[trial.sites]

    def is_contender(self, trial: Trial) -> bool:
        """Closing a station sets other units moving. A gain that comes only of that is no reason to move it."""
        if not trial.staffed:
            return False
        return not self._vacated or trial.merit >= self.unmoved(trial).merit + SiteSearches.LEAST_GAIN

    @property
    def _contenders(self) -> list[Trial]:
        return [trial for trial in self.tried if self.is_contender(trial)]

    def without(self, trial: Trial, site: int) -> Trial:
        """With its other sites; or the start, if it has none."""
        return self.trials.of(set(trial.sites) - {site} or self._vacated)

    @property
    def tried(self) -> list[Trial]:
        """All but the start."""
        return [trial for trial in self.trials.done.values() if trial.sites != self._vacated]

    @cached_property
    def _open_sites(self) -> Ints:
        return np.setdiff1d(np.arange(len(self.candidates)), self._vacated)

    # The replay

    def explore(self, count: int) -> None:
        """Try the promising choices of so many sites."""
        allowed = self.trials.allowed
        count = min(count, len(self._open_sites))
        if comb(len(self._open_sites), count) <= allowed:
            self._progress("Replaying every choice of sites")
            self.trials.of_each(combinations(self._open_sites.tolist(), count) if count else ())
            return
        each_round = max(allowed // SiteSearches.ROUNDS, 2)
        rounds = min(allowed // each_round, SiteSearches.ROUNDS)
        self._progress(f"Weighing {len(self._open_sites):,} sites in the quick model")
        proposals = self._proposals(count, each_round + rounds)
        promises: dict[Sites, float] = {}
        screened: set[Sites] = set()
        for number in range(1, rounds + 1):
            self._progress(f"Replaying the most promising sites (round {number} of {rounds})")
            for trial in self._worth_screening(screened) if number > 1 else ():
                screened.add(trial.staffed)
                for sites, promise in self._promises_from(trial).items():
                    promises[sites] = max(promise, promises.get(sites, -np.inf))
            self.trials.of_each(self._next_choices(promises, proposals, each_round))

    def _promises_from(self, trial: Trial) -> dict[Sites, float]:
        """A site that got no unit stays, as it may get one beside other sites."""
        screening = self.screening(trial)
        screening.climb()
        idle = set(trial.sites) - set(trial.staffed)
        return {tuple(sorted({*sites, *idle})): promise for sites, promise in screening.promises.items()}

    def _next_choices(self, promises: Mapping[Sites, float], proposals: Sequence[Sites], most: int) -> list[Sites]:
        """Mostly the best that were screened. Further proposals keep the search from staying in one part of town."""
        hopeless = max((trial.merit for trial in self._contenders), default=-np.inf) - SiteSearches.HOPELESS
        hopeful = sorted((sites for sites in promises if promises[sites] > hopeless), key=lambda key: -promises[key])
        from_screening = most - max(most // SiteSearches.PROPOSED_EVERY, 1)
        choices: list[Sites] = []
        for source, up_to in ((hopeful, from_screening), (proposals, most), (hopeful, most)):
            for sites in source:
                if len(choices) < up_to and self._is_new(sites, [*self.trials.done, *choices]):
                    choices.append(sites)
        return choices

    def _is_new(self, sites: Sites, others: Sequence[Sites]) -> bool:
        """Where trials are few, none is spent on the other side of a crossroads."""
        if not self.trials.are_dear or not self.candidates.apart_metres:
            return sites not in others
        xy = self.candidates.xy
        for other in others:
            if len(other) == len(sites):
                metres_to_nearest = cdist(xy[list(sites)], xy[list(other)]).min(axis=1)
                if (metres_to_nearest < SiteSearches.SAME_SITE_METRES).all():
                    return False
        return True

    def _worth_screening(self, screened: set[Sites]) -> list[Trial]:
        """The best trial that has not been; but first one whose units are shared out in a new way.

        A screening moves sites and holds their units, so it finds little from a trial like an earlier one.
        """
        trials = self._contenders or [trial for trial in (self.start, *self.tried) if trial.staffed]
        fresh = [trial for trial in trials if trial.staffed not in screened]
        best = max(trials, key=lambda trial: trial.merit, default=None)
        known = {self._pattern(trial) for trial in self.tried if trial.staffed in screened}
        unlike = [trial for trial in fresh if self._pattern(trial) not in known]
        choices = [trial for trial in fresh if trial is best] or unlike or fresh
        return sorted(choices, key=lambda trial: -trial.merit)[:1]

    @staticmethod
    def _pattern(trial: Trial) -> tuple[tuple[str, ...], ...]:
        """By shift, the units that are not at a site."""
        at_site = WORKING_ID.format("")
        return tuple(tuple(sorted(k for k in order if not k.startswith(at_site))) for order in trial.orders.values())

    def screening(self, trial: Trial, *, nearby: bool = True) -> Screening:
        """Each site's stand-ins are the quick model's best, and with `nearby` the candidates nearest to it."""
        most = int(np.clip(SiteSearches.SCREENED_A_TRIAL * self.trials.allowed, *SiteSearches.SCREENED))
        if not has_plain_merit(self.trials):
            most //= SiteSearches.SLOW_SCREENING_DIVISOR
        most = max(most // len(trial.staffed), SiteSearches.JOINT)
        stand_ins = {}
        for site in trial.staffed:
            best_first = self._best_beside([other for other in trial.staffed if other != site])
            lists = [self.candidates.well_apart(best_first, most, beside=trial.staffed)]
            if nearby:
                nearest_first = np.argsort(self.candidates.metres_from(site), kind="stable")
                lists += [best_first[:most], nearest_first[:most].tolist()]
            stand_ins[site] = [other for other in in_turn(lists) if other not in self._vacated][:most]
        return Screening(self.trials, trial, stand_ins)

    def _without_idle_sites(self, trial: Trial) -> Trial:
        """Leave out those that get no unit, and then any that the others do as well without."""
        while trial.staffed != trial.sites:
            if not trial.staffed:
                return self.start
            trial = self.trials.of(trial.staffed)
        if len(trial.sites) < 2:
            return trial
        fewer = max(self.trials.of_each(combinations(trial.sites, len(trial.sites) - 1)), key=lambda each: each.merit)
        return self._without_idle_sites(fewer) if fewer.merit > trial.merit - SiteSearches.LEAST_GAIN else trial

    # The quick model

    def quick_model(self, nodes: Ints, *, missed: Sequence[Clause] = (), masked: bool = False) -> QuickModel:
        """Of stations at those nodes, against the start."""
        study, orders = self._judge.study, self.start.orders_in(self._judge.study)
        points = points_of(self._judge, orders, calls_by_shift(self.trials), missed=missed, masked=masked)
        vacated: Bools = study.is_among(map(WORKING_ID.format, self._vacated))[study.site_of_post]
        held = study.is_among(self.trials.scenario.units)
        if masked and self.start.staffed:  # the map is of moving that station alone
            held = np.ones_like(held)
        is_free = self.trials.baseline.is_optimised and not study.config.requirements
        return QuickModel(study, orders, points, nodes, Rules(held, vacated, must_beat_old_posts=not is_free))

    @cached_property
    def _judge(self) -> Judge:
        return self.trials.replanner(self._vacated).judge

    @cached_property
    def models(self) -> list[QuickModel]:
        """Of the candidates' `spread`: one for the figure, and one that also weighs any missed requirements."""
        nodes = self.candidates.node[self.candidates.spread]
        unmet = {(each.name, each.zone) for each in self.start.outcome.requirements if not each.met}
        missed = [each for each in clauses_of(self._judge.study) if (each.requirement.name, each.zone) in unmet]
        return [self.quick_model(nodes), *([self.quick_model(nodes, missed=missed)] if missed else [])]

    def _best_beside(self, built: Sequence[int], model: QuickModel | None = None) -> list[int]:
        """The sites that a model knows, from the best for one more station; by default, those of each model in turn."""
        if model is None:
            return in_turn([self._best_beside(built, each) for each in self.models])
        spread = self.candidates.spread
        gains = model.gains([self._place_of(site) for site in built])
        return [site for site in spread[np.argsort(-gains, kind="stable")].tolist() if site not in built]

    def _place_of(self, site: int) -> int:
        """The nearest that the models know."""
        return int(self.candidates.metres_from(site)[self.candidates.spread].argmin())

    def _proposals(self, count: int, most: int) -> list[Sites]:
        return in_turn([self._proposals_of(model, count, most) for model in self.models])[:most]

    def _proposals_of(self, model: QuickModel, count: int, most: int) -> list[Sites]:
        """The best single sites, well apart. For several, each of those is completed greedily, and then bettered."""
        firsts = self.candidates.well_apart(self._best_beside([], model), most)
        if count == 1:
            return [(site,) for site in firsts]
        proposed = []
        for number, first in enumerate(firsts):
            sites = [first]
            while len(sites) < min(count, len(self.candidates.spread)):
                sites.append(self._best_beside(sites, model)[0])
            proposed.append(tuple(sorted(sites)))
            for _ in range(QuickSites.SWEEPS * count if number < QuickSites.STARTS else 0):
                sites = [*sites[1:], self._best_beside(sites[1:], model)[0]]  # the oldest is chosen afresh
            proposed.append(tuple(sorted(sites)))
        return sorted(dict.fromkeys(proposed), key=lambda sites: -model.gain([*map(self._place_of, sites)]))


def in_turn(lists: Sequence[Sequence[Item]]) -> list[Item]:
    """The first of each, then the second of each, and so on, with none twice."""
    return [item for item in dict.fromkeys(chain.from_iterable(zip_longest(*lists))) if item is not None]
