"""Judge sites by the very what-if that would report them: its `moved` answer, on the baseline's calls."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeAlias

import numpy as np

from planner.arrays import Floats
from planner.evaluation.figures import requirements_of
from planner.evaluation.judge import Judge, all_responses
from planner.model.records import stand_id
from planner.model.verdict import RequirementResult
from planner.parallel import on_threads
from planner.replay.service import Orders
from planner.scenarios.baseline import Baseline
from planner.scenarios.deadlines import deadlines
from planner.scenarios.replanning import Replanner
from planner.scenarios.scenario import Scenario
from planner.scenarios.sites.candidates import Candidates
from planner.scenarios.sites.optimism import on_time_by_day
from planner.study import Study
from planner.tuning.sites import SiteSearches

Sites: TypeAlias = tuple[int, ...]  # ascending, since a post's luck in the replay goes by its place among the posts
WORKING_ID = "\0site {}"  # no user's id can hold that character


class Outcome(NamedTuple):
    """Of a deployment, over the week."""

    on_time: float
    figure: float  # what scenarios are ranked by: with kinds the share of deadlines met, and else `on_time`
    requirements: tuple[RequirementResult, ...]

    @property
    def merit(self) -> float:
        """What the search maximises: the figure, less every share by which a requirement is missed."""
        return self.figure + sum(min(each.room, 0) for each in self.requirements if each.measure != "busy_fraction")


@dataclass(frozen=True, eq=False, kw_only=True)
class Trial:
    sites: Sites
    staffed: Sites  # those that have a unit in some shift
    orders: Mapping[int, tuple[str, ...]]  # by shift, with the sites under their `WORKING_ID`
    outcome: Outcome
    unit_hours: float  # a week
    by_day: Floats  # of the log: its calls on time

    @property
    def merit(self) -> float:
        return self.outcome.merit

    def orders_in(self, study: Study, swaps: Mapping[int, int] | None = None) -> Orders:
        """For a study that has the sites. `swaps` sends all the units of a site to another."""
        renamed = {
            _stand(old, kind): _stand(new, kind) for old, new in (swaps or {}).items() for kind in study.kinds.names
        }
        return {
            shift: np.array([study.post_index(renamed.get(key, key)) for key in order], np.int64)
            for shift, order in self.orders.items()
        }


@dataclass(frozen=True, eq=False)
class Trials:
    """Each set of sites is tried once, on top of the `scenario`."""

    baseline: Baseline
    scenario: Scenario
    candidates: Candidates
    workers: int | None
    brought: Mapping[str, int] = field(
        default_factory=dict
    )  # by given kind: the units that a moved station takes along
    done: dict[Sites, Trial] = field(default_factory=dict)

    @property
    def allowed(self) -> int:
        """How many a search may make."""
        orders = self.baseline.replayed.orders.values()
        work = float(sum(len(order) + SiteSearches.OVERHEAD_UNITS for order in orders))
        study = self.baseline.study
        if len(study.network.xy) <= SiteSearches.SMALL_NETWORK_NODES:
            work /= SiteSearches.SMALL_NETWORK_FACTOR
        if study.drives or not study.policy.keeps_posts:
            work *= SiteSearches.DRIVING_FACTOR
        if self.baseline.is_optimised:
            work *= SiteSearches.POLISH_FACTOR
        return int(np.clip(SiteSearches.WORK / work, *SiteSearches.TRIALS))

    @property
    def are_dear(self) -> bool:
        return self.allowed <= SiteSearches.FEW_TRIALS

    def in_proportion(self, in_large_study: int, in_small_study: int) -> int:
        """A number of further trials, to suit what they cost."""
        return round(float(np.interp(self.allowed, SiteSearches.TRIALS, (in_large_study, in_small_study))))

    def of(self, sites: Iterable[int]) -> Trial:
        return self.of_each([sites])[0]

    def of_each(self, choices: Iterable[Iterable[int]]) -> list[Trial]:
        wanted = [tuple(sorted(sites)) for sites in choices]
        new = [sites for sites in dict.fromkeys(wanted) if sites not in self.done]
        workers_each = self.workers if len(new) == 1 else 1
        finished = dict(on_threads(lambda sites: self._try(sites, workers_each), new, self.workers))
        self.done.update((sites, finished[sites]) for sites in new)  # in an order that no worker changes
        return [self.done[sites] for sites in wanted]

    def scenario_with(self, sites: Sequence[int], ids: Sequence[str] = ()) -> Scenario:
        """By default they have their working ids."""
        ids = ids or [WORKING_ID.format(site) for site in sites]
        added = {post_id: self.candidates.position(site) for post_id, site in zip(ids, sites, strict=True)}
        held = {stand_id(post_id, kind): units for post_id in ids for kind, units in self.brought.items()}
        scenario = self.scenario
        return replace(scenario, add_posts={**scenario.add_posts, **added}, units={**scenario.units, **held})

    def replanner(self, sites: Sequence[int], workers: int | None = 1) -> Replanner:
        return Replanner(self.baseline, self.scenario_with(sites), workers)

    def outcome(self, judge: Judge, orders: Orders) -> Outcome:
        replays = judge.replay(orders)
        return Outcome(
            on_time=all_responses(replays).figure,
            figure=deadlines(self.baseline.study, replays).figure,
            requirements=requirements_of(judge.study, orders, replays),
        )

    def gain(self, outcome: Outcome) -> float:
        """Against the baseline, as a what-if has it."""
        before = self.baseline.answer
        return outcome.figure - (before.deadlines.met if before.deadlines else before.on_time)

    def without_building(self, trial: Trial) -> Outcome:
        """With the planned units that the trial has at its sites put at the best other posts."""
        replanner = self.replanner(trial.sites)
        study = replanner.judge.study
        at_sites = study.is_among(map(WORKING_ID.format, trial.sites))[study.site_of_post] & study.is_planned
        return self.outcome(replanner.judge, replanner.without_posts(trial.orders_in(study), at_sites))

    def _try(self, sites: Sites, workers: int | None) -> Trial:
        replanner = self.replanner(sites, workers)
        judge, orders = replanner.judge, replanner.moved(exactly=not self.are_dear)
        in_use = {judge.study.posts[post].site_id for order in orders.values() for post in order}
        return Trial(
            sites=sites,
            staffed=tuple(site for site in sites if WORKING_ID.format(site) in in_use),
            orders={shift: judge.study.ids_of(order) for shift, order in orders.items()},
            outcome=self.outcome(judge, orders),
            unit_hours=judge.study.unit_hours(orders),
            by_day=on_time_by_day(judge, orders),
        )


def _stand(site: int, kind: str) -> str:
    post_id = WORKING_ID.format(site)
    return stand_id(post_id, kind) if kind else post_id
