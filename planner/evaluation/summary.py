"""The answer in words that a chief can repeat."""

from collections.abc import Mapping, Sequence

from planner.config.planning import StandardSettings
from planner.model.plan import Service, ShiftPlan
from planner.model.verdict import VERDICT_WORDS, RequirementResult, Verdict, shown_share
from planner.study import Study


def within(standard: StandardSettings) -> str:
    return "within their priority's standard" if standard.priorities else f"within {standard.minutes:g} minutes"


def target(standard: StandardSettings) -> str:
    return f"{standard.share * 100:g}%"


def summary(
    study: Study, shifts: Sequence[ShiftPlan], service: Service, hours: float, ceiling: float,
    requirements: Sequence[RequirementResult], worst: str,
) -> str:  # fmt: skip
    """`worst` names the part with the worst verdict."""
    standard = study.config.standard
    fewest, most = min(shift.units for shift in shifts), max(shift.units for shift in shifts)
    fleet = f"{fewest} to {most} units a shift" if fewest < most else f"{most} unit{'s' * (most != 1)} a shift"
    figure, low, high = (shown_share(share, standard.share) for share in (service.on_time, *service.on_time_interval))
    parts = [
        f"With {fleet}, {hours:,.0f} unit-hours a week, {figure} of calls are reached {within(standard)} "
        f"(95% interval {low} to {high})."
    ]
    if study.config.judges_shifts:
        kind = "shift" if len(shifts) == len(study.shifts) else "planned shift"
        text = f"The target of {target(standard)} is {_where({s.name: s.verdict for s in shifts}, kind, worst, 'in')}"
        if ceiling < standard.share:
            text += f", and no number of units at these posts would pass {shown_share(ceiling, standard.share)}"
        parts.append(f"{text}.")
    if requirements:
        parts.append(
            f"The contract is {_where({r.label: r.verdict for r in requirements}, 'requirement', worst, 'on')}."
        )
    return " ".join(parts)


def _where(verdicts: Mapping[str, Verdict], kind: str, worst: str, at: str) -> str:
    said = []
    for verdict in ("missed", "close"):
        if names := [name for name, own in verdicts.items() if own == verdict]:
            where = " and ".join(names) if len(names) < 3 else f"{len(names)} of the {len(verdicts)} {kind}s"
            where = f"every {kind}" if len(names) == len(verdicts) > 1 else where
            where += f" (worst: {worst})" if len(names) > 1 and worst in names else ""
            said.append(f"{VERDICT_WORDS[verdict].lower()} {at} {where}")
    return ", and ".join(said) or f"met {at} every {kind}"
