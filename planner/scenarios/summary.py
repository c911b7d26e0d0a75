"""A scenario's answers, in words."""

from planner.model.verdict import shown_share
from planner.scenarios.results import Answer, ScenarioResult
from planner.study import Study


def in_words(study: Study, result: ScenarioResult, baseline: str, base: Answer, regains: bool) -> str:
    """`regains` says that restoring aims at the baseline's service, since the target was beyond the baseline too."""
    share = study.config.standard.share

    def effect(each: Answer) -> str:
        calls = each.more_late_calls_per_year
        late = f"{abs(calls):,.0f} {'more' if calls >= 0 else 'fewer'} late calls a year"
        return f"{shown_share(each.on_time, share)} ({each.change * 100:+.1f} points, {late})"

    answers = result.lost, result.moved, result.restored
    if all(
        each.deployment == base.deployment and each.change == each.more_late_calls_per_year == 0 for each in answers[:2]
    ):
        why = f", since {baseline} has no unit there" if result.changes.keys() <= {"close", "shifts"} else ""
        text = f"{result.label}: against {baseline}, nothing changes{why}."
    else:
        text = (
            f"{result.label}: against {baseline}, with no other unit moved, the share on time goes from "
            f"{shown_share(base.on_time, share)} to {effect(result.lost)}. With the fleet at the best posts it is "
            f"{effect(result.moved)}. {_restoring(study, result.restored, regains)}"
        )
    if today := result.today:
        before = shown_share(today.on_time - today.change, share)
        change = f"the share goes from {before} to {effect(today)}" if today.change else "nothing changes"
        text += f" Against today's deployment, {change}."
    return text


def _restoring(study: Study, restored: Answer, regains: bool) -> str:
    hours, share = restored.more_unit_hours_per_week, study.config.standard.share
    cost = f"{abs(hours):,.0f} {'more' if hours > 0 else 'fewer'} unit-hours a week" if hours else "no more unit-hours"
    if restored.met:
        return f"The target is met with {cost} than the baseline."
    if regains:
        got = (
            "The baseline's service is regained"
            if restored.change > -5e-4
            else "The best plan found falls short of the baseline"
        )
        return f"{got}, at {shown_share(restored.on_time, share)}, with {cost}."
    if restored.verdict_part not in restored.shifts:
        return f"The best plan found, with {cost}, does not meet {restored.verdict_part}."
    short = {name: shift for name, shift in restored.shifts.items() if not shift.met}
    beyond = {name: shift for name, shift in short.items() if shift.ceiling < share}
    named = beyond or short
    where = (
        ", ".join(named)
        if len(named) == 1 or len(named) < min(len(restored.shifts), 4)
        else f"{len(named)} of {len(restored.shifts)} shifts"
    )
    if beyond:
        lowest = shown_share(min(shift.ceiling for shift in beyond.values()), share)
        return (
            f"The target is out of reach in {where}, where no fleet would pass {lowest}"
            f"{' in the worst' * (len(beyond) > 1)}; "
            f"the best plan found has {cost}."
        )
    worst = shown_share(min(shift.on_time for shift in short.values()), share)
    return f"No plan was found that meets the target in {where}: the best gives {worst}, with {cost}."
