"""Replay the week as a schedule of crews would work it."""

from collections.abc import Mapping

import numpy as np

from planner.arrays import Ints
from planner.evaluation.figures import shift_verdict, whole_verdict
from planner.evaluation.judge import Judge, ShiftReplay
from planner.evaluation.requirements import judge_requirements
from planner.evaluation.responses import together
from planner.evaluation.survival import survivors_per_year
from planner.model.shifts import DAY_MINUTES, DAYS, WEEK_MINUTES, to_clock, week_table
from planner.placement.crews import Schedule, on_duty, schedule_crews
from planner.placement.limits import post_bounds
from planner.placement.problems import search_for
from planner.placement.rota.results import Stretch, Worked, WorkedKind, WorkedShift
from planner.replay.service import Orders
from planner.simulation.roster import make_calendar, make_roster


class Rota:
    """Its arrays have an entry for each minute of the week; those of units and crews, a row for each planned kind."""

    def __init__(self, judge: Judge, orders: Orders) -> None:
        self.judge = judge
        self.study = judge.study
        self.orders = orders
        rows = self.study.roster_rows
        self._shift = week_table(self.study.shifts)  # -1 in none
        self._staffed_as = rows.staffed_as(orders)[rows.of_minute]
        kinds = self.study.kinds
        self._kinds: list[int] = np.flatnonzero(kinds.planned).tolist()
        self._costs = {kinds.names[kind]: float(kinds.cost[kind]) for kind in self._kinds}
        self._planned = np.array([self._counts(orders[shift]) for shift in range(len(orders))])[self._staffed_as].T
        self.need = np.where(self._shift >= 0, self._planned, 0)
        self._resized: dict[tuple[int, ...], Ints] = {}  # by the shift, and then the crews of each kind

    def schedule(self, need: Ints, *, hours_only: bool = False) -> Schedule:
        return schedule_crews(need, self.study.config.crews, costs=self._costs, hours_only=hours_only)

    def on_duty(self, schedule: Schedule) -> Ints:
        return np.array([on_duty(schedule.of_kind(name).duties) for name in self._costs])

    def cost(self, schedule: Schedule) -> float:
        return round(sum(cost * schedule.of_kind(name).paid_hours for name, cost in self._costs.items()), 9)

    def worked(self, schedule: Schedule) -> Worked:
        study = self.study
        crews = self.on_duty(schedule)
        replays = self._replay(crews)
        mean_crews = {shift: float(crews.sum(axis=0)[self._shift == shift].mean()) for shift in self.orders}
        requirements = judge_requirements(study, replays, mean_crews)
        verdict, part = whole_verdict(study, replays, requirements)
        week = together(replay.responses for replay in replays.values())
        return Worked(
            on_time=week.figure,
            on_time_interval=week.interval(),
            verdict=verdict,
            met=verdict == "met",
            verdict_part=part,
            paid_hours=schedule.paid_hours,
            spare_hours=_hours_over(crews, self.need),
            short_hours=_hours_over(self.need, crews),
            cost_per_week=self.cost(schedule),
            kinds=self._worked_kinds(schedule) if study.kinds.are_named else (),
            survivors_per_year=survivors_per_year(study, replays),
            starts=schedule.starts,
            schedule=schedule,
            stretches=self._stretches(crews),
            shifts={study.shifts[shift].name: self._worked_shift(replay) for shift, replay in replays.items()},
            requirements=requirements,
        )

    def _worked_kinds(self, schedule: Schedule) -> tuple[WorkedKind, ...]:
        return tuple(
            WorkedKind(
                name=name,
                needed_hours=float(need.sum() / 60),
                paid_hours=schedule.of_kind(name).paid_hours,
                spare_hours=_hours_over(crews, need),
                short_hours=_hours_over(need, crews),
                cost_per_week=self.cost(schedule.of_kind(name)),
            )
            for name, need, crews in zip(self._costs, self.need, self.on_duty(schedule), strict=True)
        )

    def _replay(self, crews: Ints) -> Mapping[int, ShiftReplay]:
        """Each change in the crews on duty follows the rule for a change of shift.

        Hours in no shift keep the units that the plan's own replay gives them: see `replay/week.py`.
        """
        study = self.study
        units = np.where(self._shift >= 0, crews, np.maximum(crews, self._planned))
        # The roster gets a row for each distinct pair of one of the plan's rows and the numbers of units.
        by_minute = np.column_stack([study.roster_rows.of_minute, *units])
        _, first_minute, row = np.unique(by_minute, axis=0, return_index=True, return_inverse=True)
        orders = [self._order(int(self._staffed_as[minute]), units[:, minute]) for minute in first_minute]
        attendance = study.rules.attendance._replace(response_rate=study.response_rate[self._shift[first_minute]])
        spells = study.habits.spells(self._shift[first_minute])
        rules = study.rules._replace(calendar=make_calendar(row), attendance=attendance, spells=spells)
        return self.judge.replay(self.orders, worked=(make_roster(orders, study.kind_of_post), rules))

    def _counts(self, order: Ints) -> Ints:
        """Its units of each planned kind."""
        return np.bincount(self.study.kind_of_post[order], minlength=len(self.study.kinds))[self._kinds]

    def _order(self, shift: int, crews: Ints) -> Ints:
        """The shift's own posts, with the best added for spare crews or the least useful given up, one at a time."""
        order = self.orders[shift]
        counts = self._counts(order)
        for row in np.argsort(crews > counts, kind="stable"):  # the kinds that shrink go first, and so make room
            while counts[row] != crews[row]:
                counts[row] += np.sign(crews[row] - counts[row]) if crews[row] else -counts[row]
                key = (shift, *counts.tolist())
                if key not in self._resized:
                    self._resized[key] = self._with_units(shift, order, self._kinds[row], int(counts[row]))
                order = self._resized[key]
        return order

    def _with_units(self, shift: int, order: Ints, kind: int, units: int) -> Ints:
        """At most so many of that kind, even where posts should keep more. The other kinds stay as they are."""
        kind_of_post, own = self.study.kind_of_post, order[:0]
        if units:
            bounds = post_bounds(self.study, shift).widened_for(self.orders[shift])
            search = search_for(self.judge, shift, bounds, self.orders)
            resized = search.finished(search.resize_kind(order, kind, units))
            own = resized[kind_of_post[resized] == kind][:units]
        return np.concatenate([order[kind_of_post[order] < kind], own, order[kind_of_post[order] > kind]])

    def _stretches(self, crews: Ints) -> tuple[Stretch, ...]:
        changes = (crews != np.roll(crews, 1, axis=1)).any(axis=0) | (self._shift != np.roll(self._shift, 1))
        firsts = np.flatnonzero(changes).tolist() or [0]
        ends = [*firsts[1:], firsts[0] + WEEK_MINUTES]
        return tuple(
            self._stretch(first, end, crews[:, first], row)
            for first, end in zip(firsts, ends, strict=True)
            for row in range(len(crews))
        )

    def _stretch(self, first: int, end: int, crews: Ints, row: int) -> Stretch:
        study, shift, kind = self.study, self._shift[first], self._kinds[row]
        order = self._order(int(self._staffed_as[first]), crews)
        return Stretch(
            day=DAYS[first // DAY_MINUTES],
            start=to_clock(first)[-len("00:00") :],
            hours=(end - first) / 60,
            shift=study.shifts[shift].name if shift >= 0 else "",
            unit_kind=study.kinds.names[kind] or None,
            need=int(self.need[row, first]),
            crews=int(crews[row]),
            posting_order=study.ids_of(study.site_of_post[order[study.kind_of_post[order] == kind]]),
        )

    def _worked_shift(self, replay: ShiftReplay) -> WorkedShift:
        responses = replay.responses
        verdict = shift_verdict(self.study, responses)
        return WorkedShift(
            on_time=responses.figure, on_time_interval=responses.interval(), verdict=verdict, met=verdict == "met"
        )


def _hours_over(units: Ints, others: Ints) -> float:
    """Both are by minute."""
    return float(np.maximum(units - others, 0).sum() / 60)
