"""Choose the column that gives each place its id.

The headers put the columns in order, with a row number near the end. The other inputs' references overrule that.
"""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum, auto
from pathlib import PurePath

import numpy as np

from planner.arrays import Texts
from planner.inputs.columns import candidates, how_to_name, words
from planner.inputs.mentions import Mentions, Rows, counts_rows, is_row_number, mentions_in, rows_of
from planner.inputs.places.kinds import NUMBER, PlaceKind
from planner.inputs.tables.table import Table, matches, texts
from planner.inputs.values import as_labels
from planner.model.choices import Basis, Choice, RunnerUp

CODE = r"(?i)[^\W\d]{0,4}[-_ ]?\d{1,6}[-_]?[a-z]?"  # such as 14, R01 or 7B
MEASURED = r"\d[.,]\d{3}|\d:\d\d|^\d{4}-\d\d-"
# Such a column may tell the places apart, but nobody calls them by it.
DETAILS = (
    r"add?r|stra(ss|at)|street|direcci|indirizzo|enderec|zip|post(al| ?code)|plz|phone|fax|city|town|year|built|capacit"
    r"| (tel|area|beds|bays|units|staff|crews?|pop\w*|calls|count|elev\w*|length|sq ?ft|floors|notes?|comments?) "
)
CLEARLY_MORE = 0.3  # of a log's references, which has other services' stations too
DOCUMENTED = ("id", "post_id", "hospital_id")  # the user chose such a header, so a log alone does not overrule it
MOST_RUNNERS_UP = 5


class Standing(IntEnum):
    """How likely a column is to be the id, by its header and the form of its values; the likeliest first."""

    ID = auto()
    NUMBER = auto()
    IN_THE_NAME = auto()
    COUNTING_ID = auto()
    WORD = auto()
    NAME = auto()
    CODE = auto()
    ROW = auto()
    INCOMPLETE = auto()
    TEXT = auto()
    DETAIL = auto()


BY_HEADER = (Standing.ID, Standing.NUMBER, Standing.COUNTING_ID, Standing.WORD, Standing.NAME)
# A log's districts are numbered from 1 as often as rows are, so it may agree with these by chance.
BY_CHANCE = (Standing.COUNTING_ID, Standing.ROW, Standing.DETAIL)
REASONS = {
    Standing.ID: "Its header says that it is the id.",
    Standing.NUMBER: "Its header says that it numbers the {noun}s.",
    Standing.IN_THE_NAME: "Each {noun}'s name holds its number.",
    Standing.COUNTING_ID: "Its header is that of an id, but its values only count the rows.",
    Standing.WORD: "Its header is a word for a {noun}.",
    Standing.NAME: "It holds the names.",
    Standing.CODE: "It has a different code in each row.",
    Standing.ROW: "It is the file's own numbering of its rows.",
    Standing.INCOMPLETE: "Its header says that it numbers the {noun}s, but some have no number.",
    Standing.TEXT: "It has a different text in each row.",
    Standing.DETAIL: "It differs in each row, but seems to hold an address or a quantity.",
}


@dataclass(frozen=True, eq=False)
class _Option:
    header: str
    standing: Standing
    ids: Texts
    rows: Rows  # with the names, since a reference may be to either


def labels_in(table: Table, header: str) -> Texts:
    """An id may well be "NA"."""
    labels = texts(as_labels(table.cells[header]))
    return np.where(labels == "", table.text(header), labels)


def first_repeat(ids: Texts) -> int | None:
    seen: dict[str, int] = {}
    return next((i for i, name in enumerate(ids) if name and seen.setdefault(name.casefold(), i) != i), None)


def choose_id(
    table: Table,
    whole: Table,
    kind: PlaceKind,
    columns: Mapping[str, str],
    mentions: Sequence[Mentions],
) -> tuple[Choice, str | None]:
    """The id's column, and one that should give the names where `columns` has none.

    `table` has the rows of `whole` that are in use. `columns` are the roles that are settled, and may include the id.
    """
    taken = {header for role, header in columns.items() if role not in ("id", "name")}
    names = labels_in(table, columns["name"]) if "name" in columns else None
    options = _options(table, whole, kind, names, taken)
    if given := columns.get("id"):
        ids = labels_in(table, given)
        likeliest = chosen = _Option(given, Standing.ID, ids, _rows(ids, names))
    elif options:
        likeliest, chosen = options[0], _meant(options, mentions)
    else:
        raise table.error(f"has no column for the {kind.noun}s' id", how_to_name(table, "id", kind.section))
    rivals = [option for option in options if option.header != chosen.header and first_repeat(option.ids) is None]
    rivals.sort(key=lambda rival: ([-each.found(rival.rows) for each in mentions], _if_completed(rival)))
    stake = _stake(chosen, rivals[0], mentions) if rivals else 0.0

    def evidence(option: _Option) -> tuple[str, ...]:
        is_given = given and option is chosen
        reason = "The configuration names it." if is_given else REASONS[option.standing].format(noun=kind.noun)
        return reason, *(each.evidence(option.rows) for each in mentions)

    basis: Basis = "name" if chosen is likeliest and chosen.standing in BY_HEADER else "values"
    choice = Choice(
        kind.section.strip("[]"),
        "id",
        PurePath(table.files[0]).name,
        chosen.header,
        "given" if given else basis,
        evidence(chosen),
        tuple(RunnerUp(rival.header, evidence(rival)) for rival in rivals[:MOST_RUNNERS_UP]),
        "" if given or not rivals else _question(kind, chosen, likeliest, rivals[0], mentions, stake),
        stake,
        f"About {stake:.0%} of the references to a {kind.noun} would mean another one." if stake else "",
    )
    worded = [rival.header for rival in rivals if rival.standing is Standing.TEXT]
    return choice, worded[0] if len(worded) == 1 and is_row_number(chosen.header, list(chosen.ids)) else None


def _rows(ids: Texts, names: Texts | None) -> Rows:
    return rows_of(list(ids), [] if names is None else list(names))


def _options(table: Table, whole: Table, kind: PlaceKind, names: Texts | None, taken: Collection[str]) -> list[_Option]:
    """The columns that tell the places apart, likeliest first."""
    free = [header for header in table.cells if header not in taken]
    meant = candidates(free, kind.id_names)
    hinted = candidates(free, (*kind.other_id_names, "name", *kind.names["name"], f".+{NUMBER}"))
    options = []
    for header in dict.fromkeys([*meant, *hinted, *free]):
        ids = labels_in(table, header)
        standing = _standing(header, ids, list(labels_in(whole, header)), kind, names)
        is_measured = standing > Standing.NAME and matches(table.cells[header], MEASURED).any()
        if not ids.any() or first_repeat(ids) is not None or is_measured:
            continue
        if not ids.all() and standing is not Standing.ID:
            if standing > Standing.NUMBER:
                continue
            if names is None:  # which would otherwise stand in for a missing number
                standing = Standing.INCOMPLETE
        options.append(_Option(header, standing, ids, _rows(ids, names)))
    options.sort(key=lambda option: option.standing)

    # A column that is plainly the id must be mended, not passed over for a name or a row number.
    sound = {option.header for option in options}
    if meant and meant[0] not in sound and (candidates(meant[:1], kind.id_names[:2]) or not sound & set(meant)):
        ids = labels_in(table, meant[0])
        if (2 * len(set(ids)) >= len(ids) and ids.any()) or not options:
            options.insert(0, _Option(meant[0], Standing.ID, ids, _rows(ids, names)))
    return options


def _standing(header: str, ids: Texts, all_ids: list[str], kind: PlaceKind, names: Texts | None) -> Standing:
    """`all_ids` are those of the rows that are left out too, without which a count has gaps."""
    are_codes = all(re.fullmatch(CODE, id_) for id_ in ids if id_)
    if header in DOCUMENTED or candidates([header], kind.id_names[:1]):
        return Standing.ID
    if candidates([header], ("id", NUMBER)) and counts_rows(all_ids):
        return Standing.COUNTING_ID
    if candidates([header], ("id",)):
        return Standing.ID
    if candidates([header], kind.id_names[2:4]):
        return Standing.NUMBER
    if are_codes and candidates([header], (kind.synonyms, *kind.other_id_names)):
        return Standing.NUMBER
    if candidates([header], (kind.synonyms,)):
        return Standing.WORD
    if is_row_number(header, all_ids):
        return Standing.ROW
    if candidates([header], ("name", *kind.names["name"], kind.other_synonyms)):
        return Standing.NAME
    if re.search(DETAILS, words(header)):
        return Standing.DETAIL
    if are_codes and names is not None and all(map(_has_number, names, ids)):
        return Standing.IN_THE_NAME
    return Standing.CODE if are_codes or candidates([header], (f".+{NUMBER}",)) else Standing.TEXT


def _has_number(name: str, number: str) -> bool:
    return name != number and number.lstrip("0") in re.findall(r"[1-9]\d*", name)


def _meant(options: list[_Option], mentions: Sequence[Mentions]) -> _Option:
    """Each input keeps the columns that account for most of its references, and the likeliest of those is meant."""
    for each in mentions:
        likeliest = options[0]
        if not each.binding and likeliest.standing is Standing.ID and likeliest.header in DOCUMENTED:
            continue
        trusted = [
            option for option in options if each.binding or option is likeliest or option.standing not in BY_CHANCE
        ]
        found = {option: each.found(option.rows) for option in trusted}
        best = max(found.values())
        if best > (0 if each.binding else 0.5):
            enough = best if each.binding else best - CLEARLY_MORE
            options = sorted((option for option in trusted if found[option] >= enough), key=_if_completed)
    return options[0]


def _if_completed(option: _Option) -> Standing:
    return Standing.NUMBER if option.standing is Standing.INCOMPLETE else option.standing


def _stake(chosen: _Option, rival: _Option, mentions: Sequence[Mentions]) -> float:
    """Without references, any of the ids may come in a deployment that is given later."""
    mentions = mentions or mentions_in("", [*chosen.ids], binding=False)
    return max((each.moved(chosen.rows, rival.rows) for each in mentions), default=0.0)


def _question(
    kind: PlaceKind, chosen: _Option, likeliest: _Option, rival: _Option, mentions: Sequence[Mentions], stake: float
) -> str:
    """Where the headers and the values disagree, or neither can tell."""
    asked = f"Is a {kind.noun}'s id in {chosen.header!r}, or in "
    for each in mentions:
        ours, theirs = each.found(chosen.rows), each.found(rival.rows)
        if chosen is not likeliest and likeliest.standing <= Standing.NUMBER and ours > each.found(likeliest.rows):
            return f"{asked}{likeliest.header!r}? The header suggests the second, but {each.source} uses the first."
        if theirs > ours + CLEARLY_MORE:
            return f"{asked}{rival.header!r}? The header suggests the first, but {each.source} uses the second."
        if ours > theirs:
            return ""
    if rival.standing is Standing.INCOMPLETE:
        return f"{asked}{rival.header!r}, which is empty in some rows?"
    if stake and (chosen.standing > Standing.NUMBER or rival.standing in (Standing.NUMBER, Standing.COUNTING_ID)):
        return f"{asked}{rival.header!r}? The same value means one {kind.noun} in the first and another in the second."
    return ""
