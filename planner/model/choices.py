"""Why a reader took each column, and what else it might have taken."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

# The configuration; a known name; the words in the header; what the column holds.
Basis = Literal["given", "name", "words", "values"]
LEAST_STAKE = 0.01


@dataclass(frozen=True)
class RunnerUp:
    column: str  # "" for none at all
    evidence: tuple[str, ...] = ()  # for it, and why it lost


@dataclass(frozen=True)
class Choice:
    """One role in one file. Its sentences give counts and usual values, and never a cell of a call."""

    section: str  # of the configuration, such as "calls.columns"
    key: str  # the one there that settles it, such as "received"
    file: str
    column: str  # "" where none was taken
    basis: Basis
    evidence: tuple[str, ...] = ()
    runners_up: tuple[RunnerUp, ...] = ()  # the likeliest first
    question: str = ""  # for the analyst, where names and values disagree, or cannot tell
    stake: float = 0.0  # roughly the share of calls whose figures change if the first runner-up is right
    if_wrong: str = ""  # that change, in a sentence


def worth_checking(choices: Iterable[Choice], most: int = 4) -> list[Choice]:
    """The few that would most change the result if wrong. Two with one consequence, as lon and lat, count once."""
    by_consequence: dict[tuple[str, str], Choice] = {}
    for choice in sorted(choices, key=lambda choice: (not choice.question, -choice.stake)):
        if choice.question or choice.stake >= LEAST_STAKE:
            by_consequence.setdefault((choice.file, choice.question or choice.if_wrong), choice)
    return list(by_consequence.values())[:most]
