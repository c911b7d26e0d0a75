"""What a plan's kinds of unit and its survivors add to the tables of `plan` and `simulate`."""

from typing import TYPE_CHECKING

from planner.cli.common import print_table, say

if TYPE_CHECKING:
    from planner.model.plan import Plan


def print_kinds(plan: "Plan") -> None:
    """Nothing without kinds."""
    if not plan.kinds:
        return
    by_shift = [
        (shift.name, *(f"{kind.units} ({_busy(kind.busy_fraction)})" if kind.units else 0 for kind in shift.kinds))
        for shift in plan.shifts
    ]
    print_table(("Shift", *(kind.name for kind in plan.kinds)), by_shift, title="Units of each kind, and how busy")
    by_kind = [
        (
            kind.name,
            f"{kind.unit_hours_per_week:,.0f}",
            "as given" if kind.given else f"{kind.cost_per_week:,.0f}",
            f"{kind.runs_per_year:,.0f}",
            _busy(kind.busy_fraction),
        )
        for kind in plan.kinds
    ]
    total = ("planned", f"{plan.unit_hours_per_week:,.0f}", f"{plan.cost_per_week:,.0f}", "", "")
    print_table(("Kind", "Unit-h/wk", "Cost/wk", "Runs a year", "Busy"), [*by_kind, total])


def _busy(fraction: float | None) -> str:
    return "-" if fraction is None else f"{fraction:.0%}"


def print_trade(plan: "Plan") -> None:
    """For a plan that was made for survivors: its gain over the default plan, and the areas that clearly lose."""
    from planner.outputs.changes import outcome

    if (trade := plan.trade) is None or plan.survivors_per_year is None or trade.default_survivors_per_year is None:
        return
    gain = plan.survivors_per_year - trade.default_survivors_per_year
    points = 100 * (plan.on_time - trade.default_on_time)
    plans = [
        ("default", f"{trade.default_survivors_per_year:.1f}", f"{trade.default_on_time:.1%}"),
        ("for survivors", f"{plan.survivors_per_year:.1f}", f"{plan.on_time:.1%}"),
        ("change", f"{gain:+z.1f}", f"{points:+z.1f} points"),
    ]
    print_table(("Plan", "Survivors a year", "On time"), plans, title="At the same budget")
    losers = [
        (
            area.post_id,
            f"{area.on_time_today:.1%}",
            f"{area.on_time:.1%}",
            f"{(area.on_time_today - area.on_time) * area.calls_per_year:+z,.0f}",
        )
        for area in trade.areas
        if outcome(area) == "loses"
    ]
    if losers:
        print_table(("Area", "On time: default", "this plan", "Late calls a year"), losers, title="Who loses")
    else:
        say("\nNo area clearly loses." if trade.areas else "\nThe calls come from too few places to say who loses.")
