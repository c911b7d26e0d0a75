"""Split written times into numbers.

A column has millions of values but few shapes, such as "00/00/0000 0:00 PM". Each shape is matched
once, and the digits are then picked from all its values together.
"""

import re

import numpy as np
import pyarrow as pa

from planner.arrays import Ints
from planner.inputs.tables.table import Cells

MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
NAME = rf"(?P<name>{'|'.join(MONTHS)})[a-z]{{0,6}}\.?"
WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +)?"
DAY = r"(?P<day>00?)(?:st|nd|rd|th)?"
YEAR = r"(?P<year>0000|00)"
DATES = (
    rf"(?P<year>0000)[-/. ](?:(?P<month>00?)|{NAME})[-/. ]{DAY}",
    rf"(?P<first>00?)(?:[-/]|\. ?)(?P<second>00?)(?:[-/]|\. ?){YEAR}",
    rf"{DAY}[-/. ]*{NAME}[-/, ]*{YEAR}",
    rf"{NAME}[-/ ]*{DAY}[-/, ]+{YEAR}",
)
COMPACT_DATE = r"(?P<year>0000)(?P<month>00)(?P<day>00)"
HALF = r" *(?:(?P<half>[ap])\.? ?(?:m\.?)?|hrs?|h|uhr)?"
SECONDS = r"(?P<seconds>00)(?:[.,:](?P<tenths>0)0*)?"
CLOCK = rf"(?P<hour>00?)(?:[:h]|\.(?=00\.00)|(?<= 0)\.|(?<= 00)\.)(?P<minute>00)(?:[:.]{SECONDS})?{HALF}"
COMPACT_CLOCK = rf"(?P<hour>00)(?P<minute>00)(?:{SECONDS})?{HALF}"
HOUR = r"(?P<hour>00?) *(?P<half>[ap])\.?m\.?"
# An abbreviation such as EST names the local clock, and adds nothing to the study's time zone.
ZONE = (
    r" *(?P<utc>z|utc|gmt)? *(?:(?P<sign>[-+])(?P<zone_hours>00?):?(?P<zone_minutes>00)?)?"
    r"(?: ?[a-z]{1,4}t| ?\([a-z ]+\)| ?\[[a-z_/]+\])?"
)
GAP = r"(?:t|,? +(?:at |- |@ )?|[:_,-])"
FORMS = [
    *(f"{WEEKDAY}{date}(?:{GAP}{clock}{ZONE})?" for clock in (CLOCK, COMPACT_CLOCK, HOUR) for date in DATES),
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


def split_fields(cells: Cells) -> dict[str, Ints]:
    """Each field of each cell, or -1 where it has none.

    Beside the digits, `half` is 0 for AM and 1 for PM, and `sign` is 0 from UTC east and 1 west of it.
    """
    array = cells.cast(pa.large_string()).combine_chunks()
    _, bounds, data = array.buffers()
    starts = np.frombuffer(bounds, np.int64)[array.offset : array.offset + len(array) + 1]
    raw = np.frombuffer(data or b"", np.uint8)
    blanked = np.arange(256, dtype=np.uint8)
    blanked[ord("0") : ord("9") + 1] = ord("0")
    buffers = [None, pa.py_buffer(starts), pa.py_buffer(blanked[raw])]
    shapes = pa.Array.from_buffers(pa.large_binary(), len(array), buffers).dictionary_encode()
    shape = shapes.indices.to_numpy()
    found = [_match(text.decode("latin-1")) for text in shapes.dictionary.to_pylist()]

    fields = {}
    for name in DIGITS + ZONE_DIGITS:
        spans = np.array([_span(match, name) for match in found], np.int8).reshape(-1, 2)
        width = (spans[:, 1] - spans[:, 0])[shape]
        value = np.where(width > 0, 0, -1).astype(np.int16)
        for place in range(width.max(initial=0)):
            digit = raw.take(starts[:-1] + spans[shape, 0] + place, mode="clip") - ord("0")
            value = np.where(place < width, value * 10 + digit, value)
        fields[name] = value
    words = np.array([_words(match) for match in found], np.int8).reshape(-1, 3)[shape]
    fields["month"] = np.maximum(fields["month"], words[:, 0])
    return fields | {"half": words[:, 1], "sign": words[:, 2]}


def _match(shape: str) -> re.Match[str] | None:
    if len(shape) > LONGEST or "0" not in shape:
        return None
    return next(filter(None, (re.fullmatch(form, shape, re.IGNORECASE | re.ASCII) for form in FORMS)), None)


def _span(match: re.Match[str] | None, name: str) -> tuple[int, int]:
    return match.span(name) if match and name in match.re.groupindex else (-1, -1)


def _words(match: re.Match[str] | None) -> tuple[int, int, int]:
    words = {name: word.lower() for name, word in (match.groupdict() if match else {}).items() if word}
    month = MONTHS.index(words["name"]) + 1 if "name" in words else -1
    sign = "+-".find(words.get("sign", "+" if "utc" in words else "?"))
    return month, "ap".find(words.get("half", "?")), sign
