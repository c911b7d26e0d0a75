"""`planner check`."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from planner.cli.common import (
    DEFAULT_CONFIG,
    ConfigArgument,
    JsonOption,
    command_line,
    open_study,
    paragraph,
    print_json,
    print_table,
    say,
    wrapped,
)
from planner.cli.notes import print_notes
from planner.cli.progress import showing_progress
from planner.model.choices import Choice, worth_checking

if TYPE_CHECKING:
    from planner.study import Study


@dataclass(frozen=True)
class _Kind:
    name: str
    transports: bool
    given: bool
    cost: float  # of a unit-hour
    logged_runs: int
    share_of_calls: float  # of the located ones: those that may get it


def check(
    config: ConfigArgument = DEFAULT_CONFIG,
    out: Annotated[Path | None, typer.Option(help="Also write set-aside.csv, the rows and reasons, here.")] = None,
    as_json: JsonOption = False,
) -> None:
    """Read every input, and report what was used, set aside and assumed."""
    from planner.inputs.boundary import read_boundary
    from planner.outputs.folder import write_folder
    from planner.outputs.tables import write_set_aside

    with showing_progress() as progress:
        study = open_study(config, progress)
        if study.config.study.boundary:
            read_boundary(study.config.study.boundary)
    if out:
        with write_folder(out, "check") as folder:
            write_set_aside(study.log, folder / "set-aside.csv")
    rates = {shift.name: study.calls_per_hour(index) for index, shift in enumerate(study.shifts)}
    kinds = _kinds(study)
    if as_json:
        report = {
            "calls": dict(study.log.counts),
            "columns": dict(study.log.columns),
            "calls_per_hour": study.demand.rates.overall,
            "covered_hours": study.demand.logged_time.hours,
            "shifts": [{"name": name, "calls_per_hour": rate} for name, rate in rates.items()],
            "posts": _posts(study),
            "kinds": [asdict(kind) for kind in kinds],
            "road_nodes": len(study.network.xy),
            "notes": [vars(note) for note in study.notes],
            "choices": [asdict(choice) for choice in study.choices],
        }
        print_json(report)
        return
    print_notes(study.notes, ("read", "measured", "assumed"))
    counts = [(name.replace("_", " "), f"{count:,}") for name, count in study.log.counts.items() if count]
    print_table(("Call log", "Count"), counts, title=study.config.study.name)
    print_table(("Shift", "Calls/h"), [(name, f"{rate:.2f}") for name, rate in rates.items()])
    _print_kinds(kinds)
    if len(study.log.flagged_row):
        rows = "rows that were set aside or used in part, and why"
        paragraph(f"{out / 'set-aside.csv'} lists the {rows}." if out else f"Add --out DIR for a list of the {rows}.")
    _print_choices(study.choices)
    paragraph(_answer(study))
    say(f"\nNext: `{command_line('validate', config)}`, to set the model beside the log.")


def _answer(study: "Study") -> str:
    warnings = sum(note.kind == "warning" for note in study.notes)
    doubts = {0: "no warning", 1: "1 warning, which is at the top"}.get(warnings, f"{warnings} warnings, at the top")
    return f"Every input was read, with {doubts}. The study has {len(study.calls):,} calls and {_posts(study):,} posts."


def _posts(study: "Study") -> int:
    return sum(not post.unit_kind for post in study.posts)


def _kinds(study: "Study") -> list[_Kind]:
    kinds, rows = study.kinds, study.calls.rows
    if not kinds.are_named or rows is None:
        return []
    return [
        _Kind(
            name=name,
            transports=bool(kinds.transports[kind]),
            given=not kinds.planned[kind],
            cost=float(kinds.cost[kind]),
            logged_runs=int((rows.kind == name).sum()),
            share_of_calls=float(study.admitted[kind, study.demand.scored].mean()),
        )
        for kind, name in enumerate(kinds.names)
    ]


def _print_kinds(kinds: Sequence[_Kind]) -> None:
    rows = [
        (
            kind.name,
            "yes" if kind.transports else "no",
            "as given" if kind.given else f"{kind.cost:g}",
            f"{kind.logged_runs:,}",
            f"{kind.share_of_calls:.0%}",
        )
        for kind in kinds
    ]
    if rows:
        print_table(("Kind", "Transports", "Cost", "Runs in the log", "Calls that may get it"), rows)


def _print_choices(choices: Sequence[Choice]) -> None:
    if not (weighty := worth_checking(choices)):
        paragraph("No choice of column is in doubt where it would change the result.")
        return
    say("\nCheck these choices. If wrong, they would change the result most:")
    for number, choice in enumerate(weighty, 1):
        taken = f"is {choice.column!r}" if choice.column else "has no column"
        doubt = [choice.question] if choice.question else choice.evidence[:1]
        setting = f"[{choice.section}] {choice.key}" if choice.section else f"In {choice.file}, {choice.key}"
        text = " ".join([f"{setting} {taken}.", *doubt, choice.if_wrong])
        say(wrapped(text, f"{number}. "))
