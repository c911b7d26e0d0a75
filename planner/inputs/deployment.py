"""An agency's own deployment: a row for each shift and post, or a grid of posts by shifts."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from os import PathLike
from pathlib import Path
from typing import get_args

import numpy as np

from planner.errors import InputError, suggest
from planner.inputs import limits
from planner.inputs.columns import candidates, how_to_name, match_columns, refuse_twin
from planner.inputs.mentions import counts_rows, is_row_number, loosely
from planner.inputs.places.kinds import OTHER_NUMBER, OTHER_STATION
from planner.inputs.plan_file import read_plan
from planner.inputs.tables import read_table
from planner.inputs.tables.table import Table
from planner.inputs.values import is_blank, parse_numbers, read_numbers
from planner.model.choices import Basis, Choice, RunnerUp
from planner.model.plan import Staffing, StaffingWithPolicy
from planner.model.policy import Policy
from planner.model.records import stand_id

NAMES = {
    "shift": ("shift name", "period", "watch|tour", "schicht|turno|quart|ploeg"),
    "post_id": (
        "(post|station|base|squad)(id|number|no|code)?",
        "id|number",
        "(post|station|base|squad)?name",
        f"{OTHER_STATION}({OTHER_NUMBER})?",
    ),
    "units": (
        "(number of|num|n|total)?(units|ambulances|vehicles|crews)",
        "unit count|count|staffing",
        "fahrzeuge|anzahl|vehicules|unites|unidades|ambulancias|ambulanze|voertuigen",
    ),
}
KIND_HEADER = "unit kind|kind of unit"
POLICY_HEADER = "move ?ups?( ?policy)?"
# Columns of numbers that a grid may have beside its shifts or posts.
BESIDE_A_GRID = (
    ".*(total|sum|hours).*",
    "(min|max).*",
    "lon(g|gitude)?|lat(itude)?|x|y",
    "(object|f)?id|index|column1|unnamed0",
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
                tier.setdefault(loosely(spelling), set()).add(name)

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
        found = (tier.get(loosely(text)) for tier in self.tiers)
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


@dataclass(frozen=True)
class _Layout:
    shift: str | None  # the header of each role that has a column
    post: str | None
    units: str | None
    across: list[str]  # the headers that are shifts
    rest: list[str]

    @property
    def is_grid(self) -> bool:
        return bool(self.post and self.across and not self.shift) or bool(self.shift and not self.post)


def read_deployment(
    path: str | PathLike[str],
    *,
    shifts: Mapping[str, Sequence[str]],
    post_ids: Sequence[str],
    post_names: Sequence[str] = (),
    is_corner: Callable[[str], bool] | None = None,
    kinds: Sequence[str] = (),
) -> Staffing:
    """The units at each staffed post, for the shifts that the table names, or for all if it names none.

    `shifts` says what each name means. `post_names` are in the order of `post_ids`. `is_corner` knows the ids of
    junctions that are not among those. A column `move_ups` gives the units a policy of their own. A column
    `unit_kind` says which of the `kinds` a row's units are, and its ids are then like "14:engine".
    """
    table = read_table(path)
    if not len(table):
        raise table.error("has no rows under its header", "Add a row for each staffed post.")
    every = [name for name, meaning in shifts.items() if list(meaning) == [name]]
    listed: dict[str, dict[str, int]] = {}
    table, kind_of_row = _without_kinds(table, kinds)
    for index, name, site, count in _entries(table, _shifts(shifts), _posts(post_ids, post_names, is_corner)):
        post = stand_id(site, kind_of_row[index])
        for shift in every if name is None else shifts[name]:
            if post in listed.setdefault(shift, {}):
                cause = f"post {post!r} is listed twice" + (f" for shift {shift!r}" if name else "")
                remedy = "List it once, with all its units" + ("." if name else ", or add a column headed shift.")
                raise table.error(cause, remedy, index=index)
            listed[shift][post] = count
    staffing = {shift: {p: n for p, n in listed[shift].items() if n} for shift in shifts if shift in listed}
    policy = _policy(table)
    return staffing if policy is None else StaffingWithPolicy(staffing, policy=policy)


def _without_kinds(table: Table, kinds: Sequence[str]) -> tuple[Table, list[str]]:
    """The table's other columns, and each row's kind of unit; "" where it names none."""
    names = _Names("kind", kinds, [])
    headers = candidates(table.cells, [KIND_HEADER])
    if kinds and not headers:  # under another header, the values must all be kinds
        headers = [h for h in table.cells if all(map(names.meant, table.text(h))) and not _holds_counts(table, h)]
    if not headers or is_blank(table.cells[headers[0]]).all():
        return table, [""] * len(table)
    cells = table.text(headers[0])
    if not kinds and len(set(cells)) > 1:
        raise table.error("has several kinds of unit, and the study has no [kinds]", "Declare them, or keep one.")
    kind_of_row = [names.one(table, cell, row) if cell and kinds else "" for row, cell in enumerate(cells)]
    others = {header: column for header, column in table.cells.items() if header != headers[0]}
    return replace(table, cells=others), kind_of_row


def posts_named_in(path: Path, shifts: Mapping[str, Sequence[str]]) -> list[str]:
    """What a deployment calls its posts, before those are known. A fault is left for the reading proper to report."""
    try:
        if path.suffix.lower() == ".json":
            return [post.post_id for shift in read_plan(path).shifts for post in shift.posts]
        table = read_table(path)
        layout = _layout(table, _shifts(shifts), None)
    except InputError:
        return []
    if layout.post:
        return list(table.text(layout.post))
    return layout.rest if layout.shift and not layout.units else []


def deployment_choices(
    path: Path, shifts: Mapping[str, Sequence[str]], post_ids: Sequence[str], post_names: Sequence[str]
) -> list[Choice]:
    """No key of the configuration names these columns, so the choices have no section: a header settles each."""
    if path.suffix.lower() == ".json":
        return []
    table, posts = read_table(path), _posts(post_ids, post_names, None)
    layout = _layout(table, _shifts(shifts), posts)
    columns = {"shift": layout.shift, "post_id": layout.post, "units": None if layout.is_grid else layout.units}
    meanings = {"shift": _shifts(shifts).meant, "post_id": posts.meant, "units": lambda cell: [loosely(cell)]}
    choices = []
    for role, header in columns.items():
        if header:
            known = candidates(table.cells, [role, *NAMES[role]])
            rivals = [other for other in known if other not in (*columns.values(), *layout.across)]
            basis: Basis = "name" if known[:1] == [header] else "values"
            choices.append(_choice(table, role, header, basis, rivals, meanings[role]))
    return choices


def _choice(
    table: Table, role: str, header: str, basis: Basis, rivals: Sequence[str], meant: Callable[[str], list[str]]
) -> Choice:
    ours = [meant(cell) for cell in table.text(header)]
    differs = {}
    for rival in rivals:
        theirs = [meant(cell) for cell in table.text(rival)]
        if all(theirs):  # or else the table could not be read by it
            differs[rival] = float(np.mean([one != other for one, other in zip(ours, theirs, strict=True)]))
    stake, question, if_wrong = next(iter(differs.values()), 0.0), "", ""
    if stake:
        question = f"Is the {role} in {header!r}, or in {next(iter(differs))!r}? Head the right one {role!r}."
        if_wrong = f"About {stake:.0%} of today's deployment would be otherwise."
    runners_up = [RunnerUp(rival, (f"It differs in {share:.0%} of the rows.",)) for rival, share in differs.items()]
    runners_up += [RunnerUp(rival, ("Some of its values are unknown.",)) for rival in rivals if rival not in differs]
    evidence = ("Its header is a known name." if basis == "name" else "Its values fit, and no likelier column's do.",)
    question = "" if header == role else question
    return Choice(
        "", role, Path(table.files[0]).name, header, basis, evidence, tuple(runners_up), question, stake, if_wrong
    )


def _shifts(shifts: Mapping[str, Sequence[str]]) -> _Names:
    return _Names("shift", shifts, [(f"{name}s", name) for name in shifts])


def _posts(ids: Sequence[str], names: Sequence[str], is_corner: Callable[[str], bool] | None) -> _Names:
    spellings = [
        (spelling, post)
        for post, name in zip(ids, names, strict=False)
        for spelling in (name, f"{post} {name}", f"{name} {post}")
    ]
    return _Names("post", ids, spellings, is_corner)


def _policy(table: Table) -> Policy | None:
    """Of move-ups. It is one for the whole table, so a single cell will do."""
    header = next((header for header in table.cells if re.fullmatch(POLICY_HEADER, loosely(header))), None)
    if header is None or _holds_counts(table, header):  # those would be of moves
        return None
    refuse_twin(table, header)
    policies: dict[str, Policy] = {loosely(name): name for name in get_args(Policy)}
    policy = None
    for index, cell in enumerate(table.text(header)):
        if not loosely(cell):
            continue
        if (named := policies.get(loosely(cell))) is None:
            raise table.error(f"there is no move-up policy {cell[:60]!r}", suggest(cell, get_args(Policy)), index=index)
        if policy not in (None, named):
            cause = f"the move-up policy is {named!r} here, and {policy!r} above"
            raise table.error(cause, "Give the whole table one.", index=index)
        policy = named
    return policy


def _layout(table: Table, shifts: _Names, posts: _Names | None) -> _Layout:
    """`posts` is None while they are not yet known."""
    across = [header for header in table.cells if shifts.meant(header)]
    columns = {role: header for role, header in match_columns(table, NAMES).items() if header not in across}
    rest = [header for header in table.cells if header not in (*across, *columns.values())]
    shift = columns.get("shift") or shifts.find_column(table, [*rest, *across])
    rest = [header for header in rest if header != shift]
    post = columns.get("post_id")
    if post and candidates([post], ["id|number"]) and counts_rows(list(table.text(post))):
        # It may be the table's own numbering, so a column that plainly has the posts beats it.
        named = candidates(rest, NAMES["post_id"])
        fitting = [header for header in named if posts is None or all(map(posts.meant, table.text(header)))]
        post = fitting[0] if fitting else post
    if not post and posts:
        post = posts.find_column(table, rest)
    has_posts_across = shift and (any(map(posts.meant, rest)) if posts else "units" not in columns)
    if not post and not has_posts_across:
        post = _only_one_left(table, rest, posts)
    return _Layout(shift, post, columns.get("units"), across, [header for header in rest if header != post])


def _only_one_left(table: Table, rest: Sequence[str], posts: _Names | None) -> str | None:
    """Bare numbers under an unknown header are the posts, if no other column could be."""
    left = [
        header
        for header in rest
        if not (candidates([header], BESIDE_A_GRID) or re.fullmatch(f"{POLICY_HEADER}|{KIND_HEADER}", loosely(header)))
        and all(map(posts.meant if posts else bool, table.text(header)))
    ]
    if len(left) > 1:
        left = [header for header in left if not is_row_number(header, list(table.text(header)))]
    return left[0] if len(left) == 1 or (left and posts is None) else None


def _entries(table: Table, shifts: _Names, posts: _Names) -> Iterator[tuple[int, str | None, str, int]]:
    """The row, shift, post and units of each entry, in any of the layouts."""
    layout = _layout(table, shifts, posts)
    shift_column, post_column, across, rest = layout.shift, layout.post, layout.across, layout.rest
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
    elif not layout.units:
        grid = "" if shift_column else f" Or head a column with each shift: {', '.join(shifts.known[:20])}."
        raise table.error("has no column for units", how_to_name(table, "units") + grid)
    else:
        if not shift_column:  # a total beside misspelt shifts must not pass for every shift's units
            _grid(table, [], [header for header in rest if get_close_matches(header.lower(), shifts.known)], shifts)
        names = shifts.column(table, shift_column) if shift_column else [None] * len(table)
        units = _units(table, layout.units, required=True)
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
