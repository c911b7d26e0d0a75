"""The one family of errors that the package raises on purpose."""

from collections.abc import Iterable
from difflib import get_close_matches
from os import PathLike

OUT_OF_MEMORY = (
    "this machine ran out of memory. Close other programs, or make the study smaller: a shorter log, roads clipped "
    "to the service area, fewer posts, a larger [demand] cell_metres, or --workers 1."
)


class PlannerError(Exception):
    """Something the planner could not do. The command exits with 1."""


class InputError(PlannerError):
    """Bad input or usage. The command exits with 2.

    `where` is the row or the key, such as "row 12" or "[calls] day_first".
    """

    def __init__(
        self, cause: str, remedy: str = "", *, file: str | PathLike[str] | None = None, where: str = ""
    ) -> None:
        self.cause, self.remedy, self.file, self.where = cause, remedy, file, where
        place = ", ".join(str(part) for part in (file, where) if part)
        super().__init__(f"{place + ': ' if place else ''}{cause.rstrip('.')}. {remedy}".strip())


def suggest(given: str, known: Iterable[str]) -> str:
    """A remedy for an unknown name: the near matches, or else the first few that exist."""
    names = {name.casefold(): name for name in known}
    if near := get_close_matches(given.casefold(), names, n=4, cutoff=0.6):
        return f"Did you mean {' or '.join(repr(names[name]) for name in near)}?"
    shown = ", ".join(repr(name) for name in list(names.values())[:20])
    return f"Choose from {shown}{', ...' if len(names) > 20 else ''}." if names else ""
