"""`planner init`."""

from pathlib import Path
from typing import Annotated

import typer

from planner.cli.common import DEFAULT_CONFIG, JsonOption, print_json, print_warnings, say


def init(
    calls: Annotated[list[Path], typer.Option(help="The call log; repeat it for several files.")],
    roads: Annotated[Path, typer.Option(help="The road file.")],
    posts: Annotated[Path, typer.Option(help="The list of stations and other posts.")],
    out: Annotated[Path, typer.Option(help="The file to write, or a folder for it.")] = DEFAULT_CONFIG,
    force: Annotated[bool, typer.Option("--force", help="Replace a configuration that exists.")] = False,
    as_json: JsonOption = False,
) -> None:
    """Write a commented config.toml with the columns that were recognised."""
    from planner.inputs.config_file import check_new_config, write_config
    from planner.inputs.starter import draft_config

    if out.is_dir() or not out.suffix:
        out /= DEFAULT_CONFIG
    check_new_config(out, replace=force)
    draft = draft_config(calls, roads, posts, folder=out.parent)
    write_config(out, draft.text)
    print_warnings(draft.notes)
    if as_json:
        warnings = [note.text for note in draft.notes if note.kind == "warning"]
        columns = {"calls": draft.call_columns, "posts": draft.post_columns}
        print_json({"config": str(out), "columns": columns, "warnings": warnings})
        return
    for title, found in (("Calls", draft.call_columns), ("Posts", draft.post_columns)):
        say(title)
        for role, header in found.items():
            say(f"  {role:<14}{header}")
    for note in draft.notes:
        if note.kind == "assumed":
            say(note.text)
    argument = "" if out == DEFAULT_CONFIG else f" {out}"
    say(f"\nWrote {out}. Next: `planner check{argument}`, then `planner plan{argument}`.")
