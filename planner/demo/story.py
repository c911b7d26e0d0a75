"""The demo's closing lines. They come from the plan, and so stay true of a study that the user has changed."""

from planner.model.plan import Plan
from planner.model.verdict import shown_share
from planner.outputs.changes import outcome


def tell_story(plan: Plan) -> str | None:
    """Today's service beside the plan, if there is one to compare with."""
    if (today := plan.today) is None:
        return None
    target = plan.settings["standard"]["share"]
    outcomes = [outcome(area) for area in today.areas]
    return (
        f"In short: today's {today.unit_hours_per_week:,.0f} unit-hours a week reach "
        f"{shown_share(today.on_time, target)} of calls on time, against a target of {target * 100:g}%. "
        f"The plan reaches {shown_share(plan.on_time, target)} with {plan.unit_hours_per_week:,.0f}; "
        f"of {len(outcomes)} areas, it is clearly better in {outcomes.count('gains')} "
        f"and clearly worse in {outcomes.count('loses') or 'none'}."
    )
