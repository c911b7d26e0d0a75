"""Clauses that say what a change does to the requirements, the first arrival and survivors."""

from collections.abc import Iterable, Sequence

from planner.evaluation.intervals import Interval
from planner.model.contrasts import Contrast
from planner.model.verdict import VERDICT_WORDS, RequirementResult, shown_share

NAMED_REQUIREMENTS = 3  # more are only counted
NOTICED = 0.0005  # a smaller change in a requirement's room would be shown as none


def sentence(clause: str) -> str:
    return f"{clause[0].upper()}{clause[1:]}."


def listed(words: Sequence[str], conjunction: str = "and", *, most: int | None = None) -> str:
    """Such as "a, b and c". Those beyond the `most` are counted."""
    named = list(words[:most])
    if unnamed := len(words) - len(named):
        named.append(f"{unnamed:,} more")
    return named[0] if len(named) == 1 else f"{', '.join(named[:-1])} {conjunction} {named[-1]}"


def changed_requirements(pairs: Iterable[tuple[RequirementResult, RequirementResult]]) -> list[str]:
    """From each one's result before and after. Those whose verdict changes come first, and then the greatest."""
    changed = [(old, new) for old, new in pairs if old.verdict != new.verdict or _size(old, new) >= NOTICED]
    changed.sort(key=lambda pair: (pair[0].verdict == pair[1].verdict, -_size(*pair)))
    clauses = [_requirement(old, new) for old, new in changed[:NAMED_REQUIREMENTS]]
    if unnamed := len(changed) - len(clauses):
        clauses.append(f"{unnamed} more {'requirement changes' if unnamed == 1 else 'requirements change'}")
    return clauses


def _size(old: RequirementResult, new: RequirementResult) -> float:
    return 0.0 if old.withheld or new.withheld else abs(new.room - old.room)


def _requirement(old: RequirementResult, new: RequirementResult) -> str:
    subject = "the workload" if new.measure == "busy_fraction" else f'the requirement "{new.label}"'
    verdict = f"is now {VERDICT_WORDS[new.verdict].lower()}"
    if old.figure is None or new.figure is None:
        return f"{subject} {verdict}" if old.verdict != new.verdict else f"{subject} has calls that are never reached"
    if new.measure == "mean_minutes":
        figures = f"{old.figure:.2f} to {new.figure:.2f} minutes"
    else:
        figures = f"{shown_share(old.figure, old.target)} to {shown_share(new.figure, new.target)}"
    return f"{subject} goes from {figures}" + (f", and {verdict}" if old.verdict != new.verdict else "")


def changed_first_arrival(first: Contrast | None) -> list[str]:
    if first is None or first.is_unchanged:
        return []
    shares = f"{first.before.on_time:.1%} to {first.after.on_time:.1%}"
    if first.mean_change_minutes is None or first.mean_change_interval is None:
        return [f"the share on time by the first unit of any kind goes from {shares}"]
    low, high = (60 * minutes for minutes in first.mean_change_interval)
    seconds = 60 * first.mean_change_minutes
    return [
        f"the first unit of any kind comes {abs(seconds):.1f} seconds {'sooner' if seconds < 0 else 'later'} on "
        f"average (95% interval {low:+z.1f} to {high:+z.1f}), and its share on time goes from {shares}"
    ]


def changed_survivors(change: float | None, interval: Interval | None) -> list[str]:
    if change is None or interval is None or interval == (0, 0):
        return []
    low, high = interval
    return [
        f"by one published curve, {abs(change):.2f} {'fewer' if change < 0 else 'more'} people a year would survive "
        f"a cardiac arrest (95% interval {low:+z.2f} to {high:+z.2f})"
    ]
