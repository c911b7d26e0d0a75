"""The options and the printing that commands share."""

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from time import monotonic
from typing import TYPE_CHECKING, Annotated, Any

import typer

from planner.errors import InputError
from planner.progress import Progress

if TYPE_CHECKING:
    from planner.model.plan import Plan, Staffing
    from planner.model.records import Note
    from planner.study import Study

DEFAULT_CONFIG = Path("config.toml")
ConfigArgument = Annotated[Path, typer.Argument(metavar="[CONFIG]", help="The study's configuration.")]
OutOption = Annotated[Path | None, typer.Option(help="The output folder; by default under maps/ beside CONFIG.")]
JsonOption = Annotated[bool, typer.Option("--json", help="Print the result as JSON, and nothing else.")]
CallsOption = Annotated[list[Path] | None, typer.Option(help="Another log with the same columns, to judge on.")]
PLAN_HELP = "A plan.json, a scenario's .toml, a table of shift,post_id,units (and unit_kind), or the word today."
SAVED_PLAN_HELP = "Default: maps/plan.json beside CONFIG, or else plan.json there."
WorkersOption = Annotated[int | None, typer.Option(min=1, help="How many cores to use; by default all.")]


def maps_folder(config: Path | None) -> Path:
    return (config or DEFAULT_CONFIG).parent / "maps"


def saved_plan(config: Path) -> Path:
    """A step of `planner levers` has its plan beside its configuration."""
    choices = maps_folder(config) / "plan.json", config.parent / "plan.json"
    if found := next((path for path in choices if path.exists()), None):
        return found
    raise InputError("there is no such plan", "Make it with `planner plan`, or give one with --plan.", file=choices[0])


def _plain(text: str) -> str:
    """Users' text must not steer the terminal."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", text)


def say(text: str = "", *, err: bool = False) -> None:
    typer.echo(_plain(text), err=err)


def print_json(result: Any) -> None:
    typer.echo(json.dumps(result, indent=2, allow_nan=False))


def print_table(headers: Sequence[str], rows: Iterable[Sequence[object]], *, title: str = "") -> None:
    """The first column is text; the others are aligned as numbers."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for index, header in enumerate(headers):
        table.add_column(Text(_plain(header)), justify="right" if index else "left", overflow="fold")
    for row in rows:
        table.add_row(*(Text(_plain(str(cell))) for cell in row))
    say(f"\n{title}" if title else "")
    console = Console()
    (console if console.is_terminal else Console(width=200)).print(table)


def print_warnings(notes: "Iterable[Note]") -> None:
    for note in notes:
        if note.kind == "warning":
            say(f"Warning: {note.text}", err=True)


@contextmanager
def showing_progress() -> Iterator[Progress]:
    """A spinner on a terminal, and a line a step anywhere else; both on standard error."""
    from rich.console import Console
    from rich.text import Text

    console, started = Console(stderr=True), monotonic()
    if console.is_terminal:
        with console.status("Starting") as status:
            yield lambda step: status.update(Text(_plain(step)))
    else:
        yield lambda step: say(f"[{monotonic() - started:5.1f} s] {step}", err=True)


def open_study(config: Path, progress: Progress) -> "Study":
    from planner.loading import load_study

    study = load_study(config, progress=progress)
    print_warnings(study.notes)
    return study


def open_plan(study: "Study", path: Path) -> "Plan | Staffing":
    from planner.loading.plans import changes_since, load_deployment

    plan = load_deployment(study, path)
    print_warnings(changes_since(study, plan))
    return plan
