"""What a run measured and assumed: listed when it is asked for, and otherwise counted."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Annotated

import typer

from planner.cli.common import paragraph, say, wrapped

if TYPE_CHECKING:
    from planner.model.records import Note

NotesOption = Annotated[bool, typer.Option("--notes", help="Also list what was measured and what is assumed.")]
BASIS = ("measured", "assumed")


def print_notes(notes: "Iterable[Note]", kinds: tuple[str, ...] = BASIS, *, err: bool = False) -> None:
    listed = list(notes)
    for kind in kinds:
        if own := [note.text for note in listed if note.kind == kind]:
            say(f"\n{kind.capitalize()}:", err=err)
            for text in own:
                say(wrapped(text, "- "), err=err)


def print_count_of_notes(notes: "Iterable[Note]", *, on_page: bool = True) -> None:
    kinds = [note.kind for note in notes]
    if counts := [f"{kinds.count(kind)} {kind}" for kind in BASIS if kind in kinds]:
        where = "They are on the page, and --notes lists them." if on_page else "--notes lists them."
        paragraph(f"Notes: {', '.join(counts)}. {where}")
