"""`planner open`."""

import json
from contextlib import suppress
from typing import Annotated

import typer

from planner.cli.common import DEFAULT_CONFIG, ConfigArgument, say


def open_(
    config: ConfigArgument = DEFAULT_CONFIG,
    port: Annotated[int, typer.Option(min=0, max=65535, metavar="N", help="By default, any free one.")] = 0,
    browser: Annotated[bool, typer.Option(help="Open the page in your browser.")] = True,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print the address and the token as one line of JSON.")
    ] = False,
) -> None:
    """Set a study up, and try changes to it, in your browser. It needs no network, and CONFIG need not exist."""
    from planner.workbench.server import open_workbench

    def listening(url: str, token: str) -> None:
        if as_json:
            typer.echo(json.dumps({"url": url, "token": token}))
        else:
            say(f"The workbench is at\n\n  {url}\n\nOnly this computer can reach it. Press Ctrl-C here to close it.")

    with suppress(KeyboardInterrupt):  # it is the way to close it
        open_workbench(config, port=port, browser=browser, listening=listening)
