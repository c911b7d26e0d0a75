"""Which scenarios of a sweep can be told apart, and so the ranks that each could have.

Each loss has a margin: half its 95% interval, for chance and for the model's error by area. The error that is common to
all scales every loss alike and reorders none, so it is left out. Two scenarios are told apart if

    |change[i] - change[j]| > sqrt(margin[i]^2 + margin[j]^2)

What two scenarios share, such as a closed station, moves both the same way, so the test then errs towards not telling
them apart.

With kinds of unit, a loss is in the deadlines of every clock, and not in the ambulances' share alone.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from planner.arrays import Bools, Floats
from planner.evaluation.contrast_words import listed
from planner.evaluation.intervals import Z
from planner.evaluation.responses import Responses
from planner.model.validation import ModelError
from planner.scenarios.results import ScenarioResult
from planner.tuning.placement import Answers


def rank_margin(before: Responses, after: Responses, error: ModelError | None) -> float:
    """A call that falls in one area does not fall in another, so two losses vary against each other.

    That adds 2 * change[i] * change[j] / calls to the variance of their difference. With change^2 / calls in each
    one's own, the sum is at least as much.
    """
    change, (low, high) = after.change_from(before, replace(error, common=0) if error else None)
    return float(np.hypot((high - low) / 2, Z * change / np.sqrt(after.evidence.calls)))


def ranked(results: Iterable[ScenarioResult]) -> list[ScenarioResult]:
    """Worst first; and if there are several, each with its range of ranks."""
    worst_first = sorted(results, key=_service)
    if len(worst_first) < 2:
        return worst_first
    ranges = rank_ranges(*_changes_and_margins(worst_first))
    return [replace(result, rank_range=ranks) for result, ranks in zip(worst_first, ranges, strict=True)]


def rank_ranges(change: Floats, margin: Floats) -> list[tuple[int, int]]:
    """Rank 1 is the worst. Each comes after all that are surely worse, and before all that are surely better."""
    ranges = []
    for scenario in range(len(change)):
        others = change[_is_told_from(scenario, change, margin)]
        worse = int((others < change[scenario]).sum())
        better = len(others) - worse
        ranges.append((1 + worse, len(change) - better))
    return ranges


def ranking_in_words(worst_first: Sequence[ScenarioResult]) -> str:
    """Which cannot be told from the dearest, and which from the cheapest. Closing an empty post is no finding."""
    with_effect = [result for result in worst_first if result.rank_margin or _slower_first_arrival(result)]
    if len(with_effect) < 2:
        return ""
    dearest = _at_the_end("dearest", with_effect)
    cheapest = _at_the_end("cheapest", with_effect[::-1])
    has_kinds = with_effect[0].lost.deadlines is not None
    sentences = f"If nothing else moves, {dearest} {cheapest}"
    if idle := len(worst_first) - len(with_effect):
        measure = "any deadline or on the first arrival" if has_kinds else "the share on time"
        sentences += f" That leaves out {idle:,} with no effect on {measure}."
    return f"The ranking is by missed deadlines. {sentences}" if has_kinds else sentences


def _slower_first_arrival(result: ScenarioResult) -> float:
    """In minutes. It may be so although no deadline is missed for it."""
    first = result.lost.first_arrival
    return 0.0 if first is None else first.mean_change_minutes or 0.0


def _at_the_end(end: str, from_that_end: Sequence[ScenarioResult]) -> str:
    is_told_apart = _is_told_from(0, *_changes_and_margins(from_that_end))
    first, *alike = (result.label for result, apart in zip(from_that_end, is_told_apart, strict=True) if not apart)
    if not alike:
        return f'"{first}" is clearly the {end}.'
    others = listed([f'"{label}"' for label in alike], "or", most=Answers.NAMED_SCENARIOS)
    return f'"{first}" looks the {end}, but cannot be told from {others}.'


def ranks_in_words(result: ScenarioResult) -> str:
    """Such as "3" or "2 to 5"."""
    return " to ".join(map(str, dict.fromkeys(result.rank_range or ())))


def _is_told_from(scenario: int, change: Floats, margin: Floats) -> Bools:
    return abs(change - change[scenario]) > np.hypot(margin, margin[scenario])


def _changes_and_margins(results: Sequence[ScenarioResult]) -> tuple[Floats, Floats]:
    change = np.array([result.lost.ranked_change for result in results])
    margin = np.array([result.rank_margin for result in results], float)
    return change, margin


def _service(result: ScenarioResult) -> tuple[float, float, float]:
    """What scenarios are ranked by."""
    if result.lost.deadlines:
        return result.lost.ranked_change, -_slower_first_arrival(result), result.moved.ranked_change
    return result.lost.on_time, result.moved.on_time, (result.today or result.lost).on_time
