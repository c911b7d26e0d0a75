"""First response against an ambulance plan: the first-on-scene rate from drive times."""

from collections.abc import Callable, Sequence
from dataclasses import replace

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
    own = settings.first_response
    deployed = deploy(study, plan)
    ambulance = logged_responses(study, plan)
    calls = np.flatnonzero(~np.isnan(ambulance))
    if not len(calls):
        raise InputError("no located call of the log falls in the plan's shifts", "Give a plan for other shifts.")
    nearest, fire = _fire_minutes(study, stations, calls, own.delay_minutes)
    first = arrives_first(fire, ambulance[calls])

    result = plan_first_response(table, settings)
    lookup = CodeTable({row.determinant: row for row in result.determinants})
    codes, which = np.unique(study.calls.code[calls].astype(str), return_inverse=True)
    names = [found.determinant if (found := lookup.get(code)) else None for code in codes.tolist()]

    def per_call(value: Callable[[RankedCode], float]) -> Floats:
        """The table's average stands in for a call whose code it lacks."""
        values = {row.determinant: value(row) for row in result.determinants}
        usual = np.average(list(values.values()), weights=[row.incidents for row in result.determinants])
        return np.array([usual if name is None else values[name] for name in names], float)[which]

    weight = per_call(lambda row: row.warranted_rate or 0)
    weight = weight if weight.any() else np.ones(len(calls))
    interval = share_interval(first * 1.0, Evidence(weight, study.demand.day[calls], calls))
    rate = Estimate(float(np.average(first, weights=weight)), *interval)
    text = f"Firefighters would arrive first on {rate.value:.1%} of warranted calls"
    if own.first_on_scene is None:
        estimated = own.model_copy(update={"first_on_scene": rate.value})
        result = plan_first_response(table, settings.model_copy(update={"first_response": estimated}))
    else:
        text += f"; the cut uses the {own.first_on_scene:.1%} that was given"
    notes = [Note("measured", f"{text}. The nearest fire station is taken to be always free.")]
    notes += [Note("assumed", f"For the ambulances: {deployed.study.policy.sentence}"), *deployed.warnings]
    if unlisted := int(np.array([name is None for name in names])[which].sum()):
        text = f"{unlisted:,} of {len(calls):,} logged calls have no code in the table, and count as average calls."
        notes.append(Note("warning" if unlisted > len(calls) / 5 else "assumed", text))

    year = _calls_a_year(study, calls)
    now = per_call(lambda row: (row.present_responses or 0) / max(row.incidents, 1))
    runs = station_runs(
        stations,
        nearest,
        first,
        hot=year * per_call(lambda row: row.response == "hot"),
        cold=year * per_call(lambda row: row.response == "cold"),
        present=year * now if result.present else None,
    )
    return replace(result, fire=FireCover(rate, len(calls), runs), notes=(*result.notes, *notes))


def _fire_minutes(study: Study, stations: Sequence[Post], calls: Ints, delay: float | None) -> tuple[Ints, Floats]:
    """Each call's nearest fire station, and the typical response from it at an ambulance's pace."""
    homes = study.network.snap(*np.array([(post.lon, post.lat) for post in stations]).T)[0]
    road = study.network.minutes_from(homes)
    node, shift, timing = study.call_node[calls], study.demand.shift[calls], study.timing
    group = study.urgency.group[calls]
    travel = timing.median_travel(road.min(axis=1)[node], group, timing.factor(shift, node))
    usual = np.median(timing.delay, axis=2)[shift, group]
    return road.argmin(axis=1)[node], travel + study.demand.off_road_minutes[calls] + (
        usual if delay is None else delay
    )


def _calls_a_year(study: Study, calls: Ints) -> Floats:
    """How many calls a year each of these stands for, allowing for gaps in the log and unlocated calls."""
    shift = study.demand.shift[calls]
    yearly = [calls_a_year(study, [index]) for index in range(len(study.shifts))]
    return np.array(yearly)[shift] / np.bincount(shift)[shift]
