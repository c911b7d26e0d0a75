"""First response against an ambulance plan: the first-on-scene rate from drive times."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from planner.arrays import Floats, Ints
from planner.config.policy import TriageSettings
from planner.errors import InputError
from planner.evaluation.deployments import deploy
from planner.evaluation.intervals import Evidence, share_interval
from planner.evaluation.simulate import logged_responses
from planner.evaluation.today import calls_a_year
from planner.inputs.policy.records import Determinants
from planner.model.plan import Plan, Staffing
from planner.model.records import Note, Post
from planner.policy.triage.accuracy import Estimate
from planner.policy.triage.codes import CodeTable
from planner.policy.triage.first_on_scene import FireCover, arrives_first, station_runs
from planner.policy.triage.first_response import FirstResponse, RankedCode, plan_first_response
from planner.study import Study
from planner.tuning.evaluation import Cautions


class _FireResponses(NamedTuple):
    """One entry a call."""

    station: Ints  # the nearest
    minutes: Floats


class _CodedCalls:
    """Some logged calls, each matched to its row of the table of determinants."""

    def __init__(self, study: Study, calls: Ints, rows: Sequence[RankedCode]) -> None:
        table = CodeTable({row.determinant: row for row in rows})
        codes, self._code_of_call = np.unique(study.calls.code[calls].astype(str), return_inverse=True)
        matches = [table.get(code) for code in codes.tolist()]
        self._determinant_of_code = [row.determinant if row else None for row in matches]

    @property
    def unlisted(self) -> int:
        """The calls whose code the table lacks."""
        is_unlisted = np.array([determinant is None for determinant in self._determinant_of_code])
        return int(is_unlisted[self._code_of_call].sum())

    def values(self, rows: Sequence[RankedCode], value_of: Callable[[RankedCode], float]) -> Floats:
        """By call: the value of its row. The table's average stands in for an unlisted call."""
        values = {row.determinant: value_of(row) for row in rows}
        average = np.average(list(values.values()), weights=[row.incidents for row in rows])
        by_code = [average if name is None else values[name] for name in self._determinant_of_code]
        return np.array(by_code, float)[self._code_of_call]


def first_response_with_stations(
    table: Determinants,
    study: Study,
    plan: Plan | Staffing,
    stations: Sequence[Post],
    settings: TriageSettings | None = None,
) -> FirstResponse:
    """`plan_first_response`, at the rate that these fire stations would achieve against the plan.

    The nearest station is taken to be free. Each logged call weighs as much as its code's warranted rate,
    so the rate is that of the calls that matter, and does not depend on the cut that it then sets.
    """
    settings = settings or study.config.triage
    deployed = deploy(study, plan)
    ambulance_minutes = logged_responses(study, plan)
    calls = np.flatnonzero(~np.isnan(ambulance_minutes))
    if not len(calls):
        raise InputError("no located call of the log falls in the plan's shifts", "Give a plan for other shifts.")
    fire = _fire_responses(study, stations, calls, settings.first_response.delay_minutes)
    first = arrives_first(fire.minutes, ambulance_minutes[calls])

    result = plan_first_response(table, settings)
    coded = _CodedCalls(study, calls, result.determinants)
    warranted = coded.values(result.determinants, lambda row: row.warranted_rate or 0)
    rate = _first_on_scene(study, calls, first, warranted)
    given_rate = settings.first_response.first_on_scene
    if given_rate is None:
        result = plan_first_response(table, _with_rate(settings, rate.value))

    rows = result.determinants
    yearly = _yearly_weight(study, calls)
    sent_today = coded.values(rows, lambda row: (row.present_responses or 0) / max(row.incidents, 1))
    runs = station_runs(
        stations,
        fire.station,
        first,
        hot=yearly * coded.values(rows, lambda row: float(row.response == "hot")),
        cold=yearly * coded.values(rows, lambda row: float(row.response == "cold")),
        present=yearly * sent_today if result.present else None,
    )
    notes = (
        *result.notes,
        _rate_note(rate.value, given_rate),
        Note("assumed", f"For the ambulances: {deployed.study.policy.sentence}"),
        *deployed.warnings,
        *_unlisted_notes(coded.unlisted, len(calls)),
    )
    return replace(result, fire=FireCover(rate, len(calls), runs), notes=notes)


def _fire_responses(study: Study, stations: Sequence[Post], calls: Ints, delay: float | None) -> _FireResponses:
    """The typical response from the nearest station, at an ambulance's pace, and by default with its delay."""
    lon, lat = np.array([(station.lon, station.lat) for station in stations]).T
    station_node, _ = study.network.snap(lon, lat)
    road = study.network.minutes_from(station_node)  # nodes by stations
    timing = study.timing
    node = study.call_node[calls]
    shift = study.demand.shift[calls]
    group = study.urgency.group[0, calls]
    on_roads = timing.median_travel(road.min(axis=1)[node], group, timing.factor(shift, node))
    travel = on_roads + study.demand.off_road_minutes[calls]
    delays = np.median(timing.delay, axis=2)[shift, group] if delay is None else delay
    return _FireResponses(road.argmin(axis=1)[node], travel + delays)


def _first_on_scene(study: Study, calls: Ints, first: Floats, warranted: Floats) -> Estimate:
    """`first` is from `arrives_first`, and `warranted` is the rate of each call's code."""
    weight = warranted if warranted.any() else np.ones(len(calls))
    low, high = share_interval(first, Evidence(weight, study.demand.day[calls], calls))
    return Estimate(float(np.average(first, weights=weight)), low, high)


def _with_rate(settings: TriageSettings, first_on_scene: float) -> TriageSettings:
    first_response = settings.first_response.model_copy(update={"first_on_scene": first_on_scene})
    return settings.model_copy(update={"first_response": first_response})


def _yearly_weight(study: Study, calls: Ints) -> Floats:
    """How many calls a year each of these stands for, allowing for gaps in the log and unlocated calls."""
    shift = study.demand.shift[calls]
    yearly_by_shift = np.array([calls_a_year(study, [index]) for index in range(len(study.shifts))])
    return yearly_by_shift[shift] / np.bincount(shift)[shift]


def _rate_note(rate: float, given_rate: float | None) -> Note:
    text = f"Firefighters would arrive first on {rate:.1%} of warranted calls"
    if given_rate is not None:
        text += f"; the cut uses the {given_rate:.1%} that was given"
    return Note("measured", f"{text}. The nearest fire station is taken to be always free.")


def _unlisted_notes(unlisted: int, calls: int) -> list[Note]:
    if not unlisted:
        return []
    text = f"{unlisted:,} of {calls:,} logged calls have no code in the table, and count as average calls."
    return [Note("warning" if unlisted / calls > Cautions.MANY_UNLISTED else "assumed", text)]
