"""What the pages say of a contract's zones."""

from collections.abc import Sequence

import shapely

from planner.model.verdict import RequirementResult, Verdict, worst
from planner.model.zones import Zone

Look = tuple[str, str]
# Okabe and Ito's colours, and an outline's dashes for readers who cannot tell them apart.
LOOKS: dict[Verdict | None, Look] = {
    "met": ("#009e73", ""),
    "close": ("#c98a00", "9 5"),
    "missed": ("#c43c00", "2 5"),
    None: ("#7f8a94", "12 4 2 4"),
}


def zone_verdicts(zones: Sequence[Zone], results: Sequence[RequirementResult]) -> list[Verdict | None]:
    """For each zone, the worst of the requirements that name it; None where none does."""
    names = {zone.name for zone in zones}

    def is_in(name: str, judged: str) -> bool:
        return name == judged if judged in names else f" + {name} + " in f" + {judged} + "

    own = ([(r.verdict, r.room, r.name) for r in results if is_in(zone.name, r.zone)] for zone in zones)
    return [worst(parts)[0] if parts else None for parts in own]


def label_point(shape: shapely.Geometry) -> tuple[float, float]:
    """Well inside the shape."""
    x, y = shapely.get_coordinates(shapely.maximum_inscribed_circle(shape, shape.area**0.5 / 30))[0]
    return float(x), float(y)
