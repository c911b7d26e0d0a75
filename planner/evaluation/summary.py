"""The answer in words that a chief can repeat."""

from collections.abc import Mapping, Sequence

from planner.config.planning import StandardSettings
from planner.model.plan import Service, ShiftPlan
from planner.model.verdict import VERDICT_WORDS, RequirementResult, Verdict, shown_share
from planner.replay.service import Orders
from planner.study import Study
from planner.tuning.evaluation import Naming


def within(standard: StandardSettings) -> str:
    return "within their priority's standard" if standard.priorities else f"within {standard.minutes:g} minutes"


def target(standard: StandardSettings) -> str:
    return f"{standard.share * 100:g}%"


def minutes_seconds(minutes: float | None) -> str:
    return "–" if minutes is None else "{}:{:02}".format(*divmod(round(minutes * 60), 60))


def summary(
    study: Study,
    week: Service,
    shifts: Sequence[ShiftPlan],
    requirements: Sequence[RequirementResult],
    *,
    orders: Orders,
    survivors: float | None,
    ceiling: float,
    worst_part: str,
) -> str:
    """`worst_part` names the shift or requirement with the worst verdict."""
    sentences = [_service_sentence(study.config.standard, week, shifts, study.unit_hours(orders))]
    if study.kinds.are_named:
        sentences.append(_kinds_sentence(study, orders))
    if study.config.judges_shifts:
        sentences.append(_target_sentence(study, shifts, ceiling, worst_part))
    if requirements:
        verdicts = {result.label: result.verdict for result in requirements}
        sentences.append(f"The contract is {_outcome(verdicts, 'on', 'requirement', worst_part)}.")
    if survivors is not None:
        sentences.append(f"About {survivors:.1f} people a year would survive a cardiac arrest, by one published curve.")
    return " ".join(sentences)


def _kinds_sentence(study: Study, orders: Orders) -> str:
    kinds = study.kinds
    mean_units = study.hours_by_kind(orders) / sum(study.shifts[shift].hours_per_week for shift in orders)
    counts = [f"{round(units, 1):g} {name}" for units, name in zip(mean_units, kinds.names, strict=True)]
    planned, given = (
        [count for count, is_planned in zip(counts, kinds.planned, strict=True) if is_planned == wanted]
        for wanted in (True, False)
    )
    beside = f", beside {' and '.join(given)} as given" if given else ""
    return f"On average that is {' and '.join(planned)}{beside}, at a cost of {study.cost(orders):,.0f} a week."


def _service_sentence(standard: StandardSettings, week: Service, shifts: Sequence[ShiftPlan], unit_hours: float) -> str:
    figure = shown_share(week.on_time, standard.share)
    low, high = (shown_share(bound, standard.share) for bound in week.on_time_interval)
    return (
        f"With {_fleet(shifts)} a shift, {unit_hours:,.0f} unit-hours a week, {figure} of calls are reached "
        f"{within(standard)} (95% interval {low} to {high})."
    )


def _fleet(shifts: Sequence[ShiftPlan]) -> str:
    fewest = min(shift.units for shift in shifts)
    most = max(shift.units for shift in shifts)
    if fewest < most:
        return f"{fewest} to {most} units"
    return "1 unit" if most == 1 else f"{most} units"


def _target_sentence(study: Study, shifts: Sequence[ShiftPlan], ceiling: float, worst_part: str) -> str:
    standard = study.config.standard
    noun = "shift" if len(shifts) == len(study.shifts) else "planned shift"
    verdicts = {shift.name: shift.verdict for shift in shifts}
    text = f"The target of {target(standard)} is {_outcome(verdicts, 'in', noun, worst_part)}"
    if ceiling < standard.share:
        text += f", and no number of units at these posts would pass {shown_share(ceiling, standard.share)}"
    return f"{text}."


def _outcome(verdicts: Mapping[str, Verdict], preposition: str, noun: str, worst_part: str) -> str:
    """Such as "missed in night, and too close to call in day". `verdicts` are by the name of the part."""
    phrases = []
    for unmet in ("missed", "close"):
        names = [name for name, verdict in verdicts.items() if verdict == unmet]
        if not names:
            continue
        phrase = f"{VERDICT_WORDS[unmet].lower()} {preposition} {_some_of(names, len(verdicts), noun)}"
        if len(names) > 1 and worst_part in names:
            phrase += f" (worst: {worst_part})"
        phrases.append(phrase)
    return ", and ".join(phrases) or f"met {preposition} every {noun}"


def _some_of(names: Sequence[str], total: int, noun: str) -> str:
    if len(names) == total and total > 1:
        return f"every {noun}"
    if len(names) <= Naming.UNMET_PARTS:
        return " and ".join(names)
    return f"{len(names)} of the {total} {noun}s"
