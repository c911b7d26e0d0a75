"""`planner init`."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from planner.cli.common import DEFAULT_CONFIG, JsonOption, command_line, paragraph, print_json, print_warnings, say


def init(
    calls: Annotated[list[Path], typer.Option(help="The call log; repeat it for several files.")],
    roads: Annotated[Path, typer.Option(help="The road file.")],
    posts: Annotated[Path, typer.Option(help="The list of stations and other posts.")],
    hospitals: Annotated[Path | None, typer.Option(help="The hospitals that patients are taken to.")] = None,
    deployment: Annotated[Path | None, typer.Option(help="Today's units at each post.")] = None,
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
    draft = draft_config(calls, roads, posts, folder=out.parent, hospitals=hospitals, deployment=deployment)
    write_config(out, draft.text)
    print_warnings(draft.notes)
    columns = {"calls": draft.call_columns, "posts": draft.post_columns}
    columns |= {"hospitals": draft.hospital_columns} if hospitals else {}
    assumed = [note.text for note in draft.notes if note.kind == "assumed"]
    if as_json:
        warnings = [note.text for note in draft.notes if note.kind == "warning"]
        report = {"config": str(out), "columns": columns, "warnings": warnings, "assumed": assumed}
        print_json({**report, "choices": [asdict(choice) for choice in draft.choices]})
        return
    for title, found in columns.items():
        say(title.title())
        for role, header in found.items():
            say(f"  {role:<16}{header}")
    for text in (*assumed, "Units wait at their own posts. Moving free units up usually saves units: see [move_ups]."):
        paragraph(text)
    say(f"\nWrote {out}. Next, in turn:")
    for command in ("check", "validate", "plan"):
        say(f"  {command_line(command, out)}")
