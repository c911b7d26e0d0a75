"""Keeps the markers and names of a drawn map off each other, as map-room.js does on a map that zooms."""

import math
import unicodedata
from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeAlias

Point: TypeAlias = tuple[float, float]
FONT_SIZE, LINE = 10.5, 12  # as in document.css
LONGEST_LABEL = 22
FURTHEST_STEP = 24
SIDES = (0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, 1), (1, -1), (-1, -1)  # below, above, beside, at the corners


class Box(NamedTuple):
    """By its centre."""

    x: float
    y: float
    width: float
    height: float

    def overlaps(self, other: "Box") -> bool:
        across, down = (self.width + other.width) / 2, (self.height + other.height) / 2
        return abs(self.x - other.x) < across and abs(self.y - other.y) < down

    def at(self, x: float, y: float) -> "Box":
        return self._replace(x=x, y=y)


class Label(NamedTuple):
    text: str
    x: float  # the middle of its first baseline
    y: float


class Room:
    """First come, first placed."""

    def __init__(self, width: float, height: float) -> None:
        self._width, self._height = width, height
        self._taken: list[Box] = []

    def place_markers(self, wanted: Sequence[Box]) -> list[Box]:
        """All that are free to stay do so. Each of the others then takes the nearest room, if there is any."""
        placed = list(wanted)
        crowded_out = [index for index, box in enumerate(wanted) if self._take([box]) is None]
        for index in crowded_out:
            placed[index] = self._take(list(_steps_aside(wanted[index]))) or wanted[index]
        return placed

    def name(self, marker: Box, *texts: str) -> Label | None:
        """The first of the texts that fits on some side of the marker."""
        for text in map(_shortened, filter(None, texts)):
            box = Box(0, 0, _text_width(text), LINE)
            across, down = (marker.width + box.width) / 2 + 1, (marker.height + box.height) / 2 + 0.5
            if found := self._take([box.at(marker.x + right * across, marker.y + low * down) for right, low in SIDES]):
                return _label(text, found)
        return None

    def caption(self, at: Point, text: str, second_line: str = "") -> Label | None:
        """As near to the point as it fits."""
        text = _shortened(text)
        box = Box(*at, max(_text_width(text), _text_width(second_line)), LINE * (2 if second_line else 1))
        found = self._take([box, *_steps_aside(box)])
        return found and _label(text, found)

    def _take(self, choices: Sequence[Box]) -> Box | None:
        for box in choices:
            if self._is_inside(box) and not any(map(box.overlaps, self._taken)):
                self._taken.append(box)
                return box
        return None

    def _is_inside(self, box: Box) -> bool:
        return min(box.x, self._width - box.x) >= box.width / 2 and min(box.y, self._height - box.y) >= box.height / 2


def _steps_aside(box: Box) -> Iterator[Box]:
    """The shortest first."""
    for length in range(2, FURTHEST_STEP + 1, 2):
        for turn in range(12):
            angle = turn * math.tau / 12
            yield box.at(round(box.x + length * math.sin(angle), 1), round(box.y - length * math.cos(angle), 1))


def _shortened(text: str) -> str:
    return text if len(text) <= LONGEST_LABEL else f"{text[: LONGEST_LABEL - 1]}…"


def _label(text: str, box: Box) -> Label:
    return Label(text, round(box.x, 1), round(box.y - box.height / 2 + LINE - 2.5, 1))


def _text_width(text: str) -> float:
    """The reader's font is not known, so this is for a wide one, in bold."""

    def ems(letter: str) -> float:
        if letter in "mwMW…" or unicodedata.east_asian_width(letter) in "WF":
            return 1.05
        if letter in " fijlrtI.,'-()":
            return 0.42
        return 0.78 if letter.isupper() else 0.69

    return FONT_SIZE * sum(map(ems, text))
