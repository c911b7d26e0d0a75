"""A contract's requirements: which calls each is about, and how a replay fares on it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.config.contract import Requirement
from planner.errors import InputError, suggest
from planner.evaluation.history import exact_minutes
from planner.evaluation.intervals import mean_interval
from planner.evaluation.judge import ShiftReplay
from planner.evaluation.months import Month, busiest_month, months_of
from planner.evaluation.responses import Responses, finite, together
from planner.model.records import Note
from planner.model.verdict import LoggedMonth, RequirementResult, verdict_of
from planner.simulation.state import TOLERANCE
from planner.study import Study

FEW_CALLS = 100


@dataclass(frozen=True, eq=False)
class Clause:
    """A requirement in one zone, or in several judged together."""

    requirement: Requirement
    zone: str
    zones: tuple[int, ...]

    def holds(self, study: Study, source: Ints, node: Ints) -> Bools:
        """Which of these replayed calls it is about."""
        names, which = study.demand.priorities
        wanted = [name.casefold() for name in self.requirement.priorities]
        urgent = np.array([not wanted or name.casefold() in wanted for name in names])[which[source]]
        return urgent & study.zoning.holds(list(self.zones), source, node) if self.zones else urgent

    def logged(self, study: Study) -> Ints:
        calls = np.flatnonzero(study.demand.scored)
        return calls[self.holds(study, calls, study.demand.node[calls])]

    def value(self, minutes: Floats) -> Floats:
        """What each response counts: 1 or 0 towards a share, or its minutes towards a mean."""
        limit = self.requirement.minutes
        return minutes.astype(float) if limit is None else (minutes <= limit + TOLERANCE) * 1.0


def clauses_of(study: Study) -> list[Clause]:
    """An unknown zone or priority is an error."""
    names, clauses = [zone.name for zone in study.zones], []
    priorities = list(filter(None, study.demand.priorities[0].tolist()))
    for each in study.config.requirements:
        where = f"[[requirements]] {each.name!r}"
        if each.zones and not names:
            raise InputError(
                "it names zones, and the study has none", "Give their file under [zones] path.", where=where
            )
        for name in each.priorities:
            if name.casefold() not in map(str.casefold, priorities):
                remedy = suggest(name, priorities) or "Name the log's column in [calls.columns] priority."
                raise InputError(f"no call has the priority {name!r}", remedy, where=where)
        index = {name.casefold(): i for i, name in enumerate(names)}
        if each.zones == "each":
            clauses += [Clause(each, name, (i,)) for i, name in enumerate(names)]
            continue
        if unknown := [name for name in each.zones if name.casefold() not in index]:
            raise InputError(f"there is no zone {unknown[0]!r}", suggest(unknown[0], names), where=where)
        zones = tuple(index[name.casefold()] for name in each.zones)
        clauses.append(Clause(each, " + ".join(names[i] for i in zones), zones))
    return clauses


def contract_notes(study: Study) -> list[Note]:
    notes, scored = [], study.demand.scored
    if study.zones and (outside := int((~study.zoning.of_call[scored].any(axis=1)).sum())):
        text = f"{outside:,} located calls ({outside / scored.sum():.1%}) lie in no zone, and count only towards "
        notes.append(Note("warning", text + "requirements that name none."))
    if study.zones and (twice := int((study.zoning.of_call[scored].sum(axis=1) > 1).sum())):
        notes.append(Note("warning", f"{twice:,} calls lie where zones overlap, and count in each of them."))
    clauses = clauses_of(study)
    if not study.config.judges_shifts and not any(len(clause.logged(study)) for clause in clauses):
        remedy = "Check that the zones cover the calls, or write [standard] share."
        raise InputError("none has any calls, so there is nothing to plan for", remedy, where="[[requirements]]")
    for clause in clauses:
        if (calls := len(clause.logged(study))) < FEW_CALLS:
            label = repr(clause.requirement.name) + f" in {clause.zone}" * bool(clause.zone)
            text = (
                f"has only {calls} logged calls, too few to judge it well" if calls else "has no calls, and is left out"
            )
            notes.append(
                Note("warning", f"The requirement {label} {text}. Join it to another zone, or use a longer log.")
            )
    return notes


def judge_requirements(
    study: Study, replays: Mapping[int, ShiftReplay], sizes: Mapping[int, float]
) -> tuple[RequirementResult, ...]:
    """`sizes` is each shift's fleet."""
    results = []
    if clauses := clauses_of(study):
        responses = together(replay.responses for replay in replays.values())
        found = ((clause, judge_clause(study, clause, responses)) for clause in clauses)
        results = [_with_log(study, clause, result) for clause, result in found if result]
    if (most := study.config.service.max_busy_fraction) is not None:
        busy = {shift: busy_fraction(replay, sizes[shift]) for shift, replay in replays.items()}
        shift = max(busy, key=busy.__getitem__)
        responses, figure = replays[shift].responses, busy[shift]
        half = (
            1.96
            * figure
            * float(np.sqrt(1.5 / max(responses.weight.sum(), 1) + responses.share(responses.rate_doubt) ** 2))
        )
        interval = max(figure - half, 0), min(figure + half, 1)
        verdict = verdict_of(figure, interval, most, at_most=True)
        results.append(
            RequirementResult(
                name=f"Workload, at its highest in {study.shifts[shift].name}",
                zone="",
                goal=f"busy at most {most * 100:g}%",
                measure="busy_fraction",
                figure=figure,
                interval=interval,
                target=most,
                verdict=verdict,
                met=verdict == "met",
                calls=round(responses.weight.sum()),
            )
        )
    return tuple(results)


def busy_fraction(replay: ShiftReplay, units: float) -> float:
    return min(float(replay.busy_hours.sum() / max(units * replay.hours, 1e-9)), 1.0)


def judge_clause(study: Study, clause: Clause, responses: Responses) -> RequirementResult | None:
    """None where it has no calls."""
    requirement, own = clause.requirement, responses[clause.holds(study, responses.source, responses.node)]
    if requirement.share is None and np.isfinite(own.best_minutes).any():
        own = own[np.isfinite(own.best_minutes)]  # one call on an island without a post would leave no mean at all
    if not len(own.weight) or not len(clause.logged(study)):
        return None
    value, by_mean = clause.value(own.minutes), requirement.share is None
    figure: float | None = None
    interval, target, chance = (0.0, 0.0), requirement.share or requirement.mean_minutes or 0.0, None
    if not by_mean:
        figure, interval = max(own.share(own.within(value > 0)), 0.0), own.interval(value > 0)
    elif np.isfinite(value).all():
        figure, high = own.share(value), mean_interval(value, own.evidence, own.doubt(value, 0))[1]
        interval = figure**2 / high if high else 0.0, high  # even in ratio, since waits have a long tail and a floor
    if requirement.each_month and figure is not None:
        month = Month(own, value, busiest_month(study), study.demand.logged_time.hours, target, by_mean)
        target, chance = month.needed(requirement.each_month), month.chance(figure)
    verdict = verdict_of(figure, interval, target, at_most=by_mean)
    ceiling = finite(np.average(clause.value(own.best_minutes), weights=own.weight))
    if ceiling is not None and figure is not None:
        ceiling = min(ceiling, figure) if by_mean else max(ceiling, figure)
    return RequirementResult(
        name=requirement.name, zone=clause.zone, goal=requirement.goal, measure="mean_minutes" if by_mean else "share",
        figure=figure, interval=interval, target=target, verdict=verdict, met=verdict == "met",
        calls=max(round(own.weight.sum()), 1), ceiling=ceiling, month_chance=chance,
    )  # fmt: skip


def _with_log(study: Study, clause: Clause, result: RequirementResult) -> RequirementResult:
    """A figure from too few places would tell how long some home waited, so it is left out."""
    minutes, calls = exact_minutes(study), clause.logged(study)
    if not study.places.are_a_crowd(calls) and result.measure == "mean_minutes":
        result = replace(result, ceiling=None)
    calls = calls[np.isfinite(minutes[calls])]
    if not study.places.are_a_crowd(calls):
        return result
    value, month = clause.value(minutes[calls]), months_of(study.calls.received[calls])
    months = (
        LoggedMonth(month=name, calls=int(own.sum()), figure=float(value[own].mean()))
        for name in np.unique(month).tolist()
        if study.places.are_a_crowd(calls[own := month == name])
    )
    return replace(result, logged=float(value.mean()), logged_months=tuple(months))
