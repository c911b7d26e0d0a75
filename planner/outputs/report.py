"""The report that the analyst hands to the chief."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from markupsafe import Markup

from planner.evaluation import summary
from planner.model.plan import Plan, ShiftPlan
from planner.model.shifts import DAYS
from planner.outputs.charts import COLOURS, bar_chart, line_chart, week_chart
from planner.outputs.pages import day_range, log_period, write_page
from planner.study import Study


def write_report(study: Study, plan: Plan, stems: Mapping[str, str], path: Path) -> None:
    standard, by_hour = study.config.standard, study.demand.rates.by_hour
    target = standard.share, f"Target {summary.target(standard)}"
    curves = {"This plan, replayed": plan.within_minutes}
    if plan.history:
        curves["Observed in the log"] = plan.history.overall.within_minutes
    last_minute = round(max(2.5 * standard.minutes, standard.backup_minutes))
    days = {"Monday to Friday": by_hour[:5], "Saturday and Sunday": by_hour[5:]}
    late = {
        "Too far from any staffed post": plan.late.distance,
        "The nearer units were busy": plan.late.busy,
        "The delay before rolling": plan.late.delay,
    }
    charts = {
        "week": week_chart(by_hour),
        "day": line_chart(
            {name: list(enumerate(rates.mean(axis=0))) for name, rates in days.items()},
            x_label="Hour of the day", y_label="Calls an hour", x_ticks=range(0, 25, 4), from_zero=True,
        ),
        "response": line_chart(
            {name: list(enumerate(shares[: last_minute + 1])) for name, shares in curves.items()},
            x_label="Minutes", y_label="Calls reached", y_percent=True, y_rule=target,
            x_rule=(standard.minutes, f"Standard {standard.minutes:g} min"),
        ),
        "late": bar_chart(late, percent=True),
    }  # fmt: skip
    write_page(
        path, "report.html", plan=plan, standard=standard, stems=stems, charts=charts, days=DAYS,
        fleet_charts=_fleet_charts(plan, target), rota=_rota(plan), roster=_roster(plan),
        left_out=len(study.shifts) - len(plan.shifts), period=log_period(study.calls),
    )  # fmt: skip


def _periods(shifts: tuple[ShiftPlan, ...]) -> dict[str, list[ShiftPlan]]:
    periods: dict[str, list[ShiftPlan]] = {}
    for shift in shifts:
        periods.setdefault(f"{shift.start}–{shift.end}", []).append(shift)
    return periods


def _rota(plan: Plan) -> dict[str, dict[str, ShiftPlan]]:
    """The shift on duty in each period of each weekday."""
    return {
        period: {day: shift for shift in shifts for day in shift.days}
        for period, shifts in _periods(plan.shifts).items()
    }


def _roster(plan: Plan) -> list[dict[str, Any]]:
    """Each post's units by shift, the post with the most unit-hours first."""
    rows: dict[str, dict[str, Any]] = {}
    for shift in plan.shifts:
        for post in shift.posts:
            row = rows.setdefault(post.post_id, {"post": post, "units": {}, "hours": 0})
            row["units"][shift.name] = post.units
            row["hours"] += post.units * shift.hours_per_week
    return sorted(rows.values(), key=lambda row: -row["hours"])


def _fleet_charts(plan: Plan, target: tuple[float, str]) -> dict[str, Markup]:
    """One chart for all shifts while the colours last, and else one for each period."""
    shifts = tuple(shift for shift in plan.shifts if shift.fleet_curve)
    together = len(shifts) <= len(COLOURS)
    charts = {}
    for title, members in ({"": list(shifts)} if together else _periods(shifts)).items():
        series, marks = {}, {}
        for shift in members:
            name = shift.name.replace("_", " ") if together else day_range(shift.days)
            best = max(point.on_time for point in shift.fleet_curve)
            # The first few units serve so little that they would flatten the part that matters.
            curve = {point.units: point.on_time for point in shift.fleet_curve if point.on_time >= 0.7 * best}
            series[name] = sorted(curve.items())
            if shift.units in curve:
                marks[name] = shift.units, curve[shift.units]
        if series:
            charts[title] = line_chart(
                series, x_label="Units on duty", y_label="On time", y_percent=True, y_rule=target, marks=marks
            )
    return charts
