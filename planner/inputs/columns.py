"""Find columns by the names that exports give them."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import lru_cache

from planner.errors import suggest
from planner.inputs.tables.table import Table, plain

SHAPEFILE_LETTERS = 10


def words(header: str) -> str:
    """A header's words in small letters, with a space on both sides of each: " first unit arrived "."""
    text = "".join(
        c for c in unicodedata.normalize("NFKD", header.replace("#", " number ")) if not unicodedata.combining(c)
    )
    text = re.sub(r"(?<=[a-z])(?=[A-Z\d])|(?<=[A-Z])(?=[A-Z][a-z]|\d)|(?<=\d)(?=[A-Za-z])", " ", text)
    return " ".join(["", *re.findall(r"[^\W_]+", text.casefold()), ""])


def spellings(header: str) -> set[str]:
    """The plain forms of a header: whole, and without a remark in brackets or a prefix such as a table's."""
    forms = [header, re.sub(r"\s*[(\[].*[)\]]\s*$|\.[xy]$", "", header)]
    forms += re.findall(r"\be[A-Z][a-z]+[._ ]?\d\d\b", header, re.IGNORECASE)  # NEMSIS elements
    forms.append(re.sub(r"^(e[a-z]+[._ ]?\d\d\W+|\w+\.(?=\w{3}))", "", header, flags=re.IGNORECASE))
    return {plain(form) for form in forms} - {""}


def candidates(headers: Iterable[str], names: Sequence[str]) -> list[str]:
    """The headers that have one of the names, likeliest first.

    A name is a regular expression for the plain header; most are just words, such as "post id".
    """
    ranks = {header: rank for header in headers if (rank := _rank(header, tuple(names))) is not None}
    return sorted(ranks, key=ranks.__getitem__)


@lru_cache(maxsize=2**14)
def _rank(header: str, names: tuple[str, ...]) -> tuple[int, bool] | None:
    patterns = [name.replace(" ", "").replace("_", "") for name in names]
    forms = spellings(header)
    for rank, pattern in enumerate(patterns):
        if any(re.fullmatch(pattern, form, re.IGNORECASE) for form in forms):
            return rank, not re.fullmatch(pattern, plain(header), re.IGNORECASE)
    if len(header) == SHAPEFILE_LETTERS:
        for rank, pattern in enumerate(patterns, len(patterns)):
            if any(re.fullmatch(pattern, form, re.IGNORECASE) for form in _completions(header, pattern)):
                return rank, True
    return None


def _completions(header: str, pattern: str) -> set[str]:
    """What a name that a shapefile has cut may have been: "CallPriori", with its last word finished."""
    cut, last = plain(header), "".join(words(header).split()[-1:])
    known = set(re.findall("[a-z]{3,}", pattern))
    return {
        cut + word[size:]
        for word in known
        for size in range(1, len(word))
        if cut.endswith(word[:size]) and (size >= 3 or size == len(last))
    }


def find_column(table: Table, name: str) -> str | None:
    """The header that a user's spelling means, whatever its case and spacing."""
    if name in table.headers:
        return name
    return next((header for header in table.headers if plain(header) == plain(name) != ""), None)


def require_column(table: Table, name: str, setting: str) -> str:
    """Likewise, for a column that the configuration names under `setting`."""
    if (header := find_column(table, name)) is None:
        raise table.error(f"has no column {name!r}, which {setting} names", suggest(name, table.headers))
    return header


def match_columns(
    table: Table,
    names: Mapping[str, Sequence[str]],
    *,
    required: Collection[str] = (),
    given: Mapping[str, str | None] | None = None,
    section: str = "",
) -> dict[str, str]:
    """Our name to the file's header, for each column that is there.

    `names` lists the other names of each of ours. `given` are the overrides of the configuration's
    `section`, such as "[posts.columns]"; an empty one says that there is no such column.
    """
    given = {role: name for role, name in (given or {}).items() if name is not None}
    found = {role: require_column(table, name, f"{section} {role}") for role, name in given.items() if name}
    for role, others in names.items():
        free = [header for header in table.cells if header not in found.values()]
        if role not in given and (options := candidates(free, [role, *others])):
            found[role] = options[0]
            refuse_twin(table, options[0])
    for role in required:
        if role not in found:
            raise table.error(f"has no column for {role}", how_to_name(table, role, section))
    return found


def refuse_twin(table: Table, header: str) -> None:
    """Two columns of one name that disagree leave no way to tell which is meant."""
    for other, cells in table.cells.items():
        if re.fullmatch(rf"{re.escape(header)} \(\d+\)", other) and not cells.equals(table.cells[header]):
            remedy = f"Remove one, or name it in the configuration: the second is {other!r}."
            raise table.error(f"has two different columns named {header!r}", remedy)


def how_to_name(table: Table, role: str, section: str = "", *, also: str = "") -> str:
    shown = ", ".join(repr(header[:40]) for header in table.headers[:40])
    keys = " and ".join(f'{key} = "HEADER"' for key in (role, also) if key)
    action = f"Set {keys} under {section}" if section else f"Give it the header {role!r}"
    return f"{action}. The columns are {shown}{', ...' if len(table.headers) > 40 else ''}."


def describe(columns: Mapping[str, str]) -> str:
    return ", ".join(f"{role} = {header!r}" for role, header in columns.items())
