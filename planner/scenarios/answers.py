"""Set a deployment's replay beside the baseline's, call by call."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from planner.arrays import Floats, Ints
from planner.evaluation.figures import requirements_of, shift_verdict, whole_verdict
from planner.evaluation.judge import Judge, ShiftReplay
from planner.evaluation.responses import Responses, together
from planner.evaluation.today import calls_a_year
from planner.model.verdict import RequirementResult, Verdict
from planner.replay.service import Orders
from planner.scenarios.results import Answer, DistrictChange, Figures, LoadChange
from planner.simulation.state import NOBODY
from planner.study import Study

LISTED = 10  # districts and posts


@dataclass(frozen=True, eq=False)
class Replayed:
    study: Study
    orders: Orders
    replays: Mapping[int, ShiftReplay]
    requirements: tuple[RequirementResult, ...]

    def responses(self, shifts: list[int]) -> Responses:
        return together(self.replays[shift].responses for shift in shifts)


def replayed(judge: Judge, orders: Orders, study: Study | None = None) -> Replayed:
    """`study` is the judge's own with some posts closed, which then count for no ceiling."""
    replays = judge.replay(orders, study=study)
    return Replayed(study or judge.study, orders, replays, requirements_of(study or judge.study, orders, replays))


def answer(before: Replayed, after: Replayed) -> Answer:
    study, shifts = after.study, list(after.orders)
    old, new = before.responses(shifts), after.responses(shifts)
    # How many calls a year each scored call stands for.
    was, now = (old.weight / old.weight.sum() * calls_a_year(each.study, shifts) for each in (before, after))
    posts, names = len(study.posts), {shift: study.shifts[shift].name for shift in shifts}

    def by_post(post: Ints, calls: Floats) -> Floats:
        some = (post >= 0) & (post != NOBODY)
        return np.bincount(post[some], calls[some], posts).astype(float)

    later = by_post(old.district, now * ~new.on_time - was * ~old.on_time)
    busier = by_post(new.post, now) - by_post(old.post, was)
    return Answer(
        **vars(_figures(before, after, shifts, whole_verdict(study, after.replays, after.requirements))),
        shifts={
            name: _figures(before, after, [shift], (shift_verdict(study, after.replays[shift].responses), name))
            for shift, name in names.items()
        },
        deployment=study.deployment(after.orders),
        posting_orders={names[s]: tuple(study.posts[p].id for p in order) for s, order in after.orders.items()},
        requirements=after.requirements,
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


def _figures(before: Replayed, after: Replayed, shifts: list[int], verdict: tuple[Verdict, str]) -> Figures:
    old, new = before.responses(shifts), after.responses(shifts)
    hours = [each.study.unit_hours({shift: each.orders[shift] for shift in shifts}) for each in (before, after)]
    late = [(1 - own.figure) * calls_a_year(each.study, shifts) for own, each in ((old, before), (new, after))]
    change, interval = new.change_from(old)
    return Figures(
        on_time=new.figure,
        on_time_interval=new.interval(),
        unit_hours_per_week=hours[1],
        met=verdict[0] == "met",
        verdict=verdict[0],
        verdict_part=verdict[1],
        ceiling=new.ceiling,
        p90_minutes=new.quantiles(0.9)[0],
        late_calls_per_year=late[1],
        change=change,
        change_interval=interval,
        more_late_calls_per_year=late[1] - late[0],
        more_unit_hours_per_week=hours[1] - hours[0],
    )
