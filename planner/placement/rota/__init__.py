"""Crews for a plan: their schedule, the posts of their spare hours, and the service as it would be worked."""

from planner.errors import InputError
from planner.evaluation.basis import basis_of
from planner.evaluation.contrast_words import listed
from planner.evaluation.deployments import deploy
from planner.evaluation.judge import Judge
from planner.evaluation.sampler import Sampler
from planner.model.plan import Plan, Staffing
from planner.model.records import Note
from planner.model.verdict import shown_share
from planner.placement.crews import Schedule
from planner.placement.rota.lean import lean_schedule
from planner.placement.rota.results import Crews, Worked
from planner.placement.rota.working import Rota
from planner.progress import Progress, silent
from planner.study import Study


def plan_crews(study: Study, plan: Plan | Staffing, *, progress: Progress = silent) -> Crews:
    """The cheapest crews under `[crews]` that never fall under the plan's need, and leaner ones if they will do."""
    deployed, orders, warnings = deploy(study, plan)
    if absent := [shift.name for index, shift in enumerate(study.shifts) if index not in orders]:
        raise InputError(f"the plan leaves out {absent[0]}, and crews work the whole week", "Plan every shift.")
    rota = Rota(Judge(Sampler(deployed), basis_of(deployed, plan, orders)), orders)
    progress("Scheduling crews")
    full = rota.worked(rota.schedule(rota.need))
    progress("Looking for a leaner schedule")
    lean = lean_schedule(rota, full)
    needed_hours = float(rota.need.sum() / 60)
    return Crews(
        study=study.config.study.name,
        summary=_summary(needed_hours, full, lean, study.config.standard.share),
        policy=deployed.policy.name,
        slack=deployed.policy.slack,
        needed_hours=needed_hours,
        full=full,
        lean=lean,
        notes=(*warnings, *_notes(deployed, full.schedule)),
    )


def _summary(needed_hours: float, full: Worked, lean: Worked | None, share: float) -> str:
    text = (
        f"The plan needs {needed_hours:,.0f} unit-hours a week. Crews cover that with {_paid(full)}, "
        f"starting at {listed(full.starts)}, and reach {shown_share(full.on_time, share)} of calls on time."
    )
    if lean is None:
        return text
    outcome = "meets the targets" if lean.met else "serves as well as the plan"
    return (
        f"{text} A lean schedule with {_paid(lean)} dips under the need at changes of shift, and "
        f"still {outcome}, at {shown_share(lean.on_time, share)}."
    )


def _paid(worked: Worked) -> str:
    return f"{worked.paid_hours:,.0f} paid hours" + f" at a cost of {worked.cost_per_week:,.0f}" * bool(worked.kinds)


def _notes(study: Study, schedule: Schedule) -> list[Note]:
    notes = []
    if not (schedule.fewest_hours and schedule.fewest_starts):
        what = "start times" if schedule.fewest_hours else "paid hours"
        notes.append(Note("warning", f"The search stopped before it proved that these are the fewest {what}."))
    if len(study.roster_rows) > len(study.shifts):
        text = (
            "The hours in no shift get no crews of their own here. As in the plan, other units are taken to answer "
            "their calls, as many as the next shift has."
        )
        notes.append(Note("warning", text))
    return notes
