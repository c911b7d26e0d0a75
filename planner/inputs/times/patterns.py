"""Split written times into numbers.

A column has millions of values but few shapes, such as "00/00/0000 0:00 PM". Each shape is matched
once, and the digits are then picked from all its values together. A shape that is not English is
translated first.
"""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from planner.arrays import Ints
from planner.inputs.tables.table import Cells, distinct, matches
from planner.inputs.times.translation import MONTHS, in_english

NAME = rf"(?!marr)(?P<name>{'|'.join(MONTHS)})[a-z]{{0,6}}\.?"  # marraskuu is November in Finland
WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +)?"
DAY = r"(?P<day>00?)(?:st|nd|rd|th)?"
YEAR = r"(?P<year>0000|00)"
DATES = (
    rf"(?P<year>0000)[-/. ](?:(?P<month>00?)|{NAME})[-/. ]{DAY}",
    rf"(?P<first>00?)(?:[-/]|\. ?)(?P<second>00?)(?:[-/]|\. ?){YEAR}",
    rf"{DAY}[-/. ]*{NAME}[-/, ]*{YEAR}",
    rf"{NAME}[-/ ]*{DAY}[-/, ]+{YEAR}",
    rf"(?P<year>0{{2,4}})y(?P<month>00?)-{DAY}",  # as translated
)
COMPACT_DATE = r"(?P<year>0000)(?P<month>00)(?P<day>00)"
HALF = r" *(?:(?P<half>[ap])\.? ?(?:m\.?)?|hrs?|h|uhr)?"
SECONDS = r"(?P<seconds>00)(?:[.,:](?P<tenths>0)0*)?"
CLOCK = rf"(?P<hour>00?)(?:[:h]|\.(?=00\.00)|(?<= 0)\.|(?<= 00)\.)(?P<minute>00)(?:[:.]{SECONDS})?{HALF}"
UNPADDED_CLOCK = rf"(?P<hour>00?):(?P<minute>00?)(?::(?P<seconds>00?))?{HALF}"  # as 8時5分 is
COMPACT_CLOCK = rf"(?P<hour>00)(?P<minute>00)(?:{SECONDS})?{HALF}"
HOUR = r"(?P<hour>00?) *(?P<half>[ap])\.?m\.?"
# An abbreviation such as EST names the local clock, and adds nothing to the study's time zone.
ZONE = (
    r" *(?P<utc>z|utc|gmt)? *(?:(?P<sign>[-+])(?P<zone_hours>00?):?(?P<zone_minutes>00)?)?"
    r"(?: ?[a-z]{1,4}t| ?\([a-z ]+\)| ?\[[a-z_/]+\])?"
)
GAP = r"(?:t|,? +(?:at |- |@ )?|[:_,-])"
FORMS = [
    *(
        f"{WEEKDAY}{date}(?:{GAP}{clock}{ZONE})?"
        for clock in (CLOCK, COMPACT_CLOCK, HOUR, UNPADDED_CLOCK)
        for date in DATES
    ),
    *(f"{CLOCK}{ZONE},? +{date}" for date in DATES),
    f"{WEEKDAY}{NAME} +{DAY} {CLOCK}{ZONE} (?P<year>0000)",
    f"{COMPACT_DATE}(?:{GAP}?{COMPACT_CLOCK}{ZONE})?",
    f"{COMPACT_DATE}{GAP}{CLOCK}{ZONE}",
    f"(?:0 days )?{CLOCK}{ZONE}",
    HOUR,
]
DIGITS = ("year", "month", "day", "first", "second", "hour", "minute", "seconds", "tenths")
ZONE_DIGITS = ("zone_hours", "zone_minutes")
LONGEST = 80
# A time needs no more than this to be worth translating; an address or a narrative seldom has it.
MAY_BE_TIME = re.compile(r"0[:.]00|0 ?h ?0|0 ?[^\x00-\x7f]|^\D{0,14}00?\D{2,20}00(00)?\D{0,4}$|^0000\D+0")


class Layout(NamedTuple):
    spans: dict[str, tuple[int, int]]  # of each field's digits, in bytes
    words: tuple[int, int, int]  # the month, the half of the day, and the offset's sign


def split_fields(cells: Cells) -> dict[str, Ints]:
    """Each field of each cell, or -1 where it has none.

    Beside the digits, `half` is 0 for AM and 1 for PM, and `sign` is 0 from UTC east and 1 west of it.
    """
    array = _with_plain_digits(cells).cast(pa.large_string()).combine_chunks()
    _, bounds, data = array.buffers()
    starts = np.frombuffer(bounds, np.int64)[array.offset : array.offset + len(array) + 1]
    raw = np.frombuffer(data or b"", np.uint8)
    blanked = np.arange(256, dtype=np.uint8)
    blanked[ord("0") : ord("9") + 1] = ord("0")
    buffers = [None, pa.py_buffer(starts), pa.py_buffer(blanked[raw])]
    shapes = pa.Array.from_buffers(pa.large_binary(), len(array), buffers).dictionary_encode()
    shape = shapes.indices.to_numpy()
    found = [_layout(text) for text in shapes.dictionary.to_pylist()]

    fields = {}
    for name in DIGITS + ZONE_DIGITS:
        spans = np.array([layout.spans.get(name, (-1, -1)) for layout in found], np.int16).reshape(-1, 2)
        width = (spans[:, 1] - spans[:, 0])[shape]
        value = np.where(width > 0, 0, -1).astype(np.int16)
        for place in range(width.max(initial=0)):
            digit = raw.take(starts[:-1] + spans[shape, 0] + place, mode="clip") - ord("0")
            value = np.where(place < width, value * 10 + digit, value)
        fields[name] = value
    words = np.array([layout.words for layout in found], np.int8).reshape(-1, 3)[shape]
    fields["month"] = np.maximum(fields["month"], words[:, 0])
    return fields | {"half": words[:, 1], "sign": words[:, 2]}


def _with_plain_digits(cells: Cells) -> Cells:
    """Arabic, Indian, Thai and full-width digits become 0 to 9."""
    if pc.all(pc.string_is_ascii(cells), min_count=0).as_py() or not matches(cells, r"[^\P{Nd}0-9]").any():
        return cells
    values, index = distinct(cells)
    plain = {ord(sign): str(unicodedata.decimal(sign)) for sign in set("".join(values)) if sign.isdecimal()}
    return pa.chunked_array([pa.array([value.translate(plain) for value in values], pa.string()).take(index)])


def _layout(written: bytes) -> Layout:
    if len(written) > 3 * LONGEST or b"0" not in written:
        return Layout({}, _words(None))
    return _known_layout(written)


@lru_cache(maxsize=2**12)
def _known_layout(written: bytes) -> Layout:
    shape = written.decode()
    match = _match(shape)
    if match is None and len(shape) <= LONGEST and MAY_BE_TIME.search(shape):
        match = _match(in_english(shape) or "")
    # The digits keep their order, so the nth of the English shape is the nth of the written one.
    places = [place for place, byte in enumerate(written) if byte == ord("0")]
    if match is None or match.string.count("0") != len(places):
        return Layout({}, _words(None))
    spans = {}
    for name, digits in match.groupdict().items():
        if digits and name in DIGITS + ZONE_DIGITS:
            start = places[match.string.count("0", 0, match.start(name))]
            spans[name] = start, start + len(digits)
    return Layout(spans, _words(match))


def _match(shape: str) -> re.Match[str] | None:
    if len(shape) > LONGEST or not shape.isascii():
        return None
    return next(filter(None, (re.fullmatch(form, shape, re.IGNORECASE | re.ASCII) for form in FORMS)), None)


def _words(match: re.Match[str] | None) -> tuple[int, int, int]:
    words = {name: word.lower() for name, word in (match.groupdict() if match else {}).items() if word}
    month = MONTHS.index(words["name"]) + 1 if "name" in words else -1
    sign = "+-".find(words.get("sign", "+" if "utc" in words else "?"))
    return month, "ap".find(words.get("half", "?")), sign
