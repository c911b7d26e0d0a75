"""Four dispatch priorities from each code's risk priority number (Sporer and D'Arcy, 2019)."""

from dataclasses import dataclass

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.config.policy import TriageSettings
from planner.inputs.policy.records import Determinants
from planner.model.records import Note
from planner.policy.triage.codes import CodeTable, among
from planner.policy.triage.outcomes import grouped, present_practice, some_of
from planner.policy.triage.responses import NO_FLEET, Fleet, Proposal, by_priority

INTERFACILITY, LOWEST = 3, 4
RESPONSES = {  # name, units, and whether they use lights and siren
    1: ("Critical", "ALS first responder, ALS ambulance, supervisor", True),
    2: ("Life-threatening", "ALS first responder, ALS ambulance", True),
    3: ("Interfacility", "ALS ambulance; first responder as needed", True),
    4: ("Not life-threatening", "BLS or ALS ambulance; first responder optional", False),
}
OVERRIDES = "[triage.priorities.overrides]"


@dataclass(frozen=True)
class RatedCode:
    determinant: str
    rpn: float
    priority: int
    priority_by_rpn: int
    reason: str  # for a priority that the number did not set
    small_sample: bool
    incidents: int
    transported_rate: float
    critical_rate: float
    field_death_rate: float
    units: str
    lights_and_siren: bool


@dataclass(frozen=True)
class Priority:
    priority: int
    name: str
    units: str
    lights_and_siren: bool
    determinants: int
    incidents: int
    share_of_calls: float
    critical: int
    field_deaths: int


@dataclass(frozen=True)
class HotRuns:
    """Calls answered with lights and siren."""

    present: int
    proposed: int
    change: int
    relative_change: float | None


@dataclass(frozen=True)
class Priorities:
    determinants: tuple[RatedCode, ...]  # from the highest number
    priorities: tuple[Priority, ...]
    cutoffs: tuple[float | None, float | None]  # the lowest numbers of priorities 1 and 2
    lights_and_siren: HotRuns
    joined: dict[str, int] | None
    notes: tuple[Note, ...]
    proposal: Proposal


def risk_priority_number(transported: Floats, critical: Floats, field_deaths: Floats) -> Floats:
    """From 1 to 60, for rates between 0 and 1."""
    return (2 * transported + 1) * (3 * critical + 1) * (4 * field_deaths + 1)


def set_priorities(table: Determinants, settings: TriageSettings | None = None, fleet: Fleet = NO_FLEET) -> Priorities:
    """Cut the codes by their number, then move interfacility codes, then apply the overrides."""
    settings = settings or TriageSettings()
    own = settings.priorities
    table = grouped(present_practice(table, own.present, "priorities"), settings.group_by)
    calls = table.counts["incidents"]
    rates = [table.counts[name] / np.maximum(calls, 1) for name in ("transported", "critical", "field_deaths")]
    rpn = risk_priority_number(*rates).round(10)  # so that equal numbers tie, and meet a typed cut-off
    transfer = among(table.code, own.interfacility)
    cutoffs = own.cutoffs or _cutoffs_by_share(rpn, calls, ~transfer & (calls > 0), own.shares)
    by_rpn = np.select([rpn >= cutoffs[0], rpn >= cutoffs[1]], [1, 2], LOWEST)

    overrides = CodeTable(own.overrides, OVERRIDES)
    priority, rows = by_rpn.copy(), []
    for i in np.lexsort((table.code.astype(str), -calls, -rpn)):
        reason = ""
        if override := overrides.get(table.code[i]):
            priority[i], reason = override.priority, override.reason
        elif transfer[i]:
            priority[i], reason = INTERFACILITY, "Interfacility transfer"
        rows.append(
            RatedCode(
                table.code[i], float(rpn[i]), int(priority[i]), int(by_rpn[i]), reason,
                bool(calls[i] < max(own.min_sample, 1)), int(calls[i]),
                float(rates[0][i]), float(rates[1][i]), float(rates[2][i]), *RESPONSES[priority[i]][1:],
            )
        )  # fmt: skip

    notes = list(table.notes)
    if "lights_and_siren" not in table.counts:
        notes.append(Note("assumed", "Every call is answered with lights and siren at present."))
    if unused := overrides.unused(table.code):
        notes.append(Note("warning", f"{OVERRIDES} names codes that the table lacks: {some_of(unused)}."))
    if thin := [row.determinant for row in rows if row.small_sample and not row.reason]:
        text = f"These have under {own.min_sample} calls, so their priority may be chance: {some_of(thin)}."
        notes.append(Note("warning", text))
    present = int(table.counts.get("lights_and_siren", calls).sum())
    proposed = int(calls[priority != LOWEST].sum())
    lowest = [float(cutoff) if np.isfinite(cutoff) else None for cutoff in cutoffs]
    proposal = by_priority({row.determinant: row.priority for row in rows}, fleet, settings)
    return Priorities(
        tuple(rows),
        tuple(_summary(number, priority == number, table) for number in RESPONSES),
        (lowest[0], lowest[1]),
        HotRuns(present, proposed, proposed - present, proposed / present - 1 if present else None),
        table.joined,
        (*notes, *proposal.notes),
        proposal,
    )


def _cutoffs_by_share(rpn: Floats, calls: Ints, ranked: Bools, shares: tuple[float, float]) -> tuple[float, float]:
    """The cuts nearest to those shares of all calls. Equal numbers stay together."""
    values, step = np.unique(-rpn[ranked], return_inverse=True)
    size = np.bincount(step, calls[ranked]) / calls.sum()
    middle = np.cumsum(size) - size / 2
    # However large the gravest group is, it does not fall to a lower priority.
    first = max(int((middle <= shares[0]).sum()), int(shares[0] > 0))
    second = max(int((middle <= sum(shares)).sum()), first, int(shares[1] > 0))
    lowest = np.r_[np.inf, -values, np.inf]
    return lowest[first], lowest[second]


def _summary(number: int, own: Bools, table: Determinants) -> Priority:
    calls, critical, deaths = (int(table.counts[n][own].sum()) for n in ("incidents", "critical", "field_deaths"))
    share = calls / int(table.counts["incidents"].sum())
    return Priority(number, *RESPONSES[number], int(own.sum()), calls, share, critical, deaths)
