"""The levers in their order, each on top of those before it.

today     as it is
posts     planned at today's cost; or, if today meets the target, at the least cost that does
for each of move_ups, corners, delay and stations that the study leaves to pull:
          add it to the settings, and plan again in the same way; and plan it alone, on top of `posts`
hours     if the target is still not met, plan without the limit on cost
"""

import json
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from typing import Literal, NamedTuple

from planner.evaluation.validation import agreement
from planner.levers import wording
from planner.levers.delay import delay_aim, mean_delay
from planner.levers.results import Changes, DelayAim, Lever, Levers
from planner.levers.stages import Finished, NothingKept, Stage, StagePlanner
from planner.levers.steps import Pulled, describe_steps
from planner.levers.variants import Variants, combined
from planner.model.plan import Plan
from planner.model.validation import Agreement
from planner.parallel import meanwhile
from planner.placement.limits import has_large_fleet
from planner.placement.planning import todays_plan
from planner.placement.week.first_shares import BudgetTooSmall
from planner.progress import Progress, silent
from planner.scenarios.provenance import digest_of_inputs
from planner.scenarios.sites.search import best_sites
from planner.study import Study
from planner.tuning.levers import Aims


class LeftOut(NamedTuple):
    why: str


def plan_levers(
    study: Study, *, workers: int | None = None, finished: Finished | None = None, progress: Progress = silent
) -> Levers:
    """Show what it would take to reach the target, or what each lever saves where it is met today.

    Each step is planned afresh, and builds on those before it. `[levers]` in the configuration sets the aim for the
    delay, and rules levers out. The result does not depend on `workers`.
    """
    finished = finished or NothingKept()
    progress("Checking the model against the log")
    checked = finished.once("agreement", Agreement, lambda: agreement(study))
    ladder = _Ladder(study, StagePlanner(Variants(study), finished, workers), progress)
    pulled = ladder.climb()
    progress("Comparing the steps")
    aim = ladder.aim if "delay" not in ladder.left_out else None
    steps = describe_steps(study, pulled, ladder.goal, aim, checked)
    return Levers(
        study=study.config.study.name,
        in_brief=wording.in_brief(study, steps, ladder.goal),
        summary=wording.summary(study, steps, ladder.goal, checked),
        goal=ladder.goal,
        steps=steps,
        met_at=next((step.lever for step in steps if step.verdict == "met"), None),
        left_out=ladder.left_out,
        delay=aim,
        agreement=checked,
        notes=(*study.notes, *([study.todays_units.note] if study.todays_units else [])),
        inputs=digest_of_inputs(study),
    )


class _Ladder:
    def __init__(self, study: Study, planner: StagePlanner, progress: Progress) -> None:
        self._study = study
        self._planner = planner
        self._progress = progress
        self._budget: float | None = None
        self.aim: DelayAim | None = delay_aim(study)
        self._stages: dict[Lever, Stage] = {}
        self._alone: dict[Lever, Callable[[], Stage]] = {}  # each waits for its plan
        self._meanwhile = ExitStack()
        self.left_out: dict[Lever, str] = {}

    @property
    def goal(self) -> Literal["service", "savings"]:
        return "savings" if self._budget is None else "service"

    def climb(self) -> dict[Lever, Pulled]:
        with self._meanwhile:
            self._start()
            self._pull("move_ups", self._move_ups)
            self._pull("corners", self._corners)
            self._pull("delay", self._delay)
            self._pull("stations", self._stations)
            self._add_hours()
            self._progress("Planning each lever alone")
            alone = {lever: wait() for lever, wait in self._alone.items()}
        return {lever: Pulled(stage, alone.get(lever)) for lever, stage in self._stages.items()}

    @property
    def _last(self) -> Stage:
        return list(self._stages.values())[-1]

    def _reporting(self, lever: Lever) -> Progress:
        label = wording.TITLES[lever]
        self._progress(label)
        return lambda step: self._progress(f"{label}: {step[0].lower()}{step[1:]}")

    def _start(self) -> None:
        """Where today's deployment is not known, the study's own plan stands in for it."""
        study, planner, today = self._study, self._planner, None
        if study.today is None:
            self.left_out["today"] = "Today's deployment is not known. Give it under [posts] deployment."
        else:
            self._reporting("today")
            changes = {"move_ups": {"policy": study.todays_policy.name}} if study.policy != study.todays_policy else {}
            plan = planner.finished.once("today", Plan, lambda: todays_plan(study, planner.workers))
            today = Stage(changes, planner.variants.under(changes), plan)
            self._stages["today"] = today
            self._budget = None if plan.met else today.cost
        posts = self._posts(today)
        self._stages["posts"] = posts
        self._alone["posts"] = lambda: posts
        if today is None and not posts.plan.met:
            self._budget = posts.cost

    def _posts(self, today: Stage | None) -> Stage:
        """Today may have an empty shift, or less than min_units. The budget is then the least that a plan can cost."""
        while True:
            try:
                return self._planner.planned({}, self._budget, today, self._reporting("posts"))
            except BudgetTooSmall as error:
                self._budget = error.least

    def _pull(self, lever: Lever, changes_for: Callable[[Stage], Changes | LeftOut]) -> None:
        before = self._last
        changes = self._skipped(lever) or changes_for(before)
        if isinstance(changes, LeftOut):
            self.left_out[lever] = changes.why
            return
        stage = self._planner.planned(combined(before.changes, changes), self._budget, before, self._reporting(lever))
        self._add(lever, stage, changes, self._budget)

    def _add(self, lever: Lever, stage: Stage, own_changes: Changes, budget: float | None) -> None:
        """It is also planned alone, beside the next lever, whose search leaves cores idle."""
        posts = self._stages["posts"]
        if self._last is posts:
            self._alone[lever] = lambda: stage
        else:
            plan_alone = partial(self._planner.rougher().planned, own_changes, budget, posts, silent)
            self._alone[lever] = self._meanwhile.enter_context(meanwhile(plan_alone, self._planner.workers))
        self._stages[lever] = stage

    def _skipped(self, lever: Lever) -> LeftOut | None:
        return LeftOut("[levers] skip rules it out.") if lever in self._study.config.levers.skip else None

    def _move_ups(self, before: Stage) -> Changes | LeftOut:
        if not self._study.policy.keeps_posts:
            return LeftOut("The study has them already.")
        is_large = has_large_fleet(self._study, range(len(self._study.shifts)))
        return {"move_ups": {"policy": "nearby" if is_large else "full"}}

    def _corners(self, before: Stage) -> Changes | LeftOut:
        if self._study.config.posts.street_corners:
            return LeftOut("The study has them already.")
        return {"posts": {"street_corners": True}}

    def _delay(self, before: Stage) -> Changes | LeftOut:
        standard = self._study.config.standard
        if standard.clock == "en_route":
            return LeftOut("The clock starts when wheels roll.")
        if self.aim is None:
            return LeftOut("The log has too few delays to set an aim. Give one as [levers] delay_minutes.")
        minutes, today = self.aim.minutes, mean_delay(self._study)
        if minutes > today - Aims.LEAST_SAVING_MINUTES:
            return LeftOut(f"The aim of {minutes:g} min is no shorter than the study's mean delay, {today:.1f} min.")
        if minutes >= standard.minutes:
            return LeftOut(f"The aim of {minutes:g} min leaves no time to drive. Lower [levers] delay_minutes.")
        return {"standard": {"delay_minutes": float(minutes)}}

    def _stations(self, before: Stage) -> Changes | LeftOut:
        count = self._study.config.levers.stations
        if before.study.config.posts.street_corners:
            return LeftOut('Street corners do the same without building. To see it, set [levers] skip = ["corners"].')
        if not count:
            return LeftOut("[levers] stations is 0.")

        def search() -> dict[str, tuple[float, float]]:
            progress = self._reporting("stations")
            sites = best_sites(before.study, before.plan, count, workers=self._planner.workers, progress=progress)
            return {site.id: (site.lon, site.lat) for site in sites}

        name = json.dumps(["sites", count, before.changes])
        sites = self._planner.finished.once(name, dict[str, tuple[float, float]], search)
        if not sites:
            return LeftOut("No site for a new station would gain anything.")
        return {"posts": {"added": {**self._study.config.posts.added, **sites}}}

    def _add_hours(self) -> None:
        before = self._last
        if before.plan.met:
            self.left_out["hours"] = "The target is met without more."
            return
        if before.is_full:
            self.left_out["hours"] = "Every post is at its max_units."
            return
        if self._budget is None:
            self.left_out["hours"] = "The steps already have every unit that pays."
            return
        if skipped := self._skipped("hours"):
            self.left_out["hours"] = skipped.why
            return
        stage = self._planner.planned(before.changes, None, before, self._reporting("hours"))
        if not _does_better(stage.plan, before.plan, self._study.config.search.min_gain):
            self.left_out["hours"] = "More unit-hours would not pay."
            return
        self._add("hours", stage, {}, None)


def _does_better(plan: Plan, before: Plan, least_gain: float) -> bool:
    """In the share on time, or in a requirement that was not met."""
    requirements = zip(plan.requirements, before.requirements, strict=True)
    helps_one = any(now.met or now.room - was.room >= least_gain for now, was in requirements if not was.met)
    return plan.met or helps_one or (plan.shift_target and plan.on_time - before.on_time >= least_gain)
