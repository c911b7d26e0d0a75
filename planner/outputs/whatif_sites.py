"""What a search for sites adds to a what-if: its files, and its part of the map."""

from collections.abc import Sequence
from pathlib import Path
from string import ascii_uppercase
from typing import Any, NamedTuple

import numpy as np
import shapely

from planner.arrays import Floats, Ints
from planner.network.graph import Network
from planner.outputs.geojson import write_geojson
from planner.outputs.layers import Layer
from planner.outputs.sheets import write_csv
from planner.scenarios.sites.gain_map import between
from planner.scenarios.sites.results import FoundSites, GainMap
from planner.scenarios.sites.words import points, title_in_words

FIELDS = {
    "name": str,
    "chosen": bool,
    "lon": float,
    "lat": float,
    "gain": float,
    "on_time": float,
    "adds": float,
    "unit_hours_per_week": float,
    "instead_of": str,
    "metres_away": float,
}
DECIMALS = 6
GREENS = ("#e3f3d9", "#b9e2ac", "#84c987", "#46a566", "#14743f")
ORANGES = ("#fdebd0", "#f9cf99")
ROUND_STEPS = (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8)  # times a power of ten
LEAST_STEP = 1e-4  # of the key: a hundredth of a point


class GainBands(NamedTuple):
    of_node: Ints  # 0 is unpainted, and each other band has the entry of `key` before it
    key: list[tuple[str, str]]  # the least gain or loss in points, and the colour


def write_sites(found: FoundSites, folder: Path) -> None:
    rows: list[tuple[Any, ...]] = []
    for site in found.chosen:
        shares = np.round([site.gain, site.on_time, site.adds], DECIMALS).tolist()
        rows.append((site.id, True, site.lon, site.lat, *shares, site.unit_hours_per_week, None, None))
    for other in found.alternatives:
        shares = np.round([other.gain, other.on_time], DECIMALS).tolist()
        rows.append((other.id, False, other.lon, other.lat, *shares, None, None, other.instead_of, other.metres_away))
    write_csv(folder / "sites.csv", list(FIELDS), rows)
    shapes = [shapely.Point(site.lon, site.lat) for site in (*found.chosen, *found.alternatives)]
    write_geojson(folder / "sites.geojson", Layer(FIELDS | {"id": str}, [(*row, row[0]) for row in rows], shapes))

    places = found.gain_map.places
    estimates = [(gain, number) for number, (_, _, gain) in enumerate(places, 1)]
    shapes = [shapely.Point(lon, lat) for lon, lat, _ in places]
    write_geojson(folder / "site-gains.geojson", Layer({"estimated_gain": float, "id": int}, estimates, shapes))


def gain_bands(network: Network, mapped: GainMap) -> GainBands:
    """Gains in even steps of a round size; and likewise losses, which only a station that moves can have."""
    lon, lat, known = np.array(mapped.places).T
    gain = between(network.to_xy(lon, lat), known, network.xy)
    losses, gains = _bands(-gain, ORANGES, "−"), _bands(gain, GREENS, "+")
    of_node = np.where(losses.of_node > 0, len(losses.key) + 1 - losses.of_node, 0)  # the worst loss leads the key
    of_node = np.where(gains.of_node > 0, len(losses.key) + gains.of_node, of_node)
    return GainBands(of_node, [*reversed(losses.key), *gains.key])


def _bands(size: Floats, colours: Sequence[str], sign: str) -> GainBands:
    step = _round_step(max(size.max() / (len(colours) + 1), LEAST_STEP))
    of_node = np.clip(size // step, 0, len(colours)).astype(np.int64)
    key = [(f"{sign}{100 * step * band:.3g}", colours[band - 1]) for band in range(1, of_node.max() + 1)]
    return GainBands(of_node, key)


def _round_step(at_most: float) -> float:
    power = 10.0 ** np.floor(np.log10(at_most) + 1e-9)
    return float(max(step * power for step in ROUND_STEPS if step * power <= at_most * (1 + 1e-6)))


def page_data(found: FoundSites, bands: GainBands) -> dict[str, Any]:
    """Its marks are in the order of the rows of whatif-sites.html."""
    marks = []
    for number, site in enumerate(found.chosen, 1):
        star = f"★{number}" if len(found.chosen) > 1 else "★"
        facts = [("Adds", f"{points(site.adds)} points"), ("Unit-hours a week", f"{site.unit_hours_per_week:,.0f}")]
        marks.append({"label": star, "chosen": True, "name": site.id, "at": [site.lat, site.lon], "facts": facts})
    for letter, other in zip(ascii_uppercase, found.alternatives, strict=False):
        facts = [
            ("Instead of", other.instead_of or found.relocated or ""),
            ("Replayed gain", f"{points(other.gain)} points"),
            ("Against the best", f"{points(other.gain - found.gain)} points"),
        ]
        marks.append({"label": letter, "chosen": False, "name": other.id, "at": [other.lat, other.lon], "facts": facts})
    return {"title": title_in_words(found), "marks": marks, "colours": [int(colour[1:], 16) for _, colour in bands.key]}
