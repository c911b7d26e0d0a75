"""Set a deployment's replay beside the baseline's, call by call."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from planner.arrays import Floats, Ints
from planner.evaluation.figures import is_met, unit_hours
from planner.evaluation.responses import Responses, together
from planner.evaluation.sample import Staffing
from planner.evaluation.sampler import Sampler
from planner.scenarios.results import Answer, DistrictChange, Figures, LoadChange
from planner.study import Study

WEEKS_A_YEAR = 365.25 / 7
LISTED = 10  # districts and posts


@dataclass(frozen=True, eq=False)
class Replayed:
    study: Study
    staffing: Staffing
    by_shift: Mapping[int, Responses]
    met: Mapping[int, bool]

    def calls_a_year(self, shifts: list[int]) -> float:
        return sum(self.study.calls_per_hour(s) * self.study.shifts[s].hours_per_week for s in shifts) * WEEKS_A_YEAR


def replayed(sampler: Sampler, staffing: Staffing) -> Replayed:
    by_shift = {shift: replay.responses for shift, replay in sampler.judge(staffing, "left_out").items()}
    fitted = sampler.fitted_by_shift(staffing)
    return Replayed(
        sampler.study, staffing, by_shift, {s: is_met(sampler.study, o, fitted[s]) for s, o in by_shift.items()}
    )


def answer(before: Replayed, after: Replayed) -> Answer:
    study, shifts = after.study, list(after.staffing)
    old, new = together(before.by_shift.values()), together(after.by_shift.values())
    # How many calls a year each scored call stands for.
    was, now = (old.weight / old.weight.sum() * each.calls_a_year(shifts) for each in (before, after))
    posts = len(study.posts)

    def by_post(post: Ints, calls: Floats) -> Floats:
        return np.bincount(post + 1, calls, posts + 1)[1:].astype(float)

    later = by_post(old.district, now * ~new.on_time - was * ~old.on_time)
    busier = by_post(new.post, now) - by_post(old.post, was)
    return Answer(
        **vars(_figures(before, after, shifts)),
        shifts={study.shifts[shift].name: _figures(before, after, [shift]) for shift in shifts},
        deployment=study.deployment(after.staffing),
        districts=tuple(
            DistrictChange(
                post_id=study.posts[p].id,
                on_time_before=float(np.average(old.on_time, weights=was * (old.district == p))),
                on_time_after=float(np.average(new.on_time, weights=was * (old.district == p))),
                more_late_calls_per_year=float(later[p]),
            )
            for p in np.argsort(-later, kind="stable")[:LISTED]
            if later[p] >= 0.5
        ),
        load=tuple(
            LoadChange(post_id=study.posts[p].id, more_calls_per_year=float(busier[p]))
            for p in np.argsort(-busier, kind="stable")[:LISTED]
            if busier[p] >= 0.5
        ),
    )


def _figures(before: Replayed, after: Replayed, shifts: list[int]) -> Figures:
    old, new = (together(each.by_shift[shift] for shift in shifts) for each in (before, after))
    hours = [unit_hours(each.study, {shift: each.staffing[shift] for shift in shifts}) for each in (before, after)]
    late = [o.share(~o.on_time) * each.calls_a_year(shifts) for o, each in ((old, before), (new, after))]
    change, interval = new.change_from(old)
    return Figures(
        on_time=new.share(new.on_time),
        on_time_interval=new.interval(),
        unit_hours_per_week=hours[1],
        met=all(after.met[shift] for shift in shifts),
        p90_minutes=new.quantile(0.9),
        late_calls_per_year=late[1],
        change=change,
        change_interval=interval,
        more_late_calls_per_year=late[1] - late[0],
        more_unit_hours_per_week=hours[1] - hours[0],
    )


def in_words(label: str, base: Answer, lost: Answer, moved: Answer, restored: Answer) -> str:
    def effect(each: Answer) -> str:
        calls = each.more_late_calls_per_year
        late = f"{abs(calls):,.0f} {'more' if calls >= 0 else 'fewer'} late calls a year"
        return f"{each.on_time:.1%} ({each.change * 100:+.1f} points, {late})"

    if all(each.deployment == base.deployment and each.change == 0 for each in (lost, moved, restored)):
        return f"{label}: nothing changes."
    hours = restored.more_unit_hours_per_week
    cost = f"{abs(hours):,.0f} {'more' if hours > 0 else 'fewer'} unit-hours a week" if hours else "no more unit-hours"
    missed = [name for name, shift in restored.shifts.items() if not shift.met]
    where = (
        f"in {', '.join(missed)}"
        if len(missed) < min(len(restored.shifts), 4)
        else f"in {len(missed)} of {len(restored.shifts)} shifts"
    )
    worst = min((restored.shifts[name].on_time for name in missed), default=0)
    there = f"{worst:.1%} {'there' if len(missed) == 1 else 'in the worst of them'}"
    ending = (
        f"The target is met with {cost} than the baseline."
        if restored.met
        else f"The target is out of reach {where}: the best plan found gives {there}, with {cost}."
    )
    return (
        f"{label}: with no other unit moved, the share on time goes from {base.on_time:.1%} to {effect(lost)}. "
        f"With the fleet at the best posts it is {effect(moved)}. {ending}"
    )
