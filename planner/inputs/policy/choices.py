"""Cells that hold one of a few words, or a list of names."""

import re
from collections.abc import Callable, Mapping
from os import PathLike
from typing import TypeAlias

import numpy as np

from planner.arrays import Texts
from planner.inputs.tables import read_table
from planner.inputs.tables.table import Cells, Table, distinct, plain
from planner.inputs.values import BLANK, NO, YES, refuse

File: TypeAlias = str | PathLike[str]
Words: TypeAlias = Mapping[str, str]  # our word to a pattern for its other plain spellings
YES_NO: Words = {"yes": YES, "no": NO}


def read_rows(path: File) -> Table:
    table = read_table(path)
    if not len(table):
        raise table.error("has no rows under its header", "Check the export.")
    return table


def word_for(cell: str, words: Words) -> str | None:
    """Our word for a cell; "" if it is blank, and None if it is none of them."""
    forms = (plain(cell), cell.casefold())
    for word, others in words.items():
        if forms[0] and any(re.fullmatch(f"{plain(word)}|{others}", form) for form in forms):
            return word
    return "" if re.match(BLANK, cell, re.IGNORECASE) else None


def each(cells: Cells, convert: Callable[[str], object]) -> Texts:
    """Convert every cell, doing each different one once."""
    values, index = distinct(cells)
    return np.fromiter(map(convert, values), object, len(values))[index]


def read_words(table: Table, header: str, words: Words) -> Texts:
    found = each(table.cells[header], lambda cell: word_for(cell, words))
    refuse_unread(table, header, found, f"Write one of: {', '.join(words)}.")
    return found


def refuse_unread(table: Table, header: str, found: Texts, remedy: str) -> None:
    refuse(table, header, np.array([value is None for value in found], bool), "is not understood", remedy)


def split_list(cell: str) -> list[str]:
    """The items between semicolons, bars or line breaks, or else between commas."""
    items = re.split(r"[;|\r\n]" if re.search(r"[;|\r\n]", cell) else ",", cell)
    return [" ".join(item.split()) for item in items if not re.match(BLANK, item.strip(), re.IGNORECASE)]
