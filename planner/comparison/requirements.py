"""Each requirement on both sides, and its change on the same calls."""

from planner.comparison.sides import Sides
from planner.evaluation.clauses import Clause, clauses_of
from planner.evaluation.contrasts import of_clause
from planner.evaluation.intervals import Interval
from planner.model.comparison import RequirementChange
from planner.model.validation import ModelError
from planner.study import Study


def requirement_changes(study: Study, sides: Sides, error: ModelError | None) -> tuple[RequirementChange, ...]:
    clauses = {(clause.requirement.name, clause.zone): clause for clause in clauses_of(study)}
    changes = []
    for before, after in zip(sides.before.requirements, sides.after.requirements, strict=True):
        change = interval = None
        if before.figure is not None and after.figure is not None:
            change = after.figure - before.figure
            if before.measure != "busy_fraction":
                interval = _interval(study, sides, clauses[before.name, before.zone], error)
        name = "Workload" if before.measure == "busy_fraction" else before.name  # each side's names its own peak
        changes.append(
            RequirementChange(
                name=name, zone=before.zone, before=before, after=after, change=change, change_interval=interval
            )
        )
    return tuple(changes)


def _interval(study: Study, sides: Sides, clause: Clause, error: ModelError | None) -> Interval | None:
    before, after = (of_clause(study, side.replays, clause) for side in (sides.before, sides.after))
    change = after.mean_change_from(before, error) if clause.by_mean else after.change_from(before, error)
    return change.interval if change else None
