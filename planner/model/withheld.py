"""Why a figure is null for privacy's sake, as against there being none. `privacy/groups.py` decides."""

from typing import Literal, Protocol, TypeAlias

# "few_places" takes all of a group's minutes. "subtraction" takes only what adds up over calls: means and curves.
Withheld: TypeAlias = Literal["few_places", "subtraction"]

WHY_WITHHELD: dict[Withheld, str] = {
    "few_places": "its calls come from too few places to hide any one home",
    "subtraction": "subtracting it from other figures would give one for too few places to hide any one home",
}
WITHHELD_NOTE = (
    "A figure is withheld where its calls come from too few places to hide any one home, or where subtracting it from "
    "others would give such a figure. Verdicts rest on the true figures."
)
ONLY_IF_SET = {"only_if_set": True}  # as a field's metadata: JSON has no key for it while it is None
NOT_IN_JSON = {"in_json": False}  # likewise: it never has


class HasMinutes(Protocol):
    """Figures with some of `mean_minutes`, `median_minutes` and `p90_minutes`."""

    @property
    def withheld(self) -> Withheld | None: ...


def is_withheld(figures: HasMinutes, key: str) -> bool:
    """Whether that one of their minutes is None for privacy's sake, and not because no unit ever arrives."""
    if figures.withheld == "subtraction":
        return key == "mean_minutes"
    return figures.withheld == "few_places"
