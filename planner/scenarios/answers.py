"""Set a deployment's replay beside the baseline's, call by call."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from planner.arrays import Floats, Ints
from planner.evaluation.contrasts import Arrests, Replay, by_kind, withheld_survivors
from planner.evaluation.deployments import staffing_in_full
from planner.evaluation.disclosure import ALL_CALLS, Group, Withholding, has_crowd, withheld_in_replay
from planner.evaluation.figures import requirements_of, shift_verdict, whole_verdict
from planner.evaluation.judge import Judge
from planner.evaluation.responses import Responses, together
from planner.evaluation.today import calls_a_year
from planner.model.shifts import WEEKS_A_YEAR
from planner.model.validation import ModelError
from planner.model.verdict import RequirementResult, Verdict
from planner.model.withheld import Withheld
from planner.replay.service import Orders
from planner.scenarios.deadlines import deadlines
from planner.scenarios.results import Answer, Deadlines, DistrictChange, Figures, LoadChange
from planner.simulation.state import NOBODY
from planner.study import Study
from planner.tuning.placement import Answers


@dataclass(frozen=True, eq=False, kw_only=True)
class Replayed(Replay):
    requirements: tuple[RequirementResult, ...]

    def part(self, shifts: Sequence[int]) -> "Part":
        orders = {shift: self.orders[shift] for shift in shifts}
        return Part(
            responses=together(self.replays[shift].responses for shift in shifts),
            unit_hours=self.study.unit_hours(orders),
            cost=self.study.cost(orders),
            calls_a_year=calls_a_year(self.study, shifts),
        )


@dataclass(frozen=True, eq=False, kw_only=True)
class Part:
    """Some shifts of a replay, together."""

    responses: Responses
    unit_hours: float  # a week
    cost: float
    calls_a_year: float

    @property
    def late_calls_a_year(self) -> float:
        return (1 - self.responses.figure) * self.calls_a_year

    @property
    def yearly_weight(self) -> Floats:
        """How many calls a year each scored call stands for."""
        return self.responses.weight / self.responses.weight.sum() * self.calls_a_year


def replayed(judge: Judge, orders: Orders) -> Replayed:
    replays = judge.replay(orders, each_kind=True)
    requirements = requirements_of(judge.study, orders, replays)
    return Replayed(study=judge.study, orders=orders, replays=replays, requirements=requirements)


class Withholdings(NamedTuple):
    """The baseline's. A mean is given only of the same calls, so they hold for every deployment."""

    minutes: Withholding
    survivors: Withholding

    @classmethod
    def of(cls, baseline: Replayed) -> "Withholdings":
        study, replays = baseline.study, baseline.replays
        return cls(withheld_in_replay(study, replays), withheld_survivors(study, replays))


def answer(baseline: Replayed, scenario: Replayed, withheld: Withholdings, error: ModelError | None) -> Answer:
    study, shifts = scenario.study, list(scenario.orders)
    arrests = Arrests(baseline.study, baseline.replays, scenario.replays) if study.config.survival else None

    def shown(figures: Figures, group: Group, in_shifts: Sequence[int]) -> Figures:
        figures = _shown(figures, scenario, in_shifts, withheld.minutes.get(group))
        if arrests is None or group in withheld.survivors:
            return replace(figures, survivors_withheld=withheld.survivors.get(group))
        survivors = arrests.survivors(np.isin(arrests.shift, in_shifts), error)
        return replace(
            figures,
            survivors_per_year=survivors.after,
            survivors_change=survivors.change,
            survivors_change_interval=survivors.interval,
        )

    by_shift = {}
    for shift in shifts:
        name = study.shifts[shift].name
        verdict = shift_verdict(study, scenario.replays[shift].responses)
        figures = _figures(study, baseline.part([shift]), scenario.part([shift]), error, verdict, name)
        by_shift[name] = shown(figures, Group.of_shift(shift), [shift])
    before, after = baseline.part(shifts), scenario.part(shifts)
    week = _figures(study, before, after, error, *whole_verdict(study, scenario.replays, scenario.requirements))
    kinds, first_arrival = by_kind(baseline, scenario, error)
    return Answer(
        **vars(shown(week, ALL_CALLS, shifts)),
        shifts=by_shift,
        deployment=staffing_in_full(study, scenario.orders),
        posting_orders={study.shifts[shift].name: study.ids_of(order) for shift, order in scenario.orders.items()},
        policy=study.policy.name,
        slack=study.policy.slack,
        chance_interval=after.responses.change_from(before.responses).interval if error else week.change_interval,
        requirements=scenario.requirements,
        districts=_districts_that_suffer(study, before, after),
        load=_busier_stands(baseline, scenario) if study.kinds.are_named else _busier_posts(study, before, after),
        kinds=kinds,
        first_arrival=first_arrival,
        deadlines=_deadlines(baseline, scenario, error) if study.kinds.are_named else None,
    )


def _deadlines(baseline: Replayed, scenario: Replayed, error: ModelError | None) -> Deadlines:
    before, after = (deadlines(baseline.study, side.replays) for side in (baseline, scenario))
    change, interval = after.change_from(before, error)
    old, new = (side.part(list(baseline.orders)) for side in (baseline, scenario))
    for_a_call = float(before.weight.sum() / old.responses.weight.sum())
    more_missed = for_a_call * ((1 - after.figure) * new.calls_a_year - (1 - before.figure) * old.calls_a_year)
    return Deadlines(met=after.figure, change=change, change_interval=interval, more_missed_per_year=more_missed)


def _figures(
    study: Study, before: Part, after: Part, error: ModelError | None, verdict: Verdict, verdict_part: str
) -> Figures:
    responses = after.responses
    change, change_interval = responses.change_from(before.responses, error)
    service = responses.service(study.config.standard.backup_minutes)
    # A mean leaves out calls that no road leads to, so cutting some off must not pass for a quicker service.
    has_same_calls = np.array_equal(responses.has_road, before.responses.has_road)
    mean_change = responses.mean_change_from(before.responses, error) if has_same_calls else None
    return Figures(
        on_time=service.on_time,
        on_time_interval=service.on_time_interval,
        unit_hours_per_week=after.unit_hours,
        met=verdict == "met",
        verdict=verdict,
        verdict_part=verdict_part,
        ceiling=responses.ceiling,
        p90_minutes=service.p90_minutes,
        late_calls_per_year=after.late_calls_a_year,
        change=change,
        change_interval=change_interval,
        more_late_calls_per_year=after.late_calls_a_year - before.late_calls_a_year,
        more_unit_hours_per_week=after.unit_hours - before.unit_hours,
        cost_per_week=after.cost,
        more_cost_per_week=after.cost - before.cost,
        mean_minutes=service.mean_minutes if has_same_calls else None,
        mean_change_minutes=mean_change.gain if mean_change else None,
        mean_change_interval=mean_change.interval if mean_change else None,
    )


def _shown(figures: Figures, scenario: Replayed, shifts: Sequence[int], reason: Withheld | None) -> Figures:
    """`reason` is why the baseline's mean for those shifts is withheld, if it is."""
    without_mean = replace(figures, mean_minutes=None, mean_change_minutes=None, mean_change_interval=None)
    if not has_crowd(scenario.study, {shift: scenario.replays[shift] for shift in shifts}):
        return replace(without_mean, p90_minutes=None, withheld="few_places")
    if reason is None or figures.mean_minutes is None:
        return figures
    return replace(without_mean, withheld="subtraction")


def _districts_that_suffer(study: Study, before: Part, after: Part) -> tuple[DistrictChange, ...]:
    """The baseline's districts, so that each has the same calls on both sides."""
    old, new = before.responses, after.responses
    later_by_call = after.yearly_weight * ~new.on_time - before.yearly_weight * ~old.on_time
    district = np.where(old.district >= 0, study.site_of_post[old.district], -1)  # a post's ambulances share one
    later = _sum_by_post(study, district, later_by_call)
    changes = []
    for post in _largest(later):
        in_district = before.yearly_weight * (district == post)
        change = DistrictChange(
            post_id=study.posts[post].id,
            on_time_before=float(np.average(old.on_time, weights=in_district)),
            on_time_after=float(np.average(new.on_time, weights=in_district)),
            more_late_calls_per_year=float(later[post]),
        )
        changes.append(change)
    return tuple(changes)


def _busier_posts(study: Study, before: Part, after: Part) -> tuple[LoadChange, ...]:
    answered_before = _sum_by_post(study, before.responses.post, before.yearly_weight)
    answered_after = _sum_by_post(study, after.responses.post, after.yearly_weight)
    more = answered_after - answered_before
    return tuple(LoadChange(post_id=study.posts[p].id, more_calls_per_year=float(more[p])) for p in _largest(more))


def _busier_stands(baseline: Replayed, scenario: Replayed) -> tuple[LoadChange, ...]:
    """By their runs, since most of an engine's stop no ambulance's clock."""
    posts = scenario.study.posts
    before, after = (_runs_a_year(side) for side in (baseline, scenario))
    more = after - np.pad(before, (0, len(after) - len(before)))
    return tuple(
        LoadChange(post_id=posts[p].site_id, unit_kind=posts[p].unit_kind, more_calls_per_year=float(more[p]))
        for p in _largest(more)
    )


def _runs_a_year(side: Replayed) -> Floats:
    """By post."""
    runs = np.zeros(len(side.study.posts))
    for shift, replay in side.replays.items():
        runs += replay.runs / max(replay.hours, 1e-9) * side.study.shifts[shift].hours_per_week * WEEKS_A_YEAR
    return runs


def _sum_by_post(study: Study, post: Ints, calls: Floats) -> Floats:
    has_post = (post >= 0) & (post != NOBODY)
    return np.bincount(post[has_post], calls[has_post], len(study.posts)).astype(float)


def _largest(calls_a_year: Floats) -> list[int]:
    posts = np.argsort(-calls_a_year, kind="stable")[: Answers.LISTED].tolist()
    return [post for post in posts if calls_a_year[post] >= Answers.FEWEST_CALLS_A_YEAR]
