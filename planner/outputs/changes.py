"""What a plan changes from today: at each station, and for the callers around it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Literal

from planner.model.contrasts import Outcome, noticed_outcome
from planner.model.plan import AreaChange, Plan, Staffing
from planner.model.records import Post
from planner.study import Study


@dataclass(frozen=True)
class PostChange:
    """Units are by shift. Where today's deployment is not known, `today` is empty and `kind` is "planned"."""

    post: Post
    today: Mapping[str, int]
    planned: Mapping[str, int]
    hours_today: float
    hours: float
    kind: Literal["emptied", "opened", "less", "more", "shifted", "same", "planned"]

    @property
    def emptied_shifts(self) -> list[str]:
        return [shift for shift in self.today if shift not in self.planned]


def post_changes(study: Study, plan: Plan) -> list[PostChange]:
    """Each post with units today or in the plan: the emptied first, and then by the size of the change."""
    hours = {shift.name: shift.hours_per_week for shift in plan.shifts}
    changes = []
    for post in study.posts:
        old = _units_at(post, plan.today.deployment if plan.today else {}, hours)
        new = _units_at(post, plan.deployment, hours)
        if old or new:
            change = post_change(post, old, new, hours)
            changes.append(change if plan.today else replace(change, kind="planned"))
    return worst_first(changes)


def post_change(post: Post, old: Mapping[str, int], new: Mapping[str, int], hours: Mapping[str, float]) -> PostChange:
    """From its units in the shifts in which it has any, and each shift's hours a week."""
    before = sum(units * hours[shift] for shift, units in old.items())
    after = sum(units * hours[shift] for shift, units in new.items())
    return PostChange(post, old, new, before, after, _kind(old, new, after - before))


def worst_first(changes: Iterable[PostChange]) -> list[PostChange]:
    return sorted(changes, key=lambda change: (change.kind != "emptied", -abs(change.hours - change.hours_today)))


def _units_at(post: Post, staffing: Staffing, shifts: Iterable[str]) -> dict[str, int]:
    return {shift: staffing[shift][post.id] for shift in shifts if staffing.get(shift, {}).get(post.id)}


def _kind(
    old: Mapping[str, int], new: Mapping[str, int], more: float
) -> Literal["emptied", "opened", "less", "more", "shifted", "same"]:
    if old == new:
        return "same"
    if not old or not new:
        return "emptied" if old else "opened"
    if abs(more) < 1e-6:
        return "shifted"
    return "more" if more > 0 else "less"


def outcome(area: AreaChange) -> Outcome:
    return noticed_outcome(area.on_time - area.on_time_today, area.change_interval)
