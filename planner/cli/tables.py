"""The tables that several commands print."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from planner.cli.common import paragraph, print_records, print_table
from planner.cli.kind_tables import print_kinds, print_trade
from planner.model.verdict import VERDICT_WORDS, shown_share
from planner.model.withheld import WITHHELD_NOTE, is_withheld

if TYPE_CHECKING:
    from planner.model.plan import History, Plan, PolicyCost, Service, ShiftPlan
    from planner.model.validation import Agreement
    from planner.model.verdict import RequirementResult, Verdict
    from planner.model.withheld import HasMinutes
    from planner.simulation.policies import NamesPolicy

MINUTES = ("mean_minutes", "median_minutes", "p90_minutes")
SERVICE = ("Calls", "On time", "95% interval", "Mean", "Median", "90th", "Backup")
CAUSES = ("Late: far", "delay", "busy")


def minutes(value: float | None) -> str:
    return "never" if value is None else f"{value:.1f}"


def response_minutes(figures: "HasMinutes", key: str) -> str:
    """Their mean, median or 90th percentile, by its key."""
    return "withheld" if is_withheld(figures, key) else minutes(getattr(figures, key))


def print_why_withheld(figures: "Iterable[HasMinutes]") -> None:
    """If any is."""
    if any(part.withheld for part in figures):
        paragraph(WITHHELD_NOTE)


def interval(bounds: tuple[float, float]) -> str:
    return f"{bounds[0] * 100:.1f}-{bounds[1] * 100:.1f}"


def _service(each: "Service") -> list[str]:
    """Under `SERVICE`."""
    head = [f"{each.calls_scored:,}", f"{each.on_time:.1%}", interval(each.on_time_interval)]
    return [*head, *(response_minutes(each, key) for key in MINUTES), f"{each.within_backup:.1%}"]


def _causes(each: "Service") -> list[str]:
    """Under `CAUSES`."""
    return [f"{share:z.1%}" for share in (each.late.distance, each.late.delay, each.late.busy)]


def verdict_cells(
    figure: float, bounds: tuple[float, float], verdict: "Verdict", target: float, part: str = ""
) -> list[str]:
    """A share, its interval and its verdict, none of them rounded across the target."""
    low, high = (shown_share(bound, target).removesuffix("%") for bound in bounds)
    return [
        shown_share(figure, target),
        f"{low}-{high}",
        VERDICT_WORDS[verdict] + f" ({part})" * (bool(part) and verdict != "met"),
    ]


def _share(plan: "Plan") -> float:
    return float(plan.settings.get("standard", {}).get("share", 0.95))


def _judged(plan: "Plan", each: "Plan | ShiftPlan") -> list[str]:
    cells = verdict_cells(each.on_time, each.on_time_interval, each.verdict, _share(plan))
    return cells if plan.shift_target or each is plan else [*cells[:2], ""]


def print_requirements(results: "Sequence[RequirementResult]") -> None:
    """With kinds of unit, each names those that stop its clock, and its price is in their cost."""
    from planner.outputs.pages import measured, requirement_figure

    has_kinds = any(result.by for result in results)

    def cells(result: "RequirementResult") -> list[str]:
        low, high = (measured(bound, result).removesuffix("%").removesuffix(" min") for bound in result.interval)
        return [
            result.label,
            *([" or ".join(result.by)] if has_kinds else []),
            f"{result.calls:,}",
            "withheld" if result.logged_withheld else measured(result.logged, result),
            requirement_figure(result),
            "" if result.figure is None else f"{low}-{high}",
            measured(result.target, result),
            VERDICT_WORDS[result.verdict],
            "" if result.cost_unit_hours is None else f"{result.cost_unit_hours:,.0f}",
        ]

    rows = [cells(result) for result in results]
    if rows:
        headers = (
            "Requirement",
            *(["By"] if has_kinds else []),
            "Calls",
            "Logged",
            "Figure",
            "95% interval",
            "Needs",
            "Verdict",
            "Cost/wk" if has_kinds else "Cost, unit-h/wk",
        )
        print_table(headers, rows)
    if any(result.withheld or result.logged_withheld for result in results):
        paragraph(WITHHELD_NOTE)


def print_policy(result: "NamesPolicy") -> None:
    from planner.simulation.policies import policy_of

    paragraph(policy_of(result).sentence)


def print_agreement(agreement: "Agreement | None") -> None:
    if agreement:
        paragraph(" ".join((agreement.in_brief, *(agreement.findings if agreement.agrees is False else ()))))


def print_plan_details(plan: "Plan") -> None:
    from planner.outputs.fleets import planned_posts

    def cells(each: "Plan | ShiftPlan") -> list[str]:
        return [f"{each.in_reach:.1%}", shown_share(each.ceiling, _share(plan)), *_judged(plan, each)]

    rows = [(s.name, f"{s.calls_per_hour:.2f}", s.units, len(planned_posts(plan, s)), *cells(s)) for s in plan.shifts]
    headers = ("Shift", "Calls/h", "Units", "Posts", "In reach", "Ceiling", "On time", "95% interval", "Verdict")
    total = ("all", f"{plan.calls_per_hour:.2f}", "", "", *cells(plan))
    _print_policy_costs(plan)
    method = "" if plan.method == "expected" else f": the {plan.method} method"
    print_table(headers, [*rows, total], title=f"{plan.study}{method}")
    print_kinds(plan)
    print_requirements(plan.requirements)
    print_trade(plan)
    gaps = [shift.solve.gap for shift in plan.shifts if shift.solve]
    if plan.method == "classic" and gaps:
        worst = "unknown" if None in gaps else f"{max(gap or 0 for gap in gaps):.2%}"
        paragraph(f"The largest gap of the covering programs is {worst}.")
    if plan.explanation:
        paragraph(plan.explanation)
    print_policy(plan)
    print_caveat(plan.survivors_per_year)
    print_agreement(plan.agreement)


def print_plan_answer(plan: "Plan") -> None:
    for text in filter(None, (plan.summary, beside_today(plan))):
        paragraph(text)


def _print_policy_costs(plan: "Plan") -> None:
    from planner.simulation.policies import policy_of

    def columns(cost: "PolicyCost") -> dict[str, str]:
        cells = {"Move-ups": policy_of(cost).label, "Unit-h/wk": f"{cost.unit_hours_per_week:,.0f}"}
        if plan.kinds:
            cells["Cost/wk"] = f"{cost.cost_per_week:,.0f}"
        cells["On time"] = shown_share(cost.on_time, _share(plan))
        if cost.survivors_per_year is not None:
            cells["Survivors a year"] = f"{cost.survivors_per_year:.1f}"
        return cells | {
            "Verdict": VERDICT_WORDS[cost.verdict],
            "Moves in 12 h": f"{cost.moves_per_12_unit_hours:.1f}",
            "Km to posts in 12 h": f"{cost.km_per_12_unit_hours:.0f}",
        }

    if rows := [columns(cost) for cost in plan.policies]:
        print_records(rows, title="The plan under each move-up policy")


def beside_today(plan: "Plan") -> str:
    """Empty where today's deployment is not known."""
    from planner.outputs.changes import outcome

    if (today := plan.today) is None:
        return ""
    cost = f" cost {today.cost_per_week:,.0f} and" if plan.kinds else ""
    survivors = "" if today.survivors_per_year is None else f", with {today.survivors_per_year:.1f} survivors a year"
    policy = "without move-ups" if today.policy == "none" else f"under the move-up policy '{today.policy}'"
    text = (
        f"On the same calls, today's {today.unit_hours_per_week:,.0f} unit-hours{cost} reach "
        f"{shown_share(today.on_time, _share(plan))}{survivors}, {policy}."
    )
    outcomes = [outcome(area) for area in today.areas]
    better, worse = outcomes.count("gains"), outcomes.count("loses")
    if len(outcomes) < 2:
        return text
    if not (better or worse):
        return f"{text} None of the {len(outcomes)} areas shows a clear change."
    return (
        f"{text} Of {len(outcomes)} areas, the plan is clearly better in {better or 'none'} "
        f"and clearly worse in {worse or 'none'}."
    )


def print_caveat(survivors: float | None) -> None:
    from planner.evaluation.survival import CAVEAT

    if survivors is not None:
        paragraph(CAVEAT)


def print_replay_details(plan: "Plan", districts: bool) -> None:
    """From the smallest parts to the whole."""
    for shift in plan.shifts if districts else ():
        _print_districts(plan, shift)
    if plan.priorities:
        rows = [(name, *_service(each), *_causes(each)) for name, each in plan.priorities.items()]
        print_table(("Priority", *SERVICE, *CAUSES), rows)
    _print_shifts(plan)
    print_kinds(plan)
    print_requirements(plan.requirements)
    listed = [post.district for shift in plan.shifts for post in shift.posts if districts and post.district]
    print_why_withheld([plan, *plan.shifts, *plan.priorities.values(), *listed])
    _print_move_ups(plan)
    print_caveat(plan.survivors_per_year)


def _print_shifts(plan: "Plan") -> None:
    def cells(each: "Plan | ShiftPlan") -> list[str]:
        (calls, _, _, *rest), (figure, bounds, verdict) = _service(each), _judged(plan, each)
        return [calls, figure, bounds, *rest, verdict]

    causes = [(shift.name, *_causes(shift)) for shift in plan.shifts]
    print_table(("Shift", *CAUSES), [*causes, ("all", *_causes(plan))], title="Why calls are late")
    rows = [(shift.name, shift.units, *cells(shift)) for shift in plan.shifts]
    print_table(("Shift", "Units", *SERVICE, "Verdict"), [*rows, ("all", "", *cells(plan))], title=plan.study)


def _print_move_ups(plan: "Plan") -> None:
    from planner.outputs.contrasts import interval_cell, points_cell
    from planner.simulation.policies import policy_of

    policy = policy_of(plan)
    sentences = [policy.sentence]
    if not policy.keeps_posts:
        sentences.append(
            f"In 12 hours, a unit is moved {plan.moves_per_12_unit_hours:.1f} times, "
            f"and drives {plan.km_per_12_unit_hours:.0f} km to posts."
        )
    if moves := plan.move_ups:
        rows = [
            (name, points_cell(gain), f"{moves.moves_per_shift[name]:.1f}")
            for name, gain in moves.gain_by_shift.items()
        ]
        print_table(("Shift", "Gain, points", "Moves a shift"), rows, title="Move-ups")
        bounds = interval_cell(moves.gain_interval, points_cell)
        sentences.append(f"Move-ups change the share on time by {points_cell(moves.gain)} points ({bounds}).")
    paragraph(" ".join(sentences))


def _print_districts(plan: "Plan", shift: "ShiftPlan") -> None:
    """A post's ambulances of all kinds share one district, and a kind that does not transport has none."""
    first_responders = {kind.name for kind in plan.kinds if not kind.transports}
    rows = []
    for post in shift.posts:
        no_district = ["-" if post.unit_kind in first_responders else "0"]
        service = [*_service(post.district), *_causes(post.district)] if post.district else no_district
        kind = [post.unit_kind] if post.unit_kind else []
        rows.append((post.post_id, *kind, post.units, f"{post.busy_fraction:.0%}", *service))
    headers = ("District", *(["Kind"] if plan.kinds else []), "Units", "Busy", *SERVICE, *CAUSES)
    print_table(headers, rows, title=shift.name)


def print_history(history: "History") -> None:
    rows = [
        (
            name,
            f"{each.calls:,}",
            f"{each.within_standard:.1%}",
            *(response_minutes(each, key) for key in MINUTES),
        )
        for name, each in (*history.shifts.items(), ("all", history.overall))
    ]
    print_table(
        ("Shift", "Calls", "Within standard", "Mean", "Median", "90th"),
        rows,
        title="Response times as logged",
    )
    print_why_withheld([history.overall, *history.shifts.values()])
    for caveat in history.caveats:
        paragraph(caveat)
