"""The areas that a contract judges apart."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from shapely import MultiPolygon


@dataclass(frozen=True)
class Zone:
    name: str
    shape: "MultiPolygon"  # valid, in WGS 84
