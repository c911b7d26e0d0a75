"""Spend a budget on survivors of cardiac arrest, and say who pays for them."""

from collections.abc import Mapping

from planner.evaluation.disclosure import withheld_areas
from planner.evaluation.judge import Judge, ShiftReplay, all_responses
from planner.evaluation.survival import arrests_in, survivors_among, survivors_per_year
from planner.evaluation.today import area_changes, calls_a_year
from planner.model.plan import SurvivorsTrade
from planner.model.validation import ModelError
from planner.placement.search.bounds import Bounds
from planner.placement.week.trading import Week
from planner.progress import Progress
from planner.replay.service import Orders


def for_survivors(
    judge: Judge, default: Orders, bounds: Mapping[int, Bounds], budget: float, workers: int | None, progress: Progress
) -> Orders:
    """It starts from the `default` plan of that budget, and keeps it unless another has more survivors."""
    progress("Planning for survivors")
    week = Week(judge, default, bounds, workers, budget=budget, objective="survivors", progress=progress)

    def survival(orders: Orders) -> float:
        return survivors_among(arrests_in(judge.study, judge.replay(orders)), yearly=1)

    return max(default, week.improve(), key=survival)


def survivors_trade(
    judge: Judge, default: Orders, planned: Mapping[int, ShiftReplay], error: ModelError | None
) -> SurvivorsTrade:
    study, replays = judge.study, judge.replay(default)
    before, after = all_responses(replays), all_responses(planned)
    yearly_calls = calls_a_year(study, list(planned))
    return SurvivorsTrade(
        default_survivors_per_year=survivors_per_year(study, replays),
        default_on_time=before.figure,
        areas=area_changes(study, before, after, yearly_calls, withheld_areas(study, replays), error),
    )
