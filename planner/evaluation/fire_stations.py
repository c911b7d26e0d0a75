"""First response against an ambulance plan: the first-on-scene rate in the replay."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.config.policy import TriageSettings
from planner.errors import InputError
from planner.evaluation.deployments import Deployed, deploy
from planner.evaluation.first_responders import FireService, fire_service_at, own_fire_service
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
from planner.policy.triage.responses import Fleet
from planner.policy.triage.roles import roles_of
from planner.study import Study
from planner.tuning.evaluation import Cautions

MOST_ROUNDS = 5  # of the cut and the replay; the second is usually the last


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
    stations: Sequence[Post] | None = None,
    settings: TriageSettings | None = None,
) -> FirstResponse:
    """`plan_first_response`, at the rate that an engine at each station would achieve against the plan.

    Without `stations`, the engines are the plan's own first responders. The cut says which calls keep them busy, and
    their rate sets the cut, so the two are worked out in turn until they agree.
    """
    settings = settings or study.config.triage
    fleet = Fleet(study.config.kinds, study.config.responses)
    deployed = deploy(study, plan)
    fire = _fire_service(deployed, stations, settings)
    ambulance_minutes = logged_responses(study, plan)
    calls = np.flatnonzero(~np.isnan(ambulance_minutes))
    if not len(calls):
        raise InputError("no located call of the log falls in the plan's shifts", "Give a plan for other shifts.")

    result = plan_first_response(table, settings, fleet)
    coded = _CodedCalls(study, calls, result.determinants)
    warranted = coded.values(result.determinants, lambda row: row.warranted_rate or 0)
    given_rate = settings.first_response.first_on_scene
    for _ in range(MOST_ROUNDS):
        is_sent = _sent_to(study, result.determinants)
        station, minutes = fire.arrivals(is_sent)
        first = arrives_first(minutes[calls], ambulance_minutes[calls])
        rate = _first_on_scene(study, calls, first, warranted)
        if given_rate is None:
            result = plan_first_response(table, _with_rate(settings, rate.value), fleet)
        if np.array_equal(is_sent, _sent_to(study, result.determinants)):
            break

    rows = result.determinants
    yearly = _yearly_weight(study, calls)
    sent_today = coded.values(rows, lambda row: (row.present_responses or 0) / max(row.incidents, 1))
    runs = station_runs(
        fire.stations,
        station[calls],
        first,
        hot=yearly * coded.values(rows, lambda row: float(row.response == "hot")),
        cold=yearly * coded.values(rows, lambda row: float(row.response == "cold")),
        present=yearly * sent_today if result.present else None,
    )
    notes = (
        *result.notes,
        _rate_note(rate.value, given_rate),
        _busy_note(fire),
        Note("assumed", f"For the ambulances: {deployed.study.policy.sentence}"),
        *deployed.warnings,
        *_unlisted_notes(coded.unlisted, len(calls)),
    )
    return replace(result, fire=FireCover(rate, len(calls), runs), notes=notes)


def _fire_service(deployed: Deployed, stations: Sequence[Post] | None, settings: TriageSettings) -> FireService:
    kinds = deployed.study.config.kinds
    responder = roles_of(kinds, settings.kinds).first_responder if kinds else None
    if stations is not None:
        return fire_service_at(stations, deployed, responder, settings.first_response)
    if responder is None:
        cause = "fire stations and an ambulance plan go together, since the study has no first responders"
        raise InputError(cause, "Give --fire-stations too, or declare a kind with transports = false.")
    return own_fire_service(deployed, responder, settings.first_response)


def _sent_to(study: Study, rows: Sequence[RankedCode]) -> Bools:
    """By logged call: it gets an engine, hot or cold, or has no ambulance. An unlisted one does by lot."""
    every_call = _CodedCalls(study, np.arange(len(study.calls)), rows)
    chance = every_call.values(rows, lambda row: float(row.response != "none"))
    lot = np.random.default_rng(study.config.study.seed).random(len(chance))
    return (lot < chance) | ~study.admitted[list(study.kinds.ambulances)].any(axis=0)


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
    return Note("measured", f"{text}.")


def _busy_note(fire: FireService) -> Note:
    minutes = fire.study.kinds.busy_minutes[fire.kind]
    how_long = f"for {minutes:g} minutes" if np.isfinite(minutes) else "for as long as the log shows"
    text = f"The closest free engine goes. Each hot or cold run keeps it busy {how_long}; fires are not counted."
    return Note("assumed", text)


def _unlisted_notes(unlisted: int, calls: int) -> list[Note]:
    if not unlisted:
        return []
    text = f"{unlisted:,} of {calls:,} logged calls have no code in the table, and count as average calls."
    return [Note("warning" if unlisted / calls > Cautions.MANY_UNLISTED else "assumed", text)]
