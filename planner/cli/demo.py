"""`planner demo`."""

from pathlib import Path
from typing import Annotated

import typer

from planner.cli.common import JsonOption, say
from planner.cli.plan import run_plan


def demo(
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="Where to write it.")] = Path("demo"),
    as_json: JsonOption = False,
) -> None:
    """Write the study of a synthetic town into DIR, and plan it. It needs no network."""
    from planner.demo import changed_files, write_demo

    say(f"Writing a synthetic town into {folder.resolve()}", err=True)
    config = write_demo(folder)
    for path in changed_files(folder):
        say(f"Kept {path}, which you have changed. Delete it to get the demo's own back.", err=True)
    run_plan(config, as_json=as_json)
