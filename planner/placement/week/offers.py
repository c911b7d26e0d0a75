"""The posting orders that each shift has offered, and what each would give."""

from dataclasses import dataclass

from planner.arrays import Floats, Ints
from planner.evaluation.busy import busy_hours
from planner.evaluation.judge import Judge
from planner.placement.week.rows import Rows
from planner.replay.sample import Dispatches
from planner.replay.service import Orders
from planner.tuning.placement import Trading


@dataclass(frozen=True, eq=False)
class Offer:
    shift: int
    order: Ints
    cost: float  # of a week; without kinds, its unit-hours
    loss: float  # the shift's late calls, as a share of the week's calls; or likewise its deaths
    column: Floats  # what it adds to each row
    busy_fraction: float  # 0 where the study sets no limit to it


class Offers:
    """Each order is replayed once, beside the orders that the other shifts had then. Threads may take a shift each."""

    def __init__(self, judge: Judge, rows: Rows, *, steadied: bool) -> None:
        """If `steadied`, late calls are also judged on drawn calls, so that hours do not follow one shift's luck."""
        self._judge = judge
        self._rows = rows
        self._steadied = steadied
        self._by_shift: dict[int, dict[bytes, Offer]] = {shift: {} for shift in rows.shifts}

    def of(self, shift: int) -> list[Offer]:
        return list(self._by_shift[shift].values())

    def add(self, shift: int, order: Ints, beside: Orders) -> Offer:
        known, key = self._by_shift[shift], order.tobytes()
        if key not in known:
            known[key] = self._replayed(shift, {**beside, shift: order})
        return known[key]

    def _replayed(self, shift: int, orders: Orders) -> Offer:
        judge, order = self._judge, orders[shift]
        sample = judge.sample(shift)
        run = sample.run(orders)
        on_time = run.on_time / sample.count - judge.optimism(shift)
        return Offer(
            shift=shift,
            order=order,
            cost=judge.study.cost({shift: order}),
            loss=self._loss(shift, orders, run, on_time),
            column=self._rows.column(shift, run, on_time),
            busy_fraction=self._busy_fraction(shift, run, judge.study.fleet(order)),
        )

    def _loss(self, shift: int, orders: Orders, run: Dispatches, on_time: float) -> float:
        if self._rows.objective == "survivors":
            sample = self._judge.sample(shift)
            goal = self._rows.survival_goal(sample, shift)
            return float(goal.weight @ (1 - goal.counts_for(sample.timed_by(goal.clock).minutes(run))))
        return self._rows.of_all_calls(shift, 1 - self._expected(shift, orders, on_time))

    def _expected(self, shift: int, orders: Orders, on_time: float) -> float:
        """A mean of the figure on n logged calls and the score on drawn ones, weighted n to what those are worth."""
        judge = self._judge
        calls = judge.sample(shift).count
        if not self._steadied or judge.basis.sources[shift] != "logged" or calls >= Trading.AMPLE_LOG_CALLS:
            return on_time
        on_drawn = judge.sampler.search_sample(shift).score(orders)
        return on_time + (on_drawn - on_time) * Trading.DRAWN_WORTH_CALLS / (Trading.DRAWN_WORTH_CALLS + calls)

    def _busy_fraction(self, shift: int, run: Dispatches, units: int) -> float:
        judge = self._judge
        if judge.study.config.service.max_busy_fraction is None:
            return 0.0
        hours = judge.sampler.hours(judge.basis.sources[shift], shift)
        return float(
            busy_hours(judge.sample(shift), run, shift)[judge.study.is_planned].sum() / max(units * hours, 1e-9)
        )
