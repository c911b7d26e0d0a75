"""Crews for a plan: their schedule, the posts of their spare hours, and the service as it would be worked."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from planner.arrays import Ints
from planner.errors import InputError
from planner.evaluation.figures import shift_verdict, whole_verdict
from planner.evaluation.judge import Judge, basis_of
from planner.evaluation.requirements import judge_requirements
from planner.evaluation.responses import together
from planner.evaluation.sampler import Sampler
from planner.evaluation.simulate import orders_of
from planner.model.plan import Plan, Staffing
from planner.model.records import Note
from planner.model.shifts import DAY_MINUTES, DAYS, WEEK_MINUTES, to_clock, week_table
from planner.model.verdict import RequirementResult, Verdict, shown_share
from planner.placement.bounds import Bounds, post_bounds
from planner.placement.crews import Schedule, on_duty, schedule_crews
from planner.placement.search import search_for
from planner.progress import Progress, silent
from planner.replay.service import Orders, week_rules
from planner.simulation.state import make_roster
from planner.study import Study

DIP_MINUTES = 60
MOST_TRIES = 40  # lowered needs, in the search for a lean schedule


@dataclass(frozen=True, kw_only=True)
class Stretch:
    """Hours of one shift with the same crews on duty."""

    day: str
    start: str
    hours: float
    shift: str
    need: int
    crews: int
    posting_order: tuple[str, ...]  # crews beyond the posts' max_units have none


@dataclass(frozen=True, kw_only=True)
class WorkedShift:
    on_time: float
    on_time_interval: tuple[float, float]
    verdict: Verdict
    met: bool


@dataclass(frozen=True, kw_only=True)
class Worked(WorkedShift):
    """A schedule, replayed as it would be worked."""

    verdict_part: str
    paid_hours: float
    spare_hours: float
    short_hours: float  # unit-hours under the need
    starts: tuple[str, ...]
    schedule: Schedule
    stretches: tuple[Stretch, ...]
    shifts: Mapping[str, WorkedShift]
    requirements: tuple[RequirementResult, ...]


@dataclass(frozen=True, kw_only=True)
class Crews:
    """The layout of crews.json."""

    study: str
    summary: str
    needed_hours: float
    full: Worked
    lean: Worked | None  # cheaper, and still meets the targets, though it dips under the need
    notes: tuple[Note, ...]


def plan_crews(study: Study, plan: Plan | Staffing, *, progress: Progress = silent) -> Crews:
    """The cheapest crews under `[crews]` that never fall under the plan's need, and leaner ones if they will do."""
    study, orders = orders_of(study, plan)
    if len(orders) < len(study.shifts):
        absent = next(shift.name for index, shift in enumerate(study.shifts) if index not in orders)
        raise InputError(f"the plan leaves out {absent}, and crews work the whole week", "Plan every shift.")
    rota = _Rota(Judge(Sampler(study), basis_of(study, plan, orders)), orders)
    progress("Scheduling crews")
    full = rota.worked(schedule_crews(rota.need, study.config.crews))
    progress("Looking for a leaner schedule")
    lean, share = rota.lean(full), study.config.standard.share
    text = (
        f"The plan needs {rota.need.sum() / 60:,.0f} unit-hours a week. "
        f"Crews cover that with {full.paid_hours:,.0f} paid "
        f"hours, starting at {', '.join(full.starts)}, and reach {shown_share(full.on_time, share)} of calls on time."
    )
    if lean:
        text += f" A lean schedule with {lean.paid_hours:,.0f} paid hours dips under the need at changes of shift, and "
        text += f"still {'meets the targets' if lean.met else 'serves as well as the plan'}, "
        text += f"at {shown_share(lean.on_time, share)}."
    notes = []
    if not (full.schedule.fewest_hours and full.schedule.fewest_starts):
        what = "start times" if full.schedule.fewest_hours else "paid hours"
        notes.append(Note("warning", f"The search stopped before it proved that these are the fewest {what}."))
    return Crews(
        study=study.config.study.name,
        summary=text,
        needed_hours=float(rota.need.sum() / 60),
        full=full,
        lean=lean,
        notes=tuple(notes),
    )


def need_of(crews: Crews) -> Ints:
    """The units that the plan needs in each minute of the week."""
    need = np.zeros(WEEK_MINUTES, np.int64)
    for each in crews.full.stretches:
        first = DAYS.index(each.day) * DAY_MINUTES + int(each.start[:2]) * 60 + int(each.start[3:])
        need[(first + np.arange(round(each.hours * 60))) % WEEK_MINUTES] = each.need
    return need


class _Rota:
    def __init__(self, judge: Judge, orders: Orders) -> None:
        self.judge, self.study, self.orders = judge, judge.study, orders
        self.week = week_table(self.study.shifts)
        self.need = np.array([*(len(order) for order in orders.values()), 0])[self.week]
        self._orders = {(shift, len(order)): order for shift, order in orders.items()}

    def _order(self, shift: int, crews: int) -> Ints:
        """The shift's own posts, with the best added for spare crews or the least useful given up."""
        if (shift, crews) not in self._orders:
            limits, planned = post_bounds(self.study), self.orders[shift]
            units = self.study.units(planned)
            bounds = Bounds(np.minimum(limits.low, units), np.maximum(limits.high, units))
            search = search_for(self.judge, shift, bounds, self.orders)
            nearer = self._order(shift, crews + (1 if crews < len(planned) else -1))
            self._orders[shift, crews] = search.finished(search.resize(nearer, crews))[:crews]
        return self._orders[shift, crews]

    def worked(self, schedule: Schedule) -> Worked:
        """Each change in the crews on duty follows the rule for a change of shift."""
        study, crews = self.study, on_duty(schedule.duties)
        shift = study.staffed_as(list(self.orders))[self.week]
        kinds, row = np.unique(np.column_stack([shift, crews]), axis=0, return_inverse=True)
        roster = make_roster([self._order(*kind) for kind in kinds.tolist()], len(study.posts))
        rules = study.rules._replace(**week_rules(row), response_rate=study.response_rate[kinds[:, 0]])
        replays = self.judge.replay(self.orders, worked=(roster, rules))
        mean_crews = {s: float(crews[self.week == s].mean()) for s in self.orders}
        requirements = judge_requirements(study, replays, mean_crews)
        (verdict, part), whole = (
            whole_verdict(study, replays, requirements),
            together(r.responses for r in replays.values()),
        )
        firsts = np.flatnonzero((row != np.roll(row, 1)) | (self.week != np.roll(self.week, 1)))
        firsts = firsts if len(firsts) else np.zeros(1, np.int64)
        return Worked(
            on_time=whole.figure,
            on_time_interval=whole.interval(),
            verdict=verdict,
            met=verdict == "met",
            verdict_part=part,
            paid_hours=schedule.paid_hours,
            spare_hours=float(np.maximum(crews - self.need, 0).sum() / 60),
            short_hours=float(np.maximum(self.need - crews, 0).sum() / 60),
            starts=schedule.starts,
            schedule=schedule,
            stretches=tuple(
                Stretch(
                    day=DAYS[first // DAY_MINUTES],
                    start=to_clock(first)[-5:],
                    hours=length / 60,
                    shift=study.shifts[self.week[first]].name if self.week[first] >= 0 else "",
                    need=int(self.need[first]),
                    crews=int(crews[first]),
                    posting_order=tuple(study.posts[p].id for p in self._order(int(shift[first]), int(crews[first]))),
                )
                for first, length in zip(
                    firsts.tolist(), np.diff(firsts, append=firsts[0] + WEEK_MINUTES).tolist(), strict=True
                )
            ),
            shifts={
                study.shifts[s].name: WorkedShift(
                    on_time=r.responses.figure,
                    on_time_interval=r.responses.interval(),
                    verdict=(own := shift_verdict(study, r.responses)),
                    met=own == "met",
                )
                for s, r in replays.items()
            },
            requirements=requirements,
        )

    def lean(self, full: Worked) -> Worked | None:
        """Let the need rise an hour late or fall an hour early, at more and more of its changes, while that pays."""
        best, need, tries = full, self.need, 0
        floor = together(replay.responses for replay in self.judge.replay(self.orders).values()).figure
        dips = self._dips()
        for together_with in (1, 2):
            for chosen in combinations(dips, together_with):
                lowered = np.minimum.reduce([need, *chosen])
                if (lowered == need).all() or (tries := tries + 1) > MOST_TRIES:
                    continue
                least = schedule_crews(lowered, self.study.config.crews, hours_only=True).paid_hours
                # All of the saving may cost too much service, so it is also tried a unit at a time.
                for depth in range(1, int((need - lowered).max()) + 1) if least < best.paid_hours else ():
                    shallow = np.maximum(lowered, self.need - depth).clip(max=need)
                    if (
                        schedule := schedule_crews(shallow, self.study.config.crews, hours_only=True)
                    ).paid_hours < best.paid_hours:
                        if not self._will_do(tried := self.worked(schedule), full, floor):
                            break
                        best = tried
                need = np.minimum(need, on_duty(best.schedule.duties))
        if best is full:
            return None
        tidy = self.worked(schedule_crews(need, self.study.config.crews))
        return tidy if self._will_do(tidy, full, floor) else best

    @staticmethod
    def _will_do(tried: Worked, full: Worked, floor: float) -> bool:
        return tried.met or (not full.met and tried.on_time >= floor)

    def _dips(self) -> list[Ints]:
        """For each time of day at which the need changes: the need with the hour on its higher side lowered."""
        before, dips = np.roll(self.need, 1), dict[int, Ints]()
        for minute in np.flatnonzero((self.need != before) & (np.minimum(self.need, before) > 0)).tolist():
            lowered = dips.setdefault(minute % DAY_MINUTES, self.need.copy())
            hour = (minute + np.arange(DIP_MINUTES) - DIP_MINUTES * (self.need[minute] < before[minute])) % WEEK_MINUTES
            lowered[hour] = np.minimum(lowered[hour], min(self.need[minute], before[minute]))
        return list(dips.values())
