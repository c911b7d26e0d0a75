"""An agency's own deployment: a row for each shift and post, or a grid of posts by shifts."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from difflib import get_close_matches
from os import PathLike
from typing import get_args

import numpy as np

from planner.errors import suggest
from planner.inputs import limits
from planner.inputs.columns import candidates, how_to_name, match_columns, refuse_twin
from planner.inputs.tables import read_table
from planner.inputs.tables.table import Table
from planner.inputs.values import is_blank, parse_numbers, read_numbers
from planner.model.plan import Staffing, StaffingWithPolicy
from planner.model.policy import Policy

NAMES = {
    "shift": ("shift name", "period", "watch|tour"),
    "post_id": ("(post|station|base|squad)(id|number|no|code)?", "id|number", "(post|station|base|squad)?name"),
    "units": ("(number of|num|n|total)?(units|ambulances|vehicles|crews)", "unit count|count|staffing"),
}
POLICY_HEADER = "move ?ups?( ?policy)?"
# Columns of numbers that a grid may have beside its shifts or posts.
BESIDE_A_GRID = (
    ".*(total|sum|hours).*",
    "(min|max).*",
    "lon(g|gitude)?|lat(itude)?|x|y",
    "(object|f)?id|column1|unnamed0",
    *NAMES["units"],
)


class _Names:
    """The known name that a cell means, even after a spreadsheet has turned 007 into 7."""

    def __init__(
        self,
        noun: str,
        known: Iterable[str],
        others: Iterable[tuple[str, str]] = (),
        is_unlisted: Callable[[str], bool] | None = None,
    ) -> None:
        """`others` pairs further spellings with known names. They count only where no known name fits.

        `is_unlisted` knows the names that are none of these, but exist.
        """
        self.is_unlisted = is_unlisted
        self.noun, self.known, self.others = noun, list(known), list(others)
        self.tiers: list[dict[str, set[str]]] = [{}, {}]
        for tier, pairs in zip(self.tiers, ([(name, name) for name in self.known], self.others), strict=True):
            for spelling, name in pairs:
                tier.setdefault(_loosely(spelling), set()).add(name)

    def meant(self, cell: str) -> list[str]:
        # A leading apostrophe is how our own files keep a name from being a formula.
        if exact := [name for name in (cell, cell.removeprefix("'")) if name in self.known]:
            return exact[:1]
        if names := self._spelt_like(cell):
            return names
        if self.is_unlisted and self.is_unlisted(cell):  # before its brackets go, for they tell namesakes apart
            return [cell]
        bare = re.sub(r"\s*[(\[].*[)\]]$", "", cell)
        bare = re.sub(rf"(?i)^({self.noun}|station|units)\s+|\s+({self.noun}|station|units)$", "", bare)
        return self._spelt_like(bare)

    def _spelt_like(self, text: str) -> list[str]:
        found = (tier.get(_loosely(text)) for tier in self.tiers)
        return sorted(next(filter(None, found), ()))

    def one(self, table: Table, cell: str, index: int | None = None) -> str:
        if len(meant := self.meant(cell)) == 1:
            return meant[0]
        if meant:
            cause = f"{cell[:60]!r} could be {self.noun} {' or '.join(map(repr, meant))}"
            raise table.error(cause, "Write one of those in its place.", index=index)
        cause = f"there is no {self.noun} {cell[:60]!r}" if cell else f"the {self.noun} is empty"
        near = get_close_matches(cell, [*self.known, *(spelling for spelling, _ in self.others)], n=1, cutoff=0.75)
        raise table.error(cause, suggest(cell, near or self.known), index=index)

    def column(self, table: Table, header: str) -> list[str]:
        return [self.one(table, cell, index) for index, cell in enumerate(table.text(header))]

    def find_column(self, table: Table, headers: Iterable[str]) -> str | None:
        """Among those, a column of nothing but these names. Bare numbers may be anything."""
        worded = (header for header in headers if np.isnan(parse_numbers(table.cells[header])).any())
        return next((header for header in worded if all(map(self.meant, set(table.text(header))))), None)


def read_deployment(
    path: str | PathLike[str],
    *,
    shifts: Mapping[str, Sequence[str]],
    post_ids: Sequence[str],
    post_names: Sequence[str] = (),
    is_corner: Callable[[str], bool] | None = None,
) -> Staffing:
    """The units at each staffed post, for the shifts that the table names, or for all if it names none.

    `shifts` says what each name means. `post_names` are in the order of `post_ids`. `is_corner` knows the ids of
    junctions that are not among those. A column `move_ups` gives the units a policy of their own.
    """
    table = read_table(path)
    if not len(table):
        raise table.error("has no rows under its header", "Add a row for each staffed post.")
    spellings = [
        (spelling, post)
        for post, name in zip(post_ids, post_names, strict=False)
        for spelling in (name, f"{post} {name}", f"{name} {post}")
    ]
    shift_names = _Names("shift", shifts, [(f"{name}s", name) for name in shifts])
    every = [name for name, meaning in shifts.items() if list(meaning) == [name]]
    listed: dict[str, dict[str, int]] = {}
    for index, name, post, count in _entries(table, shift_names, _Names("post", post_ids, spellings, is_corner)):
        for shift in every if name is None else shifts[name]:
            if post in listed.setdefault(shift, {}):
                cause = f"post {post!r} is listed twice" + (f" for shift {shift!r}" if name else "")
                remedy = "List it once, with all its units" + ("." if name else ", or add a column headed shift.")
                raise table.error(cause, remedy, index=index)
            listed[shift][post] = count
    staffing = {shift: {p: n for p, n in listed[shift].items() if n} for shift in shifts if shift in listed}
    policy = _policy(table)
    return staffing if policy is None else StaffingWithPolicy(staffing, policy=policy)


def _policy(table: Table) -> Policy | None:
    """Of move-ups. It is one for the whole table, so a single cell will do."""
    header = next((header for header in table.cells if re.fullmatch(POLICY_HEADER, _loosely(header))), None)
    if header is None or _holds_counts(table, header):  # those would be of moves
        return None
    refuse_twin(table, header)
    policies: dict[str, Policy] = {_loosely(name): name for name in get_args(Policy)}
    policy = None
    for index, cell in enumerate(table.text(header)):
        if not _loosely(cell):
            continue
        if (named := policies.get(_loosely(cell))) is None:
            raise table.error(f"there is no move-up policy {cell[:60]!r}", suggest(cell, get_args(Policy)), index=index)
        if policy not in (None, named):
            cause = f"the move-up policy is {named!r} here, and {policy!r} above"
            raise table.error(cause, "Give the whole table one.", index=index)
        policy = named
    return policy


def _entries(table: Table, shifts: _Names, posts: _Names) -> Iterator[tuple[int, str | None, str, int]]:
    """The row, shift, post and units of each entry, in any of the layouts."""
    across = [header for header in table.cells if shifts.meant(header)]
    columns = {role: header for role, header in match_columns(table, NAMES).items() if header not in across}
    rest = [header for header in table.cells if header not in (*across, *columns.values())]
    shift_column = columns.get("shift") or shifts.find_column(table, [*rest, *across])
    post_column = columns.get("post_id") or posts.find_column(table, rest)
    rest = [header for header in rest if header not in (shift_column, post_column)]
    if post_column and across and not shift_column:
        for header, shift in _grid(table, across, rest, shifts).items():
            counts = zip(posts.column(table, post_column), _units(table, header), strict=True)
            yield from ((index, shift, post, count) for index, (post, count) in enumerate(counts))
    elif shift_column and not post_column and (down := [header for header in rest if posts.meant(header)]):
        for header, post in _grid(table, down, rest, posts).items():
            counts = zip(shifts.column(table, shift_column), _units(table, header), strict=True)
            yield from ((index, shift, post, count) for index, (shift, count) in enumerate(counts))
    elif not post_column:
        raise table.error("has no column for post_id", how_to_name(table, "post_id"))
    elif "units" not in columns:
        grid = "" if shift_column else f" Or head a column with each shift: {', '.join(shifts.known[:20])}."
        raise table.error("has no column for units", how_to_name(table, "units") + grid)
    else:
        if not shift_column:  # a total beside misspelt shifts must not pass for every shift's units
            _grid(table, [], [header for header in rest if get_close_matches(header.lower(), shifts.known)], shifts)
        names = shifts.column(table, shift_column) if shift_column else [None] * len(table)
        units = _units(table, columns["units"], required=True)
        yield from zip(range(len(table)), names, posts.column(table, post_column), units, strict=True)


def _grid(table: Table, headers: Sequence[str], others: Sequence[str], names: _Names) -> dict[str, str]:
    """What each header means. Among the `others`, a column of numbers is a misspelt one, whose units would be lost."""
    for header in others:
        if _holds_counts(table, header) and not candidates([header], BESIDE_A_GRID):
            names.one(table, header)
    for header in headers:
        refuse_twin(table, header)
    return {header: names.one(table, header) for header in headers}


def _holds_counts(table: Table, header: str) -> bool:
    """Whether the column has numbers, and nothing else."""
    numbers = np.isfinite(parse_numbers(table.cells[header]))
    return bool(numbers.any() and (numbers | is_blank(table.cells[header])).all())


def _units(table: Table, header: str, *, required: bool = False) -> list[int]:
    units = read_numbers(table, header, whole=True, minimum=0, maximum=limits.MAX_UNITS, required=required)
    return np.nan_to_num(units).astype(np.int64).tolist()


def _loosely(name: str) -> str:
    name = unicodedata.normalize("NFKC", name).casefold().removeprefix("'")
    name = re.sub(r"[\s_\-–—·:()]+", " ", name).strip().rstrip(".")
    return re.sub(r"^0*(\d+)([.,]0+)?$", r"\1", name)
