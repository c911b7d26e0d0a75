"""The ways in which an address might be meant."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from planner.inputs.geocoding.street_names import simplify, words
from planner.inputs.roads.fields import house_number

LONGEST = 300  # characters; a longer cell is a narrative
JOINT = re.compile(r" ?[/\\&@+]+ ?| (?:and|at|x) ")
BLOCK = re.compile(r"(\d{1,7})[ -]?(?:block|blk|bl|bk)\b(?: of)?(?: blk)? (.+)")
MASKED = re.compile(r"(\d{0,5})([x*]{2,3})(?: (?:block|blk)(?: of)?)? (.+)")
SPAN = re.compile(r"(\d{1,7}) ?- ?(\d{1,7})(?: (?:block|blk)(?: of)?)? (.+)")
NUMBER = re.compile(r"(\d{1,7})(?:-?[a-z]\b)? (.+)")
HALF = re.compile(r"(?<=\d)(?: ?½|[ -]1/2\b)")  # it would be taken for the stroke between two streets
NUMBER_LAST = re.compile(r"(\D+) (\d{1,4}) ?[a-z]?")


class House(NamedTuple):
    low: float  # a single number, or the ends of a block
    high: float
    street: tuple[str, ...]  # the town may follow
    elsewhere: tuple[str, ...]  # the words of the address's other parts


class Corner(NamedTuple):
    first: tuple[str, ...]
    second: tuple[str, ...]
    elsewhere: tuple[str, ...]


def readings(address: str) -> Iterator[House | Corner]:
    """Likeliest first. Any part between commas may be the address, since a place's name may lead."""
    whole = simplify(HALF.sub("", address[:LONGEST]))
    parts = [part.strip() for part in re.split(r"[,;:()]| - (?=\D)", whole)]
    for index, part in enumerate(parts):
        elsewhere = words(" ".join(parts[index + 1 :]))
        part = re.sub(r"^(corner|intersection) of ", "", part)
        joints = list(JOINT.finditer(part))[:4]
        for joint in joints:
            first, rest = words(part[: joint.start()]), part[joint.end() :]
            for second in dict.fromkeys([rest, JOINT.split(rest)[0]]):
                yield Corner(first, words(second), elsewhere)
        for text in (part, *(part[: joint.start()] for joint in joints[:1])):
            for low, high, street in _numbers(text):
                yield House(low, high, words(street), elsewhere)


def _numbers(text: str) -> Iterator[tuple[float, float, str]]:
    if found := BLOCK.fullmatch(text):
        number = int(found[1])
        yield number, number // 100 * 100 + 99, found[2]
    elif found := MASKED.fullmatch(text):
        size = 10 ** len(found[2])
        yield int(found[1] or 0) * size, (int(found[1] or 0) + 1) * size - 1, found[3]
    elif found := SPAN.fullmatch(text):
        yield house_number(text), house_number(text), found[3]
        if 0 < int(found[2]) - int(found[1]) <= 100:
            yield int(found[1]), int(found[2]), found[3]
    elif found := NUMBER.fullmatch(text):
        yield int(found[1]), int(found[1]), found[2]
    elif found := NUMBER_LAST.fullmatch(text):
        yield int(found[2]), int(found[2]), found[1]
