"""The tables that `plan`, `simulate` and `calibrate` print."""

import textwrap
from collections.abc import Iterable
from typing import TYPE_CHECKING

from planner.cli.common import print_table, say

if TYPE_CHECKING:
    from planner.model.plan import History, Plan, Service
    from planner.model.records import Note

SERVICE = (
    "Calls",
    "On time",
    "95% interval",
    "Mean",
    "Median",
    "90th",
    "Backup",
    "Late: far",
    "delay",
    "busy",
)


def paragraph(text: str) -> None:
    say("\n" + textwrap.fill(text, 100))


def minutes(value: float | None) -> str:
    return "never" if value is None else f"{value:.1f}"


def interval(bounds: tuple[float, float]) -> str:
    return f"{bounds[0] * 100:.1f}-{bounds[1] * 100:.1f}"


def _service(each: "Service", no_time: str = "never") -> list[str]:
    times = (each.mean_minutes, each.median_minutes, each.p90_minutes)
    shares = (each.within_backup, each.late.distance, each.late.delay, each.late.busy)
    head = [f"{each.calls_scored:,}", f"{each.on_time:.1%}", interval(each.on_time_interval)]
    return [
        *head,
        *(no_time if time is None else minutes(time) for time in times),
        *(f"{share:.1%}" for share in shares),
    ]


def print_notes(notes: "Iterable[Note]", kinds: tuple[str, ...], *, err: bool = False) -> None:
    listed = list(notes)
    for kind in kinds:
        if own := [note.text for note in listed if note.kind == kind]:
            say(f"\n{kind.capitalize()}:", err=err)
            for text in own:
                say(textwrap.fill(text, 100, initial_indent="- ", subsequent_indent="  "), err=err)


def print_plan(plan: "Plan") -> None:
    rows: list[tuple[object, ...]] = [
        (s.name, f"{s.calls_per_hour:.2f}", s.units, len(s.posts), f"{s.in_reach:.1%}", f"{s.on_time:.1%}",
         interval(s.on_time_interval), f"{s.ceiling:.1%}", "yes" if s.met else "NO")
        for s in plan.shifts
    ]  # fmt: skip
    total = (
        f"{plan.in_reach:.1%}",
        f"{plan.on_time:.1%}",
        interval(plan.on_time_interval),
        f"{plan.ceiling:.1%}",
    )
    rows.append(("all", f"{plan.calls_per_hour:.2f}", "", "", *total, "yes" if plan.met else "NO"))
    headers = ("Shift", "Calls/h", "Units", "Posts", "In reach", "On time", "95% interval", "Ceiling", "Met")
    print_table(headers, rows, title=f"{plan.study}: the {plan.method} method")
    gaps = [shift.solve.gap for shift in plan.shifts if shift.solve]
    if plan.method == "classic" and gaps:
        worst = "unknown" if None in gaps else f"{max(gap or 0 for gap in gaps):.2%}"
        say(f"\nThe largest gap of the covering programs is {worst}.")
    paragraph(plan.summary)
    if plan.explanation:
        paragraph(plan.explanation)


def print_replay(plan: "Plan", districts: bool) -> None:
    rows = [(shift.name, shift.units, *_service(shift)) for shift in plan.shifts]
    print_table(("Shift", "Units", *SERVICE), [*rows, ("all", "", *_service(plan))], title=plan.study)
    if plan.priorities:
        print_table(("Priority", *SERVICE), [(name, *_service(each)) for name, each in plan.priorities.items()])
    for shift in plan.shifts if districts else ():
        rows = [
            (
                post.post_id,
                post.units,
                f"{post.busy_fraction:.0%}",
                *(_service(post.district, "-") if post.district else "0"),
            )
            for post in shift.posts
        ]
        print_table(("District", "Units", "Busy", *SERVICE), rows, title=shift.name)
    if moves := plan.move_ups:
        rows = [
            (name, f"{gain * 100:+.1f}", f"{moves.moves_per_shift[name]:.1f}")
            for name, gain in moves.gain_by_shift.items()
        ]
        print_table(("Shift", "Gain, points", "Moves a shift"), rows, title="Move-ups")
        low, high = (bound * 100 for bound in moves.gain_interval)
        paragraph(f"Move-ups change the share on time by {moves.gain * 100:+.1f} points ({low:+.1f} to {high:+.1f}).")
    paragraph(plan.summary)


def print_history(history: "History") -> None:
    rows = [
        (
            name,
            f"{each.calls:,}",
            f"{each.within_standard:.1%}",
            *map(minutes, (each.mean_minutes, each.median_minutes, each.p90_minutes)),
        )
        for name, each in (*history.shifts.items(), ("all", history.overall))
    ]
    print_table(
        ("Shift", "Calls", "Within standard", "Mean", "Median", "90th"),
        rows,
        title="Response times as logged",
    )
    for caveat in history.caveats:
        paragraph(caveat)
