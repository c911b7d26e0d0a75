"""Which calls judge each shift, and what comes off for having fitted the plan to them."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Literal

from planner.evaluation.sampler import Source
from planner.model.plan import Plan, Staffing
from planner.replay.kinds import Clock
from planner.study import Study
from planner.tuning.evaluation import Sources


@dataclass(frozen=True, eq=False)
class Basis:
    """Its mappings are by the index of the shift."""

    sources: Mapping[int, Source]
    fitted: bool = False  # the plan was fitted to these calls, and its figures are a promise for others
    optimism: Mapping[int, float] = field(default_factory=dict)  # what comes off the share on time


def scored_calls(study: Study, shift: int, clock: Clock | None = None) -> int:
    """The shift's logged calls that count in a figure: its located emergencies."""
    return int((study.timed_calls(clock) & (study.demand.shift == shift)).sum())


def given_basis(study: Study, shifts: Collection[int], source: Literal["logged", "drawn"] | None = None) -> Basis:
    """For a deployment that was not fitted to these calls: by default the log, unless it is short."""
    if source is None:
        source = "logged" if study.demand.scored.sum() >= Sources.CALLS_TO_JUDGE else "drawn"
    return Basis({shift: source if scored_calls(study, shift) else "drawn" for shift in shifts})


def planning_sources(study: Study, shifts: Collection[int]) -> dict[int, Source]:
    """A thin shift's own luck would size its fleet, so it is judged on copies of logged calls at other times."""
    return {
        shift: "logged" if scored_calls(study, shift) >= Sources.CALLS_TO_SIZE else _thin_source(study)
        for shift in shifts
    }


def basis_of(study: Study, plan: Plan | Staffing, shifts: Collection[int]) -> Basis:
    """A plan that meets the log it was fitted to is judged as when it was made."""
    if not isinstance(plan, Plan) or not _records_its_basis(plan) or not _has_same_log(study, plan):
        return given_basis(study, shifts)
    saved = {study.shift_index(shift.name): shift for shift in plan.shifts}
    sources: dict[int, Source] = {
        shift: "logged" if saved[shift].scored_on == "logged" else _thin_source(study) for shift in shifts
    }
    return Basis(sources, fitted=True, optimism={shift: saved[shift].optimism for shift in shifts})


def _records_its_basis(plan: Plan) -> bool:
    """A replayed deployment has no fitted figure, and the first release judged some shifts on days left out."""
    return all(shift.on_time_fitted is not None and shift.scored_on != "left_out" for shift in plan.shifts)


def _has_same_log(study: Study, plan: Plan) -> bool:
    """The same file, read in the same way."""
    checksum = study.checksums.get("replayed_calls", study.checksums.get("calls"))
    # A later release may count further reasons, which are 0 in the same log.
    saved, now = (
        {reason: rows for reason, rows in counts.items() if rows} for counts in (plan.calls, study.log.counts)
    )
    return plan.checksums.get("calls") == checksum and saved == now


def _thin_source(study: Study) -> Source:
    return "copied" if study.demand.scored.sum() >= Sources.CALLS_TO_COPY else "drawn"
