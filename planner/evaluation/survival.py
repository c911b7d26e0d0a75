"""Survivors of cardiac arrest, from the minutes until the first unit of any kind."""

from collections.abc import Mapping

import numpy as np
from scipy.special import expit, logit

from planner.arrays import Bools, Floats
from planner.errors import InputError
from planner.evaluation.intervals import mean_interval
from planner.evaluation.judge import ShiftReplay, all_responses
from planner.evaluation.responses import Change, Responses
from planner.model.records import Note
from planner.model.validation import ModelError
from planner.replay.asks import check_priorities, chosen_calls
from planner.study import Study

# De Maio and others, Ann Emerg Med 2003: the log-odds of surviving are -(0.679 + 0.262 t) after t minutes.
AT_ONCE, A_MINUTE = 0.679, 0.262
CAVEAT = (
    "Survivors come from one published cohort (De Maio and others, 2003), and not from this service's patients. "
    "They serve to compare plans, and are no forecast."
)


def chance_of_survival(minutes: Floats) -> Floats:
    return expit(-(AT_ONCE + A_MINUTE * minutes.astype(float)))


def minutes_for_chance(chance: Floats) -> Floats:
    """The inverse."""
    return (-logit(chance) - AT_ONCE) / A_MINUTE


def arrest_calls(study: Study) -> Bools:
    """By logged call: the scored ones among which the arrests are; none without [survival]."""
    if (survival := study.config.survival) is None:
        return np.zeros(len(study.calls), bool)
    return study.demand.scored & chosen_calls(survival, study.calls)


def survival_notes(study: Study) -> list[Note]:
    """Raises `InputError` if [survival] names no call of the log."""
    if (survival := study.config.survival) is None:
        return []
    check_priorities(survival.priorities, study.demand.priorities.names, "[survival]")
    if not arrest_calls(study).any():
        raise InputError("no located call has its priorities and codes", "Check them.", where="[survival]")
    notes = [Note("assumed", CAVEAT)]
    if (clock := study.config.standard.clock) != "received":
        text = (
            f"The clock starts at {clock}, and the survival curve at the call, so there are fewer survivors than shown."
        )
        notes.append(Note("warning", text))
    return notes


def survivors_per_year(study: Study, replays: Mapping[int, ShiftReplay]) -> float | None:
    """Of the arrests in the replayed shifts; None without [survival], or where so few places could give a home away."""
    if study.config.survival is None:
        return None
    arrests = arrests_in(study, replays)
    if not study.places.are_a_crowd(np.unique(arrests.source)):
        return None
    return survivors_among(arrests, arrests_a_year(study, replays))


def survivors_among(arrests: Responses, yearly: float) -> float:
    """`yearly` is the arrests a year that those calls stand for."""
    if not len(arrests.weight):
        return 0.0
    return round(yearly * arrests.evidence.mean(chance_of_survival(arrests.minutes)), 6)


def change_among(was: Responses, now: Responses, yearly: float, error: ModelError | None) -> Change:
    """A year, between two replays of the same calls. The interval leaves out any error in the curve itself."""
    by_call = chance_of_survival(now.minutes) - chance_of_survival(was.minutes)
    low, high = mean_interval(by_call, now.evidence, now.doubt(by_call) + now.model_variance(was, by_call, error))
    return Change(yearly * now.evidence.mean(by_call), (yearly * low, yearly * high))


def arrests_in(study: Study, replays: Mapping[int, ShiftReplay]) -> Responses:
    responses = all_responses(replays, study.kinds.every)
    return responses[arrest_calls(study)[responses.source]]


def arrests_a_year(study: Study, replays: Mapping[int, ShiftReplay]) -> float:
    """The stated ones are those of the whole week, and grow with a scenario's demand."""
    assert study.config.survival is not None
    in_shifts = np.isin(study.demand.shift[arrest_calls(study)], list(replays)).mean()
    return float(study.config.survival.arrests_per_year * in_shifts * study.conditions.demand_factor)
