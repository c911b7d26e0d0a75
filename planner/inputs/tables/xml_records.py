"""XML with an element for each record, as databases and reporting tools write it."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import partial
from pathlib import PurePath
from typing import TypeAlias
from xml.etree.ElementTree import Element

import numpy as np
import pyarrow as pa

from planner.errors import InputError
from planner.inputs import limits
from planner.inputs.tables.grid import from_rows
from planner.inputs.tables.table import SAMPLE_ROWS, Cells, Parts, Table, Wanted, make_table, name_columns, tidy
from planner.inputs.tables.xml_workbooks import local_name
from planner.model.records import Note

Trail: TypeAlias = tuple[str, ...]  # the names from the root down to an element or an attribute
Record: TypeAlias = dict[Trail, str]
FIELD_TAGS = {"field", "column", "col", "cell", "item", "property", "attribute", "value"}  # named by an attribute
NAME_KEYS = ("name", "Name", "NAME", "key")
SCHEMAS = ("{http://www.w3.org/2001/XMLSchema", "{uuid:BDC6E3F0", "{urn:schemas-microsoft-com:xml-")


def record_tables(root: Element, file: str, wanted: Wanted) -> Parts:
    """A table for each kind of record. What stands outside the records, such as a report's date, is left out."""
    document = _Document(root, file)
    tables: Parts = {}
    kinds = document.kinds()
    for trail, name in zip(kinds, name_columns(trail[-1] for trail in kinds), strict=True):
        label = f"{file} [{name}]" if len(kinds) > 1 else file
        try:
            tables[name] = document.table(trail, label, wanted)
        except InputError as error:
            tables[name] = error
    return tables


class _Document:
    def __init__(self, root: Element, file: str) -> None:
        self.groups: dict[Trail, list[Element]] = defaultdict(list)  # the elements that hold fields
        self.repeated: set[Trail] = set()  # those that come several times in one parent
        self.sizes: Counter[Trail] = Counter()  # the fields in each, at any depth
        self._survey(root, (local_name(root.tag),), file)

    def _survey(self, element: Element, trail: Trail, file: str) -> int:
        if len(trail) > limits.MAX_XML_DEPTH:
            cause = f"nests its elements deeper than the limit of {limits.MAX_XML_DEPTH}"
            raise InputError(cause, "Export it as CSV.", file=file)
        self.groups[trail].append(element)
        size, seen = 0, set()
        for name, part in _parts(element):
            if isinstance(part, str):
                size += 1
                continue
            size += self._survey(part, (*trail, name), file)
            if name in seen:
                self.repeated.add((*trail, name))
            seen.add(name)
        self.sizes[trail] += size
        return size

    def kinds(self) -> list[Trail]:
        """The outermost repeated elements; without any, the document is one record."""
        outermost = [t for t in self.repeated if not any(t[:n] in self.repeated for n in range(1, len(t)))]
        root = next(iter(self.groups))
        kinds = sorted(outermost, key=lambda trail: (-self.sizes[trail], trail))
        return kinds[: limits.MAX_TABLES] or [root] * (self.sizes[root] > 1)

    def table(self, trail: Trail, file: str, wanted: Wanted) -> Table:
        elements = self.groups[trail]
        limits.check_rows(len(elements), file)
        if all(map(_is_row_of_cells, elements)):
            return from_rows((["".join(cell.itertext()) for cell in row] for row in elements), file, wanted)
        # Records within records, such as a call's units, give a row each. Of several such lists the fullest does.
        unfolded = [trail]
        while inner := [t for t in self.repeated if t[: len(unfolded[-1])] == unfolded[-1] != t]:
            unfolded.append(max(inner, key=lambda t: (self.sizes[t], -len(t), t)))
        cut: set[str] = set()
        records = [record for element in elements for record in _records(element, trail, set(unfolded), cut, file)]
        limits.check_rows(len(records), file)
        text = f"{PurePath(file).name} is XML, with a row for each {unfolded[-1][-1]!r}."
        if cut:
            text += f" Where these come several times in a row, the first is read: {', '.join(sorted(cut)[:10])}."
        return _table(records, file, wanted, Note("read", text))


def _parts(element: Element) -> Iterator[tuple[str, str | Element]]:
    """Each field's name and text, and each group's name and element."""
    for name, value in element.items():
        if not name.startswith(SCHEMAS):
            yield local_name(name), value
    for child in element:
        if child.tag.startswith(SCHEMAS[:2]):
            continue
        tag = local_name(child.tag)
        field = next((child.get(key) for key in NAME_KEYS if key in child.attrib), None)
        if field and tag.lower() in FIELD_TAGS and (text := _named_value(child)) is not None:
            yield field, text
        elif not len(child) and ((child.text or "").strip() or all(key.startswith(SCHEMAS) for key in child.attrib)):
            yield tag, child.text or ""
        else:
            yield tag, child


def _named_value(field: Element) -> str | None:
    """Of <Field name="...">, whose value is its text, or an attribute or an element called value."""
    for holder in field:
        if local_name(holder.tag).lower() == "value":
            return holder.text or ""
    if len(field):
        return None
    stated = next((value for key, value in field.items() if key.lower() == "value"), None)
    if stated is None and not field.text and len(field.attrib) > 2:
        return None  # a record in attributes, one of which is its name
    return stated or field.text or ""


def _is_row_of_cells(row: Element) -> bool:
    """Such as <row><cell>...</cell><cell>...</cell></row>, where the first row holds the headers."""
    names = [name for name, _ in _parts(row)][len(row.attrib) :]
    return len(names) > 1 and len(set(names)) == 1 and not any(map(len, row))


def _records(element: Element, trail: Trail, unfolded: set[Trail], cut: set[str], file: str) -> list[Record]:
    """The rows of one element. `cut` gathers the names of what is repeated and gives no rows."""
    shared: Record = {}
    rows: list[Record] = []
    seen = set()
    for name, part in _parts(element):
        below = (*trail, name)
        if name in seen and below not in unfolded:
            cut.add(name)
        elif isinstance(part, str):
            shared[below] = part
        elif any(inner[: len(below)] == below for inner in unfolded):
            rows += _records(part, below, unfolded, cut, file)
        else:
            shared |= _records(part, below, unfolded, cut, file)[0]
        seen.add(name)
    limits.check_columns(len(shared), file)
    return [shared | row for row in rows] or [shared]


def _table(records: list[Record], file: str, wanted: Wanted, note: Note) -> Table:
    trails = list(dict.fromkeys(trail for record in records for trail in record))
    limits.check_columns(len(trails), file)
    uses = Counter(trail[-1] for trail in trails)
    # A name that several fields have takes its parent's too, as in "Received Time".
    headers = name_columns(_unescaped(" ".join(trail[-1 if uses[trail[-1]] == 1 else -2 :])) for trail in trails)

    def column(trail: Trail, rows: int | None = None) -> Cells:
        return tidy(pa.array([record.get(trail, "") for record in records[:rows]], pa.string()))

    cells = {
        header: column(trail)
        for trail, header in zip(trails, headers, strict=True)
        if wanted(header, partial(column, trail, SAMPLE_ROWS))
    }
    return make_table(file, headers, cells, np.arange(len(records)) + 1, [note])


def _unescaped(name: str) -> str:
    """Microsoft's tools write a space in a name as _x0020_."""
    return re.sub(r"_x(00[2-7][0-9A-Fa-f])_", lambda code: chr(int(code[1], 16)), name)
