"""Dispatch codes of the Medical Priority Dispatch System: protocol, level, number and suffix."""

import re
from collections.abc import Container, Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Generic, TypeVar

import numpy as np

from planner.arrays import Bools, Texts
from planner.config.policy import Grouping
from planner.errors import InputError

Value = TypeVar("Value")
_GAP = r"[\s._/\-‐‑–—]*"
_CODE = re.compile(
    rf"0?([0-9]{{1,3}}){_GAP}(alpha|bravo|charlie|delta|echo|omega|[a-eoω]){_GAP}"
    rf"(?:0?([0-9]{{1,2}})(?:([a-z]{{2}})|{_GAP}([a-z]))?(?:[\s:(\-–—]+(?=.*[a-z]).+)?)?"
)
_PARTS = {"protocol": 1, "level": 2, "determinant": 3, "suffix": 4}


@lru_cache(maxsize=2**14)
def _parts(code: str) -> tuple[str, ...]:
    """("27", "D", "03", "S"), or as many of these as are given. Empty for any other call type."""
    if not (found := _CODE.fullmatch(code.strip().casefold())):
        return ()
    protocol, level, number, suffix = found[1], found[2][0], found[3], found[4] or found[5]
    parts = (f"{int(protocol):02}", level.replace("ω", "o"), number and f"{int(number):02}", suffix)
    return tuple(part.upper() for part in parts if part)


def standard_code(code: str, group_by: Grouping = "suffix") -> str:
    """9E1 and 9-E-1 as 09E01, or as their level 09E or protocol 09. Other call types are kept as they are."""
    return "".join(_parts(code)[: _PARTS[group_by]]) or code


def dashed(code: str) -> str:
    """09-E-01, which no spreadsheet takes for a number. Empty for other call types."""
    return "-".join(_parts(code))


def code_key(code: str) -> str:
    """What all spellings of a code share."""
    key = "".join(_parts(code)) or " ".join(code.split()).casefold()
    return key.zfill(2) if key.isdigit() else key


class CodeTable(Generic[Value]):
    """Values for codes, levels or protocols. The most exact entry for a code wins."""

    def __init__(self, entries: Mapping[str, Value], where: str = "") -> None:
        self._entries: dict[str, tuple[str, Value]] = {}
        for code, value in entries.items():
            first, held = self._entries.setdefault(code_key(code), (code, value))
            if held != value:
                raise InputError(f"{first!r} and {code!r} are one code, and differ", "Keep one.", where=where)

    def get(self, code: str) -> Value | None:
        return next((self._entries[key][1] for key in _widening(code) if key in self._entries), None)

    def unused(self, codes: Iterable[str]) -> list[str]:
        """The entries that cover none of the codes."""
        keys = {key for code in codes for key in _widening(code)}
        return [code for key, (code, _) in self._entries.items() if key not in keys]


def wider_entries(code: str, keys: Container[str]) -> int:
    """How many of those `code_key`s cover the code without being its own: its determinant, level or protocol."""
    return sum(key in keys for key in _widening(code)[1:])


def _widening(code: str) -> list[str]:
    parts = _parts(code)
    return ["".join(parts[:length]) for length in range(len(parts), 0, -1)] or [code_key(code)]


def covers(patterns: Sequence[str], code: str) -> bool:
    """Whether a response's `codes` take that one, which a log might write as 09E01 or as 9E1."""
    shortest = "".join(part.lstrip("0") for part in _parts(code)) or code
    return bool(matching_codes(patterns, np.array([code, shortest], object)).any())


def matching_codes(patterns: Sequence[str], codes: Texts) -> Bools:
    """As labels; and a dispatch code may also be named in any other spelling, or by its level or protocol."""
    if not patterns:
        return np.ones(len(codes), bool)
    values, index = np.unique(codes.astype(str), return_inverse=True)
    named = among(values, [pattern for pattern in patterns if not pattern.endswith("*")])
    return (named | matching_labels(patterns, values))[index]


def matching_labels(patterns: Sequence[str], labels: Texts) -> Bools:
    """Case and spaces do not matter, nor the hyphens of a code such as 9-E-1. No pattern at all takes every label."""
    if not patterns:
        return np.ones(len(labels), bool)
    values, index = np.unique(labels.astype(str), return_inverse=True)
    keys = [_label_key(pattern) for pattern in patterns]
    whole, starts = set(keys), tuple(key[:-1] for key in keys if key.endswith("*"))
    return np.array([key in whole or key.startswith(starts) for key in map(_label_key, values.tolist())], bool)[index]


def _label_key(label: str) -> str:
    key = "".join(label.casefold().replace("-", "").split())
    is_determinant = key.lstrip("0")[:1].isdigit() and not key.isdigit()
    return key.lstrip("0") if is_determinant else key


def among(codes: Texts, listed: Iterable[str]) -> Bools:
    """Which codes a list names, themselves or by their level or protocol."""
    table = CodeTable(dict.fromkeys(listed, True))
    return np.array([bool(table.get(code)) for code in codes], bool)
