"""A scenario's answers, in words. `target` is the standard's share, which no figure is rounded across."""

from collections.abc import Collection

from planner.evaluation.contrast_words import (
    changed_first_arrival,
    changed_requirements,
    changed_survivors,
    listed,
    sentence,
)
from planner.model.validation import ModelError
from planner.model.verdict import shown_share
from planner.scenarios.results import Answer, Figures, ScenarioResult
from planner.scenarios.scenario import units_in_words
from planner.tuning.placement import Answers


def in_words(result: ScenarioResult, baseline_name: str, baseline: Answer, target: float) -> str:
    sentences = [
        f"{result.label}: against {baseline_name}, {_against_baseline(result, baseline_name, baseline, target)}"
    ]
    if today := result.today:
        before = shown_share(today.on_time - today.change, target)
        changes = [f"the share goes from {before} to {_effect(today, target)}"] if today.change else []
        change = "; ".join([*changes, *changed_first_arrival(today.first_arrival)]) or "nothing changes"
        sentences.append(f"Against today's deployment, {change}.")
    return " ".join(sentences)


def intervals_in_words(error: ModelError | None) -> str:
    if error is None:
        return "Intervals of a change allow for chance alone: speeds are stated, so the model's error is not measured."
    return error.sentence


def decimals_of_points(figures: Figures) -> int:
    """For its change in the share on time, and that one's interval."""
    return 2 if 0 < max(map(abs, figures.change_interval)) < Answers.SMALL_CHANGE else 1


def _against_baseline(result: ScenarioResult, baseline_name: str, baseline: Answer, target: float) -> str:
    if not (_is_as_before(result.lost, baseline) and _is_as_before(result.moved, baseline)):
        first, *further = _what_changes(result, baseline, target)
        sentences = [
            f"with no other unit moved, {first}.",
            *map(sentence, further),
            _moving(result, target),
            _rearranging("That moves", result.moved),
            _restoring(result, target),
            _rearranging("That plan moves", result.restored),
        ]
        return " ".join(filter(None, sentences))
    changes = result.changes.keys() - {"shifts"}
    if changes == {"close"}:
        unit = "such unit" if result.closed_kinds else "unit"
        return f"nothing changes, since {baseline_name} has no {unit} there."
    if changes == {"units"}:
        return f"nothing changes, since {baseline_name} already has that many there."
    if changes == {"add_posts"}:
        return "nothing changes, since no unit was found to do better at a new post than it could at an old one."
    return "nothing changes."


def _what_changes(result: ScenarioResult, baseline: Answer, target: float) -> list[str]:
    """In clauses. The share on time leads, unless the scenario leaves the ambulances as they were."""
    lost = result.lost
    share = "the ambulances' share on time" if lost.first_arrival else "the share on time"
    before = shown_share(baseline.on_time, target)
    others = [
        *(changed_requirements(zip(baseline.requirements, lost.requirements, strict=True)) if lost.kinds else ()),
        *changed_first_arrival(lost.first_arrival),
        *changed_survivors(lost.survivors_change, lost.survivors_change_interval),
        *(_changed_runs(lost) if "responses" in result.changes else ()),
    ]
    if lost.kinds and lost.change_interval == (0, 0) and not lost.more_late_calls_per_year:
        return [*others, f"{share} stays at {before}"]
    mean = _mean_response(lost, baseline)
    return [f"{share} goes from {before} to {_effect(lost, target)}", *filter(None, [mean]), *others]


def _changed_runs(answer: Answer) -> list[str]:
    changes = [
        f"{more:+z,.0f} for {kind.name}"
        for kind in answer.kinds
        if abs(more := kind.after.runs_per_year - kind.before.runs_per_year) >= Answers.FEWEST_CALLS_A_YEAR
    ]
    return [f"runs a year change by {listed(changes)}"] if changes else []


def _mean_response(answer: Answer, baseline: Answer) -> str:
    """Nothing where there is no mean, or it is withheld."""
    if baseline.mean_minutes is None or answer.mean_change_minutes is None or answer.mean_change_interval is None:
        return ""
    if answer.mean_change_interval == (0, 0):
        return f"the mean response stays at {baseline.mean_minutes:.2f} minutes"
    low, high = (60 * minutes for minutes in answer.mean_change_interval)
    return (
        f"the mean response goes from {baseline.mean_minutes:.2f} to {answer.mean_minutes:.2f} minutes "
        f"({60 * answer.mean_change_minutes:+z.1f} seconds, 95% interval {low:+z.1f} to {high:+z.1f})"
    )


def _moving(result: ScenarioResult, target: float) -> str:
    moved = result.moved
    effect = f"the share is {_effect(moved, target)}"
    if moved.deadlines:
        missed = moved.deadlines.more_missed_per_year
        effect += f", and {abs(missed):,.0f} {'more' if missed >= 0 else 'fewer'} deadlines a year are missed in all"
    if result.rearranged_freely:
        return f"With the fleet at the best posts, {effect}."
    is_only_reordered = moved.kinds and (moved.deployment, moved.kinds) == (result.lost.deployment, result.lost.kinds)
    if moved.posting_orders == result.lost.posting_orders or is_only_reordered:
        return ""
    return f"If units move, {effect}."


def _rearranging(subject: str, answer: Answer) -> str:
    if not answer.units_rearranged:
        return ""
    units = units_in_words(answer.units_rearranged)
    how_many = f"up to {units} a shift" if len(answer.shifts) > 1 else units
    return f"{subject} {how_many} that the scenario did not displace."


def _is_as_before(answer: Answer, baseline: Answer) -> bool:
    has_same_share = answer.change == 0 and answer.more_late_calls_per_year == 0
    return answer.deployment == baseline.deployment and has_same_share and answer.kinds == baseline.kinds


def _effect(answer: Answer, target: float) -> str:
    calls = answer.more_late_calls_per_year
    late = f"{abs(calls):,.0f} {'more' if calls >= 0 else 'fewer'} late calls a year"
    points = f"{answer.change * 100:+z.{decimals_of_points(answer)}f} points"
    return f"{shown_share(answer.on_time, target)} ({points}, {late})"


def _restoring(result: ScenarioResult, target: float) -> str:
    restored = result.restored
    cost, share = _cost(restored), shown_share(restored.on_time, target)
    if restored.met:
        return f"The target is met with {cost} than the baseline."
    if result.regained is None:
        return _short_of_target(restored, cost, target)
    if not result.regained:
        return f"The best plan found falls short of the baseline, at {share}, with {cost}."
    service = "share on time" if restored.kinds else "service"  # its other clocks may still be slower
    return f"The baseline's {service} is regained{_how_nearly(restored)}, at {share}, with {cost}."


def _how_nearly(restored: Answer) -> str:
    """A loss too small to be worth a unit is still not called chance where the replay can tell it from none."""
    if restored.change >= 0:
        return ""
    if restored.chance_interval[1] >= 0:
        return " to within chance"
    return f" to within {max(-restored.change * 100, 0.1):.1f} points"


def _cost(answer: Answer) -> str:
    if answer.kinds:
        more = answer.more_cost_per_week
        return f"{abs(more):,.0f} {'more' if more > 0 else 'less'} in weekly cost" if round(more) else "no more cost"
    if not (more_hours := answer.more_unit_hours_per_week):
        return "no more unit-hours"
    return f"{abs(more_hours):,.0f} {'more' if more_hours > 0 else 'fewer'} unit-hours a week"


def _short_of_target(restored: Answer, cost: str, target: float) -> str:
    if restored.verdict_part not in restored.shifts:  # it is a requirement
        return f"The best plan found, with {cost}, does not meet {restored.verdict_part}."
    short = {name: shift for name, shift in restored.shifts.items() if not shift.met}
    if beyond := {name: shift for name, shift in short.items() if shift.ceiling < target}:
        lowest = shown_share(min(shift.ceiling for shift in beyond.values()), target)
        in_the_worst = " in the worst" if len(beyond) > 1 else ""
        return (
            f"The target is out of reach in {_shifts(beyond, len(restored.shifts))}, where no fleet would pass "
            f"{lowest}{in_the_worst}; the best plan found has {cost}."
        )
    worst = shown_share(min(shift.on_time for shift in short.values()), target)
    where = _shifts(short, len(restored.shifts))
    return f"No plan was found that meets the target in {where}: the best gives {worst}, with {cost}."


def _shifts(names: Collection[str], of: int) -> str:
    """A few by name, and many or all by their number."""
    if len(names) == 1 or (len(names) < of and len(names) <= Answers.NAMED_SHIFTS):
        return ", ".join(names)
    return f"{len(names)} of {of} shifts"
