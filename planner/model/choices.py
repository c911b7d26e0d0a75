"""Why a reader took each column, and what else it might have taken."""

from dataclasses import dataclass
from typing import Literal

# The configuration; a known name; the words in the header; what the column holds.
Basis = Literal["given", "name", "words", "values"]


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
