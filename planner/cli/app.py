"""The `planner` command: its subcommands and exit codes."""

import atexit
import gc
import io
import os
import sys
from typing import Annotated

import typer

from planner.cli import (
    attendance,
    calibrate,
    check,
    compare,
    crews,
    demo,
    export,
    init,
    levers,
    plan,
    simulate,
    triage,
    validate,
    whatif,
    workbench,
)
from planner.cli.common import say
from planner.errors import OUT_OF_MEMORY, InputError, PlannerError

app = typer.Typer(
    help="How many ambulances to post where, in each shift. Start with `planner demo`.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,  # they would print local variables, which hold calls
    rich_markup_mode=None,
)
app.command("open")(workbench.open_)
for command in (
    demo.demo,
    init.init,
    check.check,
    validate.validate,
    plan.plan,
    levers.levers,
    simulate.simulate,
    calibrate.calibrate,
    whatif.whatif,
    compare.compare,
    crews.crews,
    export.export,
    attendance.attendance,
):
    app.command()(command)
app.add_typer(triage.triage, name="triage")


def _print_version(asked: bool) -> None:
    from importlib.metadata import version

    if asked:
        say(f"ems-planner {version('ems-planner')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Show the version.")] = False,
) -> None:
    pass


def main(arguments: list[str] | None = None) -> None:
    gc.set_threshold(200_000)  # imports make many lasting objects, and the work makes few cycles
    atexit.register(gc.freeze)  # or leaving takes most of a second, to collect what is about to go anyway
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads spin, and slow our own workers
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a Windows pipe cannot carry every name
    try:
        app(arguments, prog_name="planner")
    except (PlannerError, OSError) as error:
        say(f"Error: {error}", err=True)
        sys.exit(2 if isinstance(error, InputError) else 1)
    except MemoryError:
        say(f"Error: {OUT_OF_MEMORY}", err=True)
        sys.exit(1)
