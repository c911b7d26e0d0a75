"""The predicted change for all calls, and for each shift, area and zone."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np

from planner.arrays import Bools, Ints
from planner.comparison.sides import Sides
from planner.evaluation.disclosure import ALL_CALLS, Group, withheld_areas, withheld_in_replay
from planner.evaluation.responses import Responses, finite
from planner.evaluation.today import calls_a_year
from planner.model.comparison import Entry, Figures
from planner.model.validation import ModelError
from planner.model.withheld import Withheld
from planner.study import Study


class Prediction(NamedTuple):
    entries: Mapping[Group, Entry]  # as they may be shown
    areas_left_out: Collection[int]  # for privacy's sake; by their stations


def predict(study: Study, sides: Sides, error: ModelError | None) -> Prediction:
    before = sides.before.responses
    after = sides.after.responses
    calls_by_shift = [len(replay.responses.weight) for replay in sides.before.replays.values()]
    shift = np.repeat(sides.shifts, calls_by_shift)
    groups = groups_of(study, shift=shift, area=before.area, source=before.source, node=before.node)

    # One side's mean and the change would give the other's, so what either side withholds, both do.
    withheld = {
        **withheld_in_replay(sides.before.study, sides.before.replays, with_zones=True),
        **withheld_in_replay(sides.after.study, sides.after.replays, with_zones=True),
    }
    left_out = withheld_areas(sides.before.study, sides.before.replays)
    for station in left_out:
        del groups[Group.of_area(station)]

    yearly_calls = calls_a_year(study, sides.shifts)
    entries = {
        group: _entry(
            _name(study, group),
            before[members],
            after[members],
            yearly_calls=yearly_calls * before.share(members),
            error=error,
            withheld=withheld.get(group),
        )
        for group, members in groups.items()
    }
    return Prediction(entries, left_out)


def groups_of(study: Study, *, shift: Ints, area: Ints, source: Ints, node: Ints) -> dict[Group, Bools]:
    """Which of some calls are in each group that has any. `source` is each one's place in the study's log."""
    groups = {ALL_CALLS: np.ones(len(shift), bool)}
    for index in np.unique(shift).tolist():
        groups[Group.of_shift(index)] = shift == index
    for station in np.unique(area[area >= 0]).tolist():
        groups[Group.of_area(station)] = area == station
    for zone in range(len(study.zones)):
        groups[Group.of_zone(zone)] = study.zoning.holds([zone], source, node)
    return {group: members for group, members in groups.items() if members.any()}


def _name(study: Study, group: Group) -> str:
    if group == ALL_CALLS:
        return "all"
    index = int(group.which[0])
    if group.kind == "area":
        return study.posts[index].id
    return study.shifts[index].name if group.kind == "shift" else study.zones[index].name


def _entry(
    name: str,
    before: Responses,
    after: Responses,
    *,
    yearly_calls: float,
    error: ModelError | None,
    withheld: Withheld | None,
) -> Entry:
    change = after.change_from(before, error)
    mean_change = None if withheld else after.mean_change_from(before, error)
    return Entry(
        name=name,
        calls=before.calls,
        before=_figures(before, withheld),
        after=_figures(after, withheld),
        change=change.gain,
        change_interval=change.interval,
        mean_change_minutes=mean_change.gain if mean_change else None,
        mean_change_interval=mean_change.interval if mean_change else None,
        more_late_calls_per_year=0 - change.gain * yearly_calls,  # and never -0.0
    )


def _figures(responses: Responses, withheld: Withheld | None) -> Figures:
    counted = responses.has_road
    mean = None
    if counted.any() and not withheld:
        mean = finite(np.average(responses.minutes[counted], weights=responses.weight[counted]))
    (p90,) = responses.quantiles(0.9)
    return Figures(
        on_time=responses.figure,
        mean_minutes=mean,
        p90_minutes=None if withheld == "few_places" else p90,
        withheld=withheld,
    )
