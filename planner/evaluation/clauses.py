"""Which calls each of a contract's requirements is about."""

from dataclasses import dataclass

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.config.contract import Requirement
from planner.errors import InputError, suggest
from planner.model.records import Note
from planner.replay.asks import check_priorities
from planner.replay.kinds import Clock
from planner.simulation.state import TOLERANCE
from planner.study import Study
from planner.tuning.evaluation import Cautions


@dataclass(frozen=True, eq=False)
class Clause:
    """A requirement in one zone, or in several judged together."""

    requirement: Requirement
    zone: str  # as it is shown; "" for all calls
    zones: tuple[int, ...]  # indices into the study's; none for all calls
    clock: Clock

    @property
    def by_mean(self) -> bool:
        """Whether it bounds the mean response, and not a share."""
        return self.requirement.share is None

    def holds(self, study: Study, source: Ints, node: Ints) -> Bools:
        """Which replayed calls it is about, given the logged call behind each and the node that it comes from."""
        names, priority_of_call = study.demand.priorities
        wanted = [name.casefold() for name in self.requirement.priorities]
        is_wanted = np.array([not wanted or name.casefold() in wanted for name in names])
        has_priority: Bools = is_wanted[priority_of_call[source]]
        if study.kinds.are_named:
            has_priority &= study.timed_calls(self.clock)[source]
        if not self.zones:
            return has_priority
        return has_priority & study.zoning.holds(list(self.zones), source, node)

    def logged(self, study: Study) -> Ints:
        """The log's scored calls that it is about."""
        calls = np.flatnonzero(study.demand.scored)
        return calls[self.holds(study, calls, study.demand.node[calls])]

    def value(self, minutes: Floats) -> Floats:
        """What each response counts: 1 or 0 towards a share, or its minutes towards a mean."""
        limit = self.requirement.minutes
        if limit is None:
            return minutes.astype(float)
        return (minutes <= limit + TOLERANCE).astype(float)


def clauses_of(study: Study) -> list[Clause]:
    """In the order of the configuration. An unknown zone or priority is an error."""
    zone_names = [zone.name for zone in study.zones]
    clauses = []
    for requirement in study.config.requirements:
        where = f"[[requirements]] {requirement.name!r}"
        if requirement.zones and not zone_names:
            remedy = "Give their file under [zones] path."
            raise InputError("it names zones, and the study has none", remedy, where=where)
        check_priorities(requirement.priorities, study.demand.priorities.names, where)
        clock = study.kinds.clock(requirement.by)
        if requirement.zones == "each":
            clauses += [Clause(requirement, name, (zone,), clock) for zone, name in enumerate(zone_names)]
        else:
            zones = tuple(_zone_index(name, zone_names, where) for name in requirement.zones)
            clauses.append(Clause(requirement, " + ".join(zone_names[zone] for zone in zones), zones, clock))
    return clauses


def _zone_index(name: str, zone_names: list[str], where: str) -> int:
    index = {zone_name.casefold(): zone for zone, zone_name in enumerate(zone_names)}
    if name.casefold() not in index:
        raise InputError(f"there is no zone {name!r}", suggest(name, zone_names), where=where)
    return index[name.casefold()]


def contract_notes(study: Study) -> list[Note]:
    """Warnings about the zones and the clauses. Raises `InputError` if there is nothing to plan for."""
    notes = _zone_notes(study)
    logged_calls = {clause: len(clause.logged(study)) for clause in clauses_of(study)}
    if not study.config.judges_shifts and not any(logged_calls.values()):
        remedy = "Check that the zones cover the calls, or write [standard] share."
        raise InputError("none has any calls, so there is nothing to plan for", remedy, where="[[requirements]]")
    return notes + [_thin_note(clause, calls) for clause, calls in logged_calls.items() if calls < Cautions.FEW_CALLS]


def _zone_notes(study: Study) -> list[Note]:
    if not study.zones:
        return []
    zones_of_call = study.zoning.of_call[study.demand.scored].sum(axis=1)
    notes = []
    if outside := int((zones_of_call == 0).sum()):
        text = (
            f"{outside:,} located calls ({outside / len(zones_of_call):.1%}) lie in no zone, and count only towards "
            "requirements that name none."
        )
        notes.append(Note("warning", text))
    if in_several := int((zones_of_call > 1).sum()):
        notes.append(Note("warning", f"{in_several:,} calls lie where zones overlap, and count in each of them."))
    return notes


def _thin_note(clause: Clause, calls: int) -> Note:
    label = repr(clause.requirement.name)
    if clause.zone:
        label += f" in {clause.zone}"
    fault = f"has only {calls} logged calls, too few to judge it well" if calls else "has no calls, and is left out"
    return Note("warning", f"The requirement {label} {fault}. Join it to another zone, or use a longer log.")
