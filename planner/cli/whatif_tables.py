"""What `planner whatif` prints."""

from typing import TYPE_CHECKING

from planner.cli.common import print_table, say
from planner.cli.tables import paragraph, print_requirements, print_why_withheld, response_minutes, verdict_cells
from planner.model.withheld import is_withheld
from planner.tuning.placement import Searches

if TYPE_CHECKING:
    from planner.scenarios.results import Answer, Figures, ScenarioResult, WhatIf
    from planner.study import Study

LISTED = 30  # scenarios of a sweep
NAMED = 3  # districts and posts, in a sentence
LOST, MOVED, RESTORED = "nothing else moves", "units move", "units are added"
HEADERS = ("Points", "95% interval", "Late calls/yr", "90th", "Unit-h/wk", "On time", "95% interval", "Verdict")
MEAN_HEADERS = ("Minutes", "Change, seconds", "95% interval")


def _points(figures: "Figures") -> tuple[str, str]:
    """The change in the share on time, and its interval."""
    from planner.scenarios.summary import decimals_of_points

    decimals = decimals_of_points(figures)
    change, low, high = (f"{100 * share:+.{decimals}f}" for share in (figures.change, *figures.change_interval))
    return change, f"{low} to {high}"


def _cells(figures: "Figures", target: float, verdict_part: str = "") -> tuple[str, ...]:
    """Under `HEADERS`."""
    return (
        *_points(figures),
        f"{figures.more_late_calls_per_year:+,.0f}",
        response_minutes(figures, "p90_minutes"),
        f"{figures.unit_hours_per_week:,.0f}",
        *verdict_cells(figures.on_time, figures.on_time_interval, figures.verdict, target, verdict_part),
    )


def _mean_cells(figures: "Figures") -> tuple[str, str, str]:
    """Under `MEAN_HEADERS`."""
    if is_withheld(figures, "mean_minutes"):
        return "withheld", "withheld", "-"
    mean = "-" if figures.mean_minutes is None else f"{figures.mean_minutes:.2f}"
    if figures.mean_change_minutes is None or figures.mean_change_interval is None:
        return mean, "-", "-"
    low, high = (60 * minutes for minutes in figures.mean_change_interval)
    return mean, f"{60 * figures.mean_change_minutes:+z.1f}", f"{low:+z.1f} to {high:+z.1f}"


def print_scenario(whole: "WhatIf", result: "ScenarioResult", study: "Study") -> None:
    share = study.config.standard.share
    answers = {LOST: result.lost, MOVED: result.moved, RESTORED: result.restored}
    rows = [
        (f"{shift}, {name}", *_cells(answer.shifts[shift], share))
        for shift in result.lost.shifts
        for name, answer in answers.items()
    ]
    print_table(("Shift", *HEADERS), rows, title=f"{result.label}, against {whole.baseline_name}")

    totals = {whole.baseline_name: whole.baseline, **answers}
    if whole.today and result.today:
        totals |= {"today's deployment": whole.today, f"today's, {LOST}": result.today}
    rows = [(name, *_cells(answer, share, answer.verdict_part)) for name, answer in totals.items()]
    print_table(("All shifts", *HEADERS), rows)
    rows = [(name, *_mean_cells(answer)) for name, answer in totals.items()]
    print_table(("Mean response", *MEAN_HEADERS), rows)
    print_why_withheld([result.lost, *result.lost.shifts.values()])

    for name in (LOST, MOVED):
        _print_who_suffers(name, answers[name], study)
    paragraph(result.summary)


def _print_who_suffers(name: str, answer: "Answer", study: "Study") -> None:
    if answer.requirements:
        say(f"\nIf {name}:")
        print_requirements(answer.requirements)
    if not answer.districts:
        return
    names = {post.id: post.name for post in study.posts}  # a post that the scenario adds goes by its id
    worst = ", ".join(
        f"{names[district.post_id]} ({district.on_time_before:.1%} to {district.on_time_after:.1%})"
        for district in answer.districts[:NAMED]
    )
    busier = ", ".join(
        f"{names.get(post.post_id, post.post_id)} (+{post.more_calls_per_year:,.0f} a year)"
        for post in answer.load[:NAMED]
    )
    paragraph(f"If {name}, the districts that suffer most are {worst}. Calls go to {busier or 'no other post'}.")


def print_ranking(whole: "WhatIf", share: float) -> None:
    from planner.scenarios.ranking import ranks_in_words

    headers = ["Scenario", "Could rank", "Nothing else moves, points", "95% interval", "mean, seconds"]
    headers += ["Units move, points", "late calls/yr", "To restore, unit-h/wk"]
    if whole.today:
        headers.append("Against today, late calls/yr")
    rows = []
    for result in whole.scenarios[:LISTED]:
        moved_points, _ = _points(result.moved)
        _, seconds, _ = _mean_cells(result.lost)
        row = [
            result.label,
            ranks_in_words(result),
            *_points(result.lost),
            seconds,
            moved_points,
            f"{result.moved.more_late_calls_per_year:+,.0f}",
            _to_restore(result, share),
        ]
        if result.today:
            row.append(f"{result.today.more_late_calls_per_year:+,.0f}")
        rows.append(row)
    title = f"Worst first, against {whole.baseline_name}, with {whole.baseline.on_time:.1%} on time"
    print_table(headers, rows, title=title)
    if len(whole.scenarios) > LISTED:
        say(f"... and {len(whole.scenarios) - LISTED:,} more in whatif.json")
    print_why_withheld(result.lost for result in whole.scenarios[:LISTED])
    if whole.ranking:
        paragraph(whole.ranking)


def _to_restore(result: "ScenarioResult", share: float) -> str:
    """The unit-hours that meet the target or regain the baseline's service; or why there are none."""
    restored = result.restored
    if restored.met or result.regained or restored.change > -Searches.EQUAL_SERVICE:
        return f"{restored.more_unit_hours_per_week:+,.0f}"
    return "out of reach" if any(shift.ceiling < share for shift in restored.shifts.values()) else "not found"
