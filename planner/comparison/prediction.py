"""The predicted change for all calls, and for each shift, area and zone."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from planner.arrays import Bools, Ints
from planner.comparison.sides import Sides
from planner.evaluation.contrasts import (
    Arrests,
    contrast,
    shift_of_responses,
    with_a_first_responder,
    withheld_among,
    withheld_survivors,
)
from planner.evaluation.disclosure import ALL_CALLS, Group, Withholding, withheld_areas, withheld_in_replay
from planner.evaluation.today import calls_a_year
from planner.model.comparison import Entry
from planner.model.validation import ModelError
from planner.model.withheld import Withheld
from planner.study import Study


class Prediction(NamedTuple):
    entries: Mapping[Group, Entry]  # as they may be shown
    areas_left_out: Collection[int]  # for privacy's sake; by their stations


def predict(study: Study, sides: Sides, error: ModelError | None) -> Prediction:
    """On the sides' own clock."""
    before = sides.before.responses
    after = sides.after.responses
    shift = shift_of_responses(sides.before.replays)
    groups = groups_of(study, shift=shift, area=before.area, source=before.source, node=before.node)
    withheld = _withheld(sides)
    left_out = sides.before.once(
        ("areas", sides.clock), partial(withheld_areas, sides.before.study, sides.before.replays)
    )
    for station in left_out:
        del groups[Group.of_area(station)]

    on_the_clock = float(study.timed_calls(sides.clock).sum() / study.timed_calls().sum())
    calls_before, calls_after = (calls_a_year(side.study, sides.shifts) * on_the_clock for side in sides[:2])
    entries = {}
    for group, members in groups.items():
        pair = contrast(group_name(study, group), before[members], after[members], error, withheld.get(group))
        of_more_demand = (calls_after - calls_before) * (1 - pair.after.on_time)
        more_late = 0 + (of_more_demand - pair.change * calls_before) * before.share(members)  # and never -0.0
        entries[group] = Entry(**vars(pair), more_late_calls_per_year=more_late)
    return Prediction(entries, left_out)


def _withheld(sides: Sides) -> Withholding:
    """One side's mean and the change would give the other's, so what either side withholds, both do."""
    withheld: dict[Group, Withheld] = {}
    study = sides.before.study
    if sides.clock != study.kinds.ambulances:
        # Less the ambulances' mean, that of any kind is one of the first responders' calls alone.
        withheld |= dict.fromkeys(
            withheld_among(study, sides.before.replays, with_a_first_responder(study)), "subtraction"
        )
    for side in (sides.before, sides.after):
        withheld |= side.once(
            ("groups", sides.clock), partial(withheld_in_replay, side.study, side.replays, with_zones=True)
        )
    return withheld


def with_survivors(study: Study, sides: Sides, prediction: Prediction, error: ModelError | None) -> Prediction:
    """Each group's, with [survival]."""
    if study.config.survival is None:
        return prediction
    arrests = Arrests(study, sides.before.replays, sides.after.replays)
    calls = arrests.before
    groups = groups_of(study, shift=arrests.shift, area=calls.area, source=calls.source, node=calls.node)
    withheld = withheld_survivors(sides.before.study, sides.before.replays)

    entries = {}
    for group, entry in prediction.entries.items():
        if group in withheld:
            entries[group] = replace(entry, survivors_withheld=withheld[group])
            continue
        survivors = arrests.survivors(groups.get(group, np.zeros(len(calls.weight), bool)), error)
        entries[group] = replace(
            entry,
            before=replace(entry.before, survivors_per_year=survivors.before),
            after=replace(entry.after, survivors_per_year=survivors.after),
            survivors_change=survivors.change,
            survivors_change_interval=survivors.interval,
        )
    return prediction._replace(entries=entries)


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


def group_name(study: Study, group: Group) -> str:
    if group == ALL_CALLS:
        return "all"
    index = int(group.which[0])
    if group.kind == "area":
        return study.posts[index].id
    return study.shifts[index].name if group.kind == "shift" else study.zones[index].name
