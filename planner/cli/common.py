"""The options and the printing that commands share."""

import json
import re
import shutil
import sys
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from planner.errors import InputError
from planner.progress import Progress

if TYPE_CHECKING:
    from planner.model.plan import Plan, Staffing
    from planner.model.records import Note
    from planner.study import Study

DEFAULT_CONFIG = Path("config.toml")
WIDEST_LINE = 100  # of prose anywhere, and of a table that goes to a file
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


def command_line(command: str, config: Path) -> str:
    """As the user would type it next."""
    argument = f'"{config}"' if " " in str(config) else config
    return f"planner {command}" if config == DEFAULT_CONFIG else f"planner {command} {argument}"


def plain(text: str) -> str:
    """Users' text must not steer the terminal. The pages' minus sign would be lost in a Windows pipe."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", text).replace("−", "-")


def say(text: str = "", *, err: bool = False) -> None:
    typer.echo(plain(text), err=err)


def _screen_width() -> int:
    return max(shutil.get_terminal_size((WIDEST_LINE, 0)).columns, 20)


def wrapped(text: str, indent: str = "") -> str:
    from planner.cli.layout import wrap

    return "\n".join(wrap(text, min(_screen_width(), WIDEST_LINE), indent))


def paragraph(text: str) -> None:
    say(f"\n{wrapped(text)}")


def remark(text: str) -> None:
    """On standard error. In a log, it stays on one line."""
    say(wrapped(text) if sys.stderr.isatty() else text, err=True)


def print_json(result: Any) -> None:
    typer.echo(json.dumps(result, indent=2, allow_nan=False))


def print_table(headers: Sequence[str], rows: Iterable[Sequence[object]], *, title: str = "") -> None:
    """The first column names the rows."""
    from planner.cli.layout import table_lines

    def one_line(cells: Sequence[object]) -> list[str]:
        return [plain(str(cell)).replace("\n", " ") for cell in cells]

    rule = "─" if (sys.stdout.encoding or "").lower().startswith("utf") else "-"
    say(f"\n{wrapped(title)}" if title else "")
    say("\n".join(table_lines(one_line(headers), list(map(one_line, rows)), _screen_width(), rule)))


def print_records(rows: Sequence[Mapping[str, object]], *, title: str = "") -> None:
    """A table whose rows are by header."""
    print_table(list(rows[0]), [list(row.values()) for row in rows], title=title)


def print_warnings(notes: "Iterable[Note]") -> None:
    for note in notes:
        if note.kind == "warning":
            remark(f"Warning: {note.text}")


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
