"""The report that the analyst hands to the chief."""

import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from markupsafe import Markup

from planner.evaluation import summary
from planner.evaluation.accreditation import Percentiles
from planner.evaluation.survival import CAVEAT
from planner.model.plan import Plan, ShiftPlan, Staffing
from planner.model.shifts import DAYS
from planner.model.verdict import shown_share
from planner.outputs.changes import PostChange, outcome, post_change, post_changes, worst_first
from planner.outputs.charts import COLOURS, bar_chart, line_chart, week_chart
from planner.outputs.overview import Overview
from planner.outputs.pages import day_range, log_period, write_page
from planner.outputs.shapes import Shapes
from planner.outputs.symbols import kind_symbols
from planner.study import Study
from planner.tuning.evaluation import Agreeing


def write_report(
    study: Study, plan: Plan, shapes: Shapes, percentiles: Sequence[Percentiles], stems: Mapping[str, str],
    companions: Collection[str], levers: Markup | None, path: Path,
) -> None:  # fmt: skip
    """`companions` are the folders beside it whose pages it links to, and `levers` is a line for its first page."""
    standard, by_hour = study.config.standard, study.demand.rates.by_hour
    target = (standard.share, f"Target {summary.target(standard)}") if plan.shift_target else None
    changes = post_changes(study, plan)
    overview = Overview(study, shapes.area, changes, plan.requirements)
    curves = {"This plan, replayed": plan.within_minutes}
    if plan.history:
        curves["Observed in the log"] = plan.history.overall.within_minutes
    curves = {name: shares for name, shares in curves.items() if shares}  # or else they are withheld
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
        ) if curves else None,
        "late": bar_chart(late, percent=True),
        "budget": _budget_chart(plan, standard.share, target),
        "map": overview.changes_map(plan.today),
        "zones": overview.zones_map() if study.zones and plan.requirements else None,
    }  # fmt: skip
    write_page(
        path, "report.html", plan=plan, standard=standard, stems=stems, charts=charts, days=DAYS,
        fleet_charts=_fleet_charts(plan, target), rota=_rota(plan), changes=changes, percentiles=percentiles,
        areas=[(area, outcome(area)) for area in plan.today.areas] if plan.today else [], causes=_causes(plan),
        overall_agrees=_overall_agrees(plan), companions=companions, levers=levers,
        whole_minutes=study.calls.whole_minutes, drives=study.config.service.return_minutes is None,
        left_out=len(study.shifts) - len(plan.shifts), period=log_period(study.calls),
        roster=sorted(changes, key=lambda change: (study.kinds.names.index(change.post.unit_kind), -change.hours)),
        on_duty=_on_duty(study, plan.deployment), on_duty_today=plan.today and _on_duty(study, plan.today.deployment),
        sites=_by_site(study, plan, changes), symbols=kind_symbols(study), survival_caveat=CAVEAT,
        costs={name: kind.cost for name, kind in study.config.kinds.items() if kind.deployment is None},
        trade_areas=[(area, outcome(area)) for area in plan.trade.areas] if plan.trade else [],
    )  # fmt: skip


def _by_site(study: Study, plan: Plan, changes: Sequence[PostChange]) -> list[PostChange]:
    """With the planned kinds at each post added up, and the given ones left out."""
    if not plan.kinds:
        return list(changes)
    today: dict[str, Counter[str]] = {}
    planned: dict[str, Counter[str]] = {}
    for change in changes:
        if study.is_planned[study.post_index(change.post.id)]:
            today.setdefault(change.post.site_id, Counter()).update(change.today)
            planned.setdefault(change.post.site_id, Counter()).update(change.planned)
    hours = {shift.name: shift.hours_per_week for shift in plan.shifts}
    sites = [post_change(study.posts[study.post_index(site)], today[site], planned[site], hours) for site in planned]
    return worst_first(site if plan.today else replace(site, kind="planned") for site in sites)


def _on_duty(study: Study, staffing: Staffing) -> str:
    """Over the shifts, as "3 to 5 units", or "3 to 5 als and 2 bls units". Given kinds are left out."""
    by_shift = study.units_by_shift(staffing).values()
    spans, most = [], 0
    for kind in np.flatnonzero(study.kinds.planned).tolist():
        counts = [int(units[study.stands([kind])].sum()) for units in by_shift]
        span = f"{min(counts)} to {max(counts)}" if min(counts) < max(counts) else str(counts[0])
        spans.append(f"{span} {study.kinds.names[kind]}".strip())
        most += max(counts)
    return f"{' and '.join(spans)} unit{'s' * (most != 1)}"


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


def _overall_agrees(plan: Plan) -> bool:
    checked = plan.agreement
    if not (checked and checked.logged and checked.modelled):
        return False
    return abs(checked.logged.on_time - checked.modelled.on_time) <= Agreeing.WHOLE_GAP


def _causes(plan: Plan) -> list[str]:
    """Why the model may differ from the log, without the sentences that name settings."""
    found = plan.agreement.findings if plan.agreement else plan.history.caveats if plan.history else ()
    likely = [text for text in found if "cause" in text or "cannot" in text] or found
    return [" ".join(part for part in re.split(r"(?<=\.) ", text) if "[" not in part) for text in likely]


def _budget_chart(plan: Plan, share: float, target: tuple[float, str] | None) -> Markup | None:
    pins = {"This plan": (plan.unit_hours_per_week, plan.on_time)}
    if plan.today:
        pins["Today"] = plan.today.unit_hours_per_week, plan.today.on_time
    # The smallest fleets serve so little that they would flatten the part that matters.
    least = 0.7 * min(on_time for _, on_time in pins.values())
    curve = [(point.unit_hours_per_week, point.on_time) for point in plan.budget_curve if point.on_time >= least]
    if len(curve) < 2:
        return None
    return line_chart(
        {"The best use of the hours": curve}, x_label="Unit-hours a week", y_label="On time", y_percent=True,
        y_rule=target, ceiling=(plan.ceiling, f"Ceiling {shown_share(plan.ceiling, share)}"), pins=pins,
    )  # fmt: skip


def _fleet_charts(plan: Plan, target: tuple[float, str] | None) -> dict[str, Markup]:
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
