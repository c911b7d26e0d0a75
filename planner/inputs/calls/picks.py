"""The columns that have been taken so far, and why."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from planner.inputs.calls import forms
from planner.inputs.calls.clocks import Clocks
from planner.inputs.columns import candidates
from planner.inputs.tables.table import Table
from planner.model.choices import Basis

SECTION = "[calls.columns]"
BY_WORDS = "the words in its header"
BY_ORDER = "the order of the times in each row"
BY_FORM = "the form of its values"
Given = Mapping[str, str | None]


@dataclass
class Picks:
    table: Table
    given: Given
    # Our name to the file's; a time of day with dates of its own also has "<stage> date".
    columns: dict[str, str] = field(default_factory=dict)
    guessed: dict[str, str] = field(default_factory=dict)  # the roles that no known name gave, and what gave them
    questions: dict[str, str] = field(default_factory=dict)  # by role; several may share one
    evidence: dict[str, list[str]] = field(default_factory=dict)  # by role, beside what every column has
    passed_over: dict[str, dict[str, str]] = field(default_factory=dict)  # by role: a header, and why it lost
    units: dict[str, str] = field(default_factory=dict)  # of each duration
    later_received: str | None = None  # fills the gaps in an earlier column

    @cached_property
    def clocks(self) -> Clocks:
        return Clocks(self.table)

    @cached_property
    def clock_headers(self) -> list[str]:
        return [header for header, cells in self.table.cells.items() if forms.holds_clocks(header, cells)]

    def is_open(self, role: str) -> bool:
        return role not in self.columns and self.given[role] is None

    def free(self, headers: Sequence[str] | None = None) -> list[str]:
        taken = set(self.columns.values())
        return [header for header in (self.table.cells if headers is None else headers) if header not in taken]

    def named(self, names: Sequence[str]) -> list[str]:
        """The free headers that have one of the names, likeliest first."""
        return candidates(self.free(), names)

    def take(self, role: str, header: str, guessed_from: str = "") -> None:
        self.columns[role] = header
        self.guessed.pop(role, None)
        if guessed_from:
            self.guessed[role] = guessed_from

    def give_up(self, role: str, why: str) -> str:
        """Free the role's column, which stays a runner-up."""
        header = self.columns.pop(role)
        self.columns.pop(f"{role} date", None)
        self.guessed.pop(role, None)
        self.pass_over(role, header, why)
        return header

    def pass_over(self, role: str, header: str, why: str) -> None:
        self.passed_over.setdefault(role, {}).setdefault(header, why)

    def add_evidence(self, role: str, sentence: str) -> None:
        self.evidence.setdefault(role, []).append(sentence)

    def basis(self, role: str) -> Basis:
        if self.given.get(key_of(role)) is not None:
            return "given"
        if role not in self.guessed:
            return "name" if role in self.columns else "values"
        return "words" if self.guessed[role] == BY_WORDS else "values"


def key_of(role: str) -> str:
    """Its key under [calls.columns]."""
    return "date" if role == "received date" else role
