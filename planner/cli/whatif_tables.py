"""What `planner whatif` prints."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from planner.cli.common import paragraph, print_records, print_table, say
from planner.cli.tables import print_why_withheld, response_minutes
from planner.model.verdict import VERDICT_WORDS, shown_share
from planner.tuning.placement import Searches

if TYPE_CHECKING:
    from planner.scenarios.results import Answer, Figures, ScenarioResult, WhatIf
    from planner.study import Study

LISTED = 30  # scenarios of a sweep
NAMED = 3  # districts and posts, in a sentence
LOST, MOVED, RESTORED = "nothing else moves", "units move", "units are added"
TODAY = "today's deployment"
HEADERS = ("Points", "95% interval", "Late calls/yr", "Unit-h/wk", "On time", "Verdict")
MEAN_HEADERS = ("Minutes", "Change, seconds", "95% interval", "90th percentile")


def _cells(figures: "Figures", target: float, *, is_baseline: bool = False) -> tuple[str, ...]:
    """Under `HEADERS`."""
    from planner.outputs.contrasts import change_cells
    from planner.outputs.pages import signed

    change = ("", "", "") if is_baseline else (*change_cells(figures), signed(figures.more_late_calls_per_year))
    hours = f"{figures.unit_hours_per_week:,.0f}"
    return *change, hours, shown_share(figures.on_time, target), VERDICT_WORDS[figures.verdict]


def _minute_cells(figures: "Figures", *, is_baseline: bool) -> tuple[str, ...]:
    """Under `MEAN_HEADERS`."""
    from planner.outputs.contrasts import mean_cells

    mean, *change = mean_cells(figures)
    return mean, *(("", "") if is_baseline else change), response_minutes(figures, "p90_minutes")


def print_scenario(whole: "WhatIf", result: "ScenarioResult", study: "Study") -> None:
    """From each shift to the whole week."""
    answers = {LOST: result.lost, MOVED: result.moved}
    if result.restored != result.moved:
        answers[RESTORED] = result.restored
    totals = {whole.baseline_name: whole.baseline, **answers}
    if whole.today and result.today:
        totals |= {TODAY: whole.today, f"today's, {LOST}": result.today}
    baselines = (whole.baseline_name, TODAY)
    share = study.config.standard.share
    of_ambulances = "The first ambulance" if whole.baseline.kinds else ""

    paragraph(f"{result.label}, against {whole.baseline_name}")
    for name, answer in answers.items():
        rows = [(shift, *_cells(figures, share)) for shift, figures in answer.shifts.items()]
        if not study.config.judges_shifts:
            rows = [row[:-1] for row in rows]  # without the verdict
        print_table(("Shift", *HEADERS), rows, title=f"{of_ambulances}, if {name}" if of_ambulances else f"If {name}")
        if name != RESTORED:
            _print_who_suffers(answer, study)
    rows = [(name, *_minute_cells(answer, is_baseline=name in baselines)) for name, answer in totals.items()]
    print_table(("Mean response", *MEAN_HEADERS), rows, title=of_ambulances)
    _print_requirements_by_answer(totals)
    rows = [(name, *_cells(answer, share, is_baseline=name in baselines)) for name, answer in totals.items()]
    print_table(("All shifts", *HEADERS), rows, title=of_ambulances)
    if whole.baseline.kinds:  # last, since the ambulances' share may be the one thing that does not change
        _print_kinds(answers)
        _print_other_clocks(totals)
    _print_survivors(totals, study)
    print_why_withheld([result.lost, *result.lost.shifts.values()])
    for note in result.notes:
        if note.kind == "assumed":
            paragraph(note.text)


def _print_requirements_by_answer(answers: Mapping[str, "Answer"]) -> None:
    from planner.outputs.pages import requirement_figure

    rows = [
        (results[0].label, *(f"{requirement_figure(each)} {VERDICT_WORDS[each.verdict]}" for each in results))
        for results in zip(*(answer.requirements for answer in answers.values()), strict=True)
    ]
    if rows:
        print_table(("Requirement", *answers), rows)


def _print_other_clocks(answers: Mapping[str, "Answer"]) -> None:
    from planner.outputs.contrasts import seconds_cells

    def columns(name: str, answer: "Answer") -> dict[str, str]:
        cells = {
            "All shifts": name,
            "More missed deadlines a year": _lateness(answer),
            "Cost/wk": f"{answer.cost_per_week:,.0f}",
        }
        if first := answer.first_arrival:
            seconds, interval = seconds_cells(first)
            cells["First unit on time"] = f"{first.after.on_time:.1%}"
            cells["its mean"] = response_minutes(first.after, "mean_minutes")
            cells |= {"change, seconds": seconds, "95% interval": interval}
        return cells

    print_records([columns(name, answer) for name, answer in answers.items()])


def _print_survivors(answers: Mapping[str, "Answer"], study: "Study") -> None:
    if study.config.survival:
        rows = [(name, *_survivor_cells(answer)) for name, answer in answers.items()]
        print_table(("Survivors", "A year", "Change", "95% interval"), rows)


def _survivor_cells(answer: "Answer") -> tuple[str, str, str]:
    from planner.outputs.contrasts import survivor_cells

    return survivor_cells(answer.survivors_per_year, answer.survivors_change, answer.survivors_change_interval)


def _print_kinds(answers: Mapping[str, "Answer"]) -> None:
    from planner.outputs.contrasts import KIND_HEADERS, KIND_NOTE, kind_cells

    before = None
    for name, answer in answers.items():
        if answer.kinds != before:  # the three are often the same
            rows = [(kind.name, *kind_cells(kind)) for kind in answer.kinds]
            print_table(("Kind", *KIND_HEADERS), rows, title=f"If {name}")
        before = answer.kinds
    paragraph(KIND_NOTE)


def _lateness(answer: "Answer") -> str:
    """Its further missed deadlines a year, or without kinds its further late calls."""
    from planner.outputs.pages import signed

    more = answer.deadlines.more_missed_per_year if answer.deadlines else answer.more_late_calls_per_year
    return signed(more)


def _print_who_suffers(answer: "Answer", study: "Study") -> None:
    if not answer.districts:
        return
    names = {post.id: post.name for post in study.posts}  # a post that the scenario adds goes by its id
    worst = ", ".join(
        f"{names[district.post_id]} ({district.on_time_before:.1%} to {district.on_time_after:.1%})"
        for district in answer.districts[:NAMED]
    )
    takers = [
        " ".join(filter(None, (names.get(post.post_id, post.post_id), post.unit_kind)))
        + f" (+{post.more_calls_per_year:,.0f} a year)"
        for post in answer.load[:NAMED]
    ]
    busier = ", ".join(takers)
    paragraph(f"The districts that suffer most are {worst}. Calls go to {busier or 'no other post'}.")


def print_ranking(whole: "WhatIf", study: "Study") -> None:
    columns = _columns_with_kinds if whole.baseline.kinds else _columns
    rows = []
    for result in whole.scenarios[:LISTED]:
        row = columns(result, study.config.standard.share)
        if study.config.survival:
            row["Survivors a year, if nothing moves"] = _survivor_cells(result.lost)[1]
        rows.append(row)
    title = f"Worst first, against {whole.baseline_name}, with {whole.baseline.on_time:.1%} on time"
    print_records(rows, title=title)
    if len(whole.scenarios) > LISTED:
        say(f"... and {len(whole.scenarios) - LISTED:,} more in whatif.json")
    print_why_withheld(result.lost for result in whole.scenarios[:LISTED])


def _columns(result: "ScenarioResult", share: float) -> dict[str, str]:
    from planner.outputs.contrasts import change_cells, mean_cells
    from planner.scenarios.ranking import ranks_in_words

    points, interval = change_cells(result.lost)
    columns = {
        "Scenario": result.label,
        "Could rank": ranks_in_words(result),
        "Nothing else moves, points": points,
        "95% interval": interval,
        "mean, seconds": mean_cells(result.lost)[1],
        "Units move, points": change_cells(result.moved)[0],
        "late calls a year": _lateness(result.moved),
        "To restore, unit-h a week": _to_restore(result, share),
    }
    return columns | ({"Against today, late calls a year": _lateness(result.today)} if result.today else {})


def _columns_with_kinds(result: "ScenarioResult", share: float) -> dict[str, str]:
    from planner.outputs.contrasts import change_cells, seconds_cells
    from planner.scenarios.ranking import ranks_in_words

    columns = {
        "Scenario": result.label,
        "Could rank": ranks_in_words(result),
        "Nothing else moves, missed a year": _lateness(result.lost),
    }
    if result.lost.first_arrival:
        columns["first unit, seconds"] = seconds_cells(result.lost.first_arrival)[0]
    columns |= {
        "ambulance, points": change_cells(result.lost)[0],
        "Units move, missed a year": _lateness(result.moved),
        "To restore, cost/wk": _to_restore(result, share),
    }
    return columns | ({"Against today, missed a year": _lateness(result.today)} if result.today else {})


def _to_restore(result: "ScenarioResult", share: float) -> str:
    """The cost of meeting the target or regaining the baseline's service; or why there is none."""
    from planner.outputs.pages import signed

    restored = result.restored
    if restored.met or result.regained or restored.ranked_change > -Searches.EQUAL_SERVICE:
        return signed(restored.more_cost_per_week)
    if restored.kinds and restored.verdict_part not in restored.shifts:  # it is a requirement
        return "not found"
    return "out of reach" if any(shift.ceiling < share for shift in restored.shifts.values()) else "not found"
