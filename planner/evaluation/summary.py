"""The answer in words that a chief can repeat."""

from collections.abc import Sequence

from planner.config.planning import StandardSettings
from planner.model.plan import Service, ShiftPlan


def within(standard: StandardSettings) -> str:
    return "within their priority's standard" if standard.priorities else f"within {standard.minutes:g} minutes"


def target(standard: StandardSettings) -> str:
    return f"{standard.share * 100:g}%"


def summary(
    standard: StandardSettings, shifts: Sequence[ShiftPlan], service: Service, hours: float, ceiling: float, whole: bool
) -> str:
    """`whole` says that the plan has every shift of the study."""
    kind = "shift" if whole else "planned shift"
    fewest, most = min(shift.units for shift in shifts), max(shift.units for shift in shifts)
    fleet = f"{fewest} to {most} units a shift" if fewest < most else f"{most} unit{'s' * (most != 1)} a shift"
    low, high = service.on_time_interval
    first = (
        f"With {fleet}, {hours:,.0f} unit-hours a week, {service.on_time:.1%} of calls are reached "
        f"{within(standard)} (95% interval {low:.1%} to {high:.1%})."
    )
    missed = [shift.name for shift in shifts if not shift.met]
    if not missed and service.on_time < standard.share:
        return (
            f"{first} Every {kind} meets the target of {target(standard)} on the calls it was fitted to, "
            "and this figure, from calls left out, is within chance of it."
        )
    if not missed:
        return f"{first} The target of {target(standard)} is met in every {kind}."
    where = f"in {' or '.join(missed)}" if len(missed) < 4 else f"in {len(missed)} of the {len(shifts)} shifts"
    where = f"in any {kind}" if len(missed) == len(shifts) > 1 else where
    bound = f", and no number of units at these posts would pass {ceiling:.1%}" if ceiling < standard.share else ""
    return f"{first} The target of {target(standard)} is not met {where}{bound}."
