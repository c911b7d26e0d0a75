"""`planner triage`."""

import typer

triage = typer.Typer()
