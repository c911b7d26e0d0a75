"""Replay the week as a schedule of crews would work it."""

from collections.abc import Mapping

import numpy as np

from planner.arrays import Ints
from planner.evaluation.figures import shift_verdict, whole_verdict
from planner.evaluation.judge import Judge, ShiftReplay
from planner.evaluation.requirements import judge_requirements
from planner.evaluation.responses import together
from planner.model.shifts import DAY_MINUTES, DAYS, WEEK_MINUTES, to_clock, week_table
from planner.placement.crews import Schedule, on_duty
from planner.placement.limits import post_bounds
from planner.placement.problems import search_for
from planner.placement.rota.results import Stretch, Worked, WorkedShift
from planner.replay.service import Orders
from planner.simulation.roster import make_calendar, make_roster


class Rota:
    """Its arrays have an entry for each minute of the week."""

    def __init__(self, judge: Judge, orders: Orders) -> None:
        self.judge = judge
        self.study = judge.study
        self.orders = orders
        rows = self.study.roster_rows
        self._shift = week_table(self.study.shifts)  # -1 in none
        self._staffed_as = rows.staffed_as(orders)[rows.of_minute]
        self._planned = np.array([len(orders[shift]) for shift in range(len(orders))])[self._staffed_as]
        self.need = np.where(self._shift >= 0, self._planned, 0)
        self._by_size = {shift: {len(order): order} for shift, order in orders.items()}

    def worked(self, schedule: Schedule) -> Worked:
        study = self.study
        crews = on_duty(schedule.duties)
        replays = self._replay(crews)
        mean_crews = {shift: float(crews[self._shift == shift].mean()) for shift in self.orders}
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
            spare_hours=float(np.maximum(crews - self.need, 0).sum() / 60),
            short_hours=float(np.maximum(self.need - crews, 0).sum() / 60),
            starts=schedule.starts,
            schedule=schedule,
            stretches=self._stretches(crews),
            shifts={study.shifts[shift].name: self._worked_shift(replay) for shift, replay in replays.items()},
            requirements=requirements,
        )

    def _replay(self, crews: Ints) -> Mapping[int, ShiftReplay]:
        """Each change in the crews on duty follows the rule for a change of shift.

        Hours in no shift keep the units that the plan's own replay gives them: see `replay/week.py`.
        """
        study = self.study
        units = np.where(self._shift >= 0, crews, np.maximum(crews, self._planned))
        # The roster gets a row for each distinct pair of one of the plan's rows and a number of units.
        by_minute = np.column_stack([study.roster_rows.of_minute, units])
        _, first_minute, row = np.unique(by_minute, axis=0, return_index=True, return_inverse=True)
        orders = [self._order(int(self._staffed_as[minute]), int(units[minute])) for minute in first_minute]
        attendance = study.rules.attendance._replace(response_rate=study.response_rate[self._shift[first_minute]])
        spells = study.habits.spells(self._shift[first_minute])
        rules = study.rules._replace(calendar=make_calendar(row), attendance=attendance, spells=spells)
        return self.judge.replay(self.orders, worked=(make_roster(orders, study.kind_of_post), rules))

    def _order(self, shift: int, crews: int) -> Ints:
        """The shift's own posts, with the best added for spare crews or the least useful given up, one at a time."""
        planned, by_size = self.orders[shift], self._by_size[shift]
        if not crews:
            return planned[:0]
        step = 1 if crews > len(planned) else -1
        for size in range(len(planned) + step, crews + step, step):
            if size not in by_size:
                bounds = post_bounds(self.study, shift).widened_for(planned)
                search = search_for(self.judge, shift, bounds, self.orders)
                by_size[size] = search.finished(search.resize(by_size[size - step], size))[:size]
        return by_size[crews]

    def _stretches(self, crews: Ints) -> tuple[Stretch, ...]:
        changes = (crews != np.roll(crews, 1)) | (self._shift != np.roll(self._shift, 1))
        firsts = np.flatnonzero(changes).tolist() or [0]
        ends = [*firsts[1:], firsts[0] + WEEK_MINUTES]
        return tuple(self._stretch(first, end, int(crews[first])) for first, end in zip(firsts, ends, strict=True))

    def _stretch(self, first: int, end: int, crews: int) -> Stretch:
        shift = self._shift[first]
        return Stretch(
            day=DAYS[first // DAY_MINUTES],
            start=to_clock(first)[-len("00:00") :],
            hours=(end - first) / 60,
            shift=self.study.shifts[shift].name if shift >= 0 else "",
            need=int(self.need[first]),
            crews=crews,
            posting_order=self.study.ids_of(self._order(int(self._staffed_as[first]), crews)),
        )

    def _worked_shift(self, replay: ShiftReplay) -> WorkedShift:
        responses = replay.responses
        verdict = shift_verdict(self.study, responses)
        return WorkedShift(
            on_time=responses.figure, on_time_interval=responses.interval(), verdict=verdict, met=verdict == "met"
        )
