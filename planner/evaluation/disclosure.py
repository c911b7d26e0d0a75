"""Every group of calls whose response times some output shows, put through the rule of `privacy/groups.py`.

A reader may hold all the outputs, so there is one list for a replay and one for the log, whichever command asks. Each
is in order of preference. Within a kind the larger groups come first, so that it is a small one that gives way.
"""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from planner.arrays import Bools, Ints
from planner.estimation.trips import logged_minutes
from planner.evaluation.clauses import Clause, clauses_of
from planner.evaluation.judge import ShiftReplay
from planner.evaluation.months import months_of
from planner.model.plan import Observed, Service
from planner.model.verdict import RequirementResult
from planner.model.withheld import Withheld
from planner.privacy.groups import withheld_groups
from planner.study import Study
from planner.tuning.privacy import Subtraction


class Group(NamedTuple):
    """The name of a group of calls. Shifts, posts and priorities go by their indices."""

    kind: Literal[
        "all", "in_shifts", "shift", "clause", "month", "priority", "district", "load", "area", "zone", "compared",
        "kind",
    ]  # fmt: skip
    which: tuple[int | str, ...] = ()

    @classmethod
    def of_shift(cls, shift: int) -> "Group":
        return cls("shift", (shift,))

    @classmethod
    def of_area(cls, station: int) -> "Group":
        return cls("area", (station,))

    @classmethod
    def of_zone(cls, zone: int) -> "Group":
        return cls("zone", (zone,))

    @classmethod
    def of_clause(cls, clause: Clause) -> "Group":
        return cls("clause", (clause.requirement.name, clause.zone))

    @classmethod
    def of_month(cls, clause: Clause, month: str) -> "Group":
        return cls("month", (clause.requirement.name, clause.zone, month))


ALL_CALLS = Group("all")
IN_SHIFTS = Group("in_shifts")  # the logged calls that lie in some shift
Groups: TypeAlias = dict[Group, Ints]  # the indices of each one's calls
Withholding: TypeAlias = Mapping[Group, Withheld]  # a group that is not in it is shown


class _ReplayedCalls(NamedTuple):
    """The scored calls of a replay that a road leads to; and where they were drawn, the logged ones behind them."""

    shift: Ints
    source: Ints  # the logged call
    node: Ints
    area: Ints
    district: Ints
    spot: Ints  # -1 for a drawn call
    counted: Bools  # false for those behind the drawn ones


def withheld_in_replay(
    study: Study,
    replays: Mapping[int, ShiftReplay],
    *,
    with_zones: bool = False,
    further: Mapping[Group, Bools] | None = None,
) -> Withholding:
    """Of the week, its shifts, the clauses on a mean, the priorities, the areas and each shift's districts.

    Only a comparison shows an area's mean, but it says what a closure costs there, so the districts give way to it.
    `with_zones` adds a comparison's zones. They come last, and so change nothing for the others. So do `further`
    groups, which are by logged call.
    """
    calls = _replayed_calls(study, replays)
    by_shift = _by_shift(calls.shift)
    by_clause = {
        Group.of_clause(clause): np.flatnonzero(clause.holds(study, calls.source, calls.node))
        for clause in clauses_of(study)
        if clause.by_mean
    }
    by_priority = {}
    if treats_priorities_apart(study):
        _, priority_of_call = study.demand.priorities
        for priority, members in _members(priority_of_call[calls.source]).items():
            by_priority[Group("priority", (priority,))] = members
    by_district = {}
    for shift, in_shift in _members(calls.shift).items():
        for post, members in _members(calls.district[in_shift]).items():
            by_district[Group("district", (shift, post))] = in_shift[members]
    kinds: list[Mapping[Group, Ints]] = [
        {ALL_CALLS: np.arange(len(calls.spot))},
        by_shift,
        by_clause,
        by_priority,
        _listed_areas(calls, _by_area(calls.area)),
        by_district,
    ]
    if with_zones:
        by_zone = {
            Group.of_zone(zone): np.flatnonzero(study.zoning.holds([zone], calls.source, calls.node))
            for zone in range(len(study.zones))
        }
        kinds.append(by_zone)
    kinds.append({group: np.flatnonzero(holds[calls.source]) for group, holds in (further or {}).items()})
    return withheld_groups(_in_order(calls.spot, *kinds), calls.spot, calls.counted)


def has_crowd(study: Study, replays: Mapping[int, ShiftReplay]) -> bool:
    """Of those shifts together. It is all that a percentile needs, and is quicker than `withheld_in_replay`."""
    logged = [
        replay.responses.source[replay.responses.has_road] if replay.source == "logged" else _stand_ins(study, shift)
        for shift, replay in replays.items()
    ]
    return study.places.are_a_crowd(np.concatenate(logged))


def withheld_areas(study: Study, replays: Mapping[int, ShiftReplay]) -> Collection[int]:
    """The stations whose nearest calls get no share on time, beside the week's and the shifts'."""
    calls = _replayed_calls(study, replays)
    by_area = _by_area(calls.area)
    return {int(area.which[0]) for area in by_area.keys() - _listed_areas(calls, by_area).keys()}


def _listed_areas(calls: _ReplayedCalls, by_area: Groups) -> Groups:
    groups = _in_order(calls.spot, {ALL_CALLS: np.arange(len(calls.spot))}, _by_shift(calls.shift), by_area)
    withheld = withheld_groups(groups, calls.spot, calls.counted)
    return {area: members for area, members in by_area.items() if area not in withheld}


def withheld_in_log(study: Study, *further: Groups) -> Withholding:
    """Of all the timed calls, their shifts, and every clause and its months.

    `further` kinds of group, by the indices of timed calls in the log, come last, and so change nothing for these.
    """
    is_timed = np.isfinite(logged_minutes(study.calls, study.config.standard.clock)) & study.demand.scored
    shift = np.where(is_timed, study.demand.shift, -1)
    by_clause = {}
    by_month = {}
    for clause in clauses_of(study):
        calls = clause.logged(study)
        calls = calls[is_timed[calls]]
        by_clause[Group.of_clause(clause)] = calls
        month_of_call = months_of(study.calls.received[calls])
        for month in np.unique(month_of_call).tolist():
            by_month[Group.of_month(clause, month)] = calls[month_of_call == month]
    groups = _in_order(
        study.places.spot_of_call,
        {ALL_CALLS: np.flatnonzero(is_timed)},
        _by_shift(shift),
        {IN_SHIFTS: np.flatnonzero(shift >= 0)},
        by_clause,
        by_month,
        *further,
    )
    return withheld_groups(groups, study.places.spot_of_call, is_timed)


def withheld_in_compared_log(study: Study, groups: Groups) -> Withholding:
    """Of an audit's groups, by the indices of timed calls in the log. Its `ALL_CALLS` may have only some shifts."""
    compared = Group("compared")
    whole = {compared: groups[ALL_CALLS]} if ALL_CALLS in groups else {}
    by_area = {group: calls for group, calls in groups.items() if group.kind == "area"}
    by_zone = {group: calls for group, calls in groups.items() if group.kind == "zone"}
    withheld = withheld_in_log(study, whole, by_area, by_zone)
    reasons = {group: withheld.get(compared if group == ALL_CALLS else group) for group in groups}
    return {group: reason for group, reason in reasons.items() if reason}


def treats_priorities_apart(study: Study) -> bool:
    """Only then has a plan figures by priority."""
    return bool(study.config.standard.priorities or study.config.calls.priority_order)


def _replayed_calls(study: Study, replays: Mapping[int, ShiftReplay]) -> _ReplayedCalls:
    parts = []
    for shift, replay in replays.items():
        responses = replay.responses
        has_road = responses.has_road
        source = responses.source[has_road]
        spot = study.places.spot_of_call[source] if replay.source == "logged" else np.full(len(source), -1)
        replayed = _ReplayedCalls(
            shift=np.full(len(source), shift),
            source=source,
            node=responses.node[has_road],
            area=responses.area[has_road],
            district=responses.district[has_road],
            spot=spot,
            counted=np.ones(len(source), bool),
        )
        parts.append(replayed)
        if replay.source != "logged":
            parts.append(_behind_drawn_calls(study, shift, replay.staffed))
    return _ReplayedCalls(*(np.concatenate(columns) for columns in zip(*parts, strict=True)))


def _stand_ins(study: Study, shift: int) -> Ints:
    """The logged calls behind a shift's drawn ones: its own, or all if it has no crowd and mostly borrows places."""
    demand = study.demand
    calls = np.flatnonzero(demand.scored & (demand.shift == shift))
    if not study.places.are_a_crowd(calls) and demand.surface.borrowed[shift] >= Subtraction.MOSTLY_BORROWED:
        calls = np.flatnonzero(demand.scored)
    has_road = study.first_due(study.call_node[calls], study.open_in(shift)).post >= 0
    return calls[has_road]


def _behind_drawn_calls(study: Study, shift: int, staffed: Bools) -> _ReplayedCalls:
    calls = _stand_ins(study, shift)
    node = study.call_node[calls]
    return _ReplayedCalls(
        shift=np.full(len(calls), shift),
        source=calls,
        node=node,
        area=study.nearest(node, study.stations).post,
        district=study.first_due(node, staffed).post,
        spot=study.places.spot_of_call[calls],
        counted=np.zeros(len(calls), bool),
    )


def _members(label: Ints) -> dict[int, Ints]:
    """The indices that have each label; -1 is none."""
    by_label = np.argsort(label, kind="stable")
    labels, starts = np.unique(label[by_label], return_index=True)
    runs = np.split(by_label, starts)[1:]
    return {name: run for name, run in zip(labels.tolist(), runs, strict=True) if name >= 0}


def _by_shift(shift_of_call: Ints) -> Groups:
    return {Group.of_shift(shift): members for shift, members in _members(shift_of_call).items()}


def _by_area(area_of_call: Ints) -> Groups:
    return {Group.of_area(station): members for station, members in _members(area_of_call).items()}


def _in_order(spot: Ints, *kinds: Mapping[Group, Ints]) -> Groups:
    """Within a kind, by their logged calls and not by drawn ones: the same group must give way in every replay."""
    is_logged = spot >= 0
    groups: Groups = {}
    for kind in kinds:
        logged_calls = {group: int(is_logged[members].sum()) for group, members in kind.items()}
        for group in sorted(kind, key=lambda group: -logged_calls[group]):
            groups[group] = kind[group]
    return groups


# What each kind of figure loses


def shown_service(service: Service, reason: Withheld | None) -> Service:
    if reason == "few_places":
        return replace(service, mean_minutes=None, median_minutes=None, p90_minutes=None, withheld=reason)
    if reason == "subtraction" and service.mean_minutes is not None:
        return replace(service, mean_minutes=None, withheld=reason)
    return service


def shown_observed(observed: Observed, reason: Withheld | None) -> Observed:
    if reason == "few_places":
        observed = replace(observed, median_minutes=None, p90_minutes=None)
    if reason:
        observed = replace(observed, mean_minutes=None, within_minutes=(), withheld=reason)
    return observed


def shown_requirement(result: RequirementResult, clause: Clause, reason: Withheld | None) -> RequirementResult:
    """A mean's interval, its month's chance and the target that allows for a bad month all follow from its calls."""
    goal = clause.requirement.mean_minutes
    if reason is None or goal is None:
        return result
    if result.figure is None:  # some call is never reached, which must still be said
        return replace(result, ceiling=None)
    return replace(
        result, figure=None, interval=(0.0, 0.0), target=goal, ceiling=None, month_chance=None, withheld=reason
    )
