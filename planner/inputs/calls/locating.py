"""A position for each call: the logged one, unless it is a geocoder's default, or else its address's."""

import re
from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from planner.arrays import Bools, Floats, Ints, Texts
from planner.inputs.calls.ledger import Ledger
from planner.inputs.positions import Positions, in_space, near_roads
from planner.inputs.tables.table import Table, texts
from planner.inputs.values import as_labels
from planner.model.records import Note

Geocode = Callable[[Texts], Floats]
PILE_CALLS = 10
PILE_BLOCKS = 8  # a nursing home or a mall has a few spellings of its address, not this many
IGNORE_METRES = 15
CROSSING = re.compile(r"[&/@\\]| and | at ")
STREET = (
    r"\w +(st|street|rd|road|ave?|avenue|dr|drive|ln|lane|blvd|way|wy|pl|ct|cir|ter|trl|pike|pk|pkwy|hwy)\b"
    r"|\b(rt|route|hwy|sr|us|i)\W?\d"
)
FILLER = re.compile(r"\b(block|blk|of|[nsew]|north|south|east|west)\b")


def locate(
    rows: Ints,
    positions: Positions,
    ledger: Ledger,
    ignore_points: Sequence[tuple[float, float]],
    geocode: Geocode | None,
    roads_lonlat: Floats | None,
) -> tuple[Floats, Floats, list[Note]]:
    """`rows` has one row for each call. Every call left without a position is entered in the ledger."""
    table, lon, lat = ledger.table, positions.lon[rows], positions.lat[rows]
    faults = {reason: mask[rows] for reason, mask in positions.faults.items()}
    faults["default_point"], notes = _default_points(table, rows, lon, lat)
    for point in ignore_points:
        metres = 1000 * np.linalg.norm(in_space(lon, lat) - in_space(*np.array([point]).T), axis=1)
        faults["default_point"] |= metres <= IGNORE_METRES
    lon[faults["default_point"]] = lat[faults["default_point"]] = np.nan
    notes += _unexplained_pile(table, rows, lon, lat)

    addresses = _addresses(table, rows[faults["no_position"]])
    asked = np.flatnonzero(faults["no_position"])[addresses != ""]
    if len(asked) and geocode:
        index, different = pd.factorize(addresses[addresses != ""])
        found = np.asarray(geocode(np.asarray(different, dtype=object)), float)[index]
        matched = near_roads(roads_lonlat)(found[:, 0], found[:, 1])
        lon[asked[matched]], lat[asked[matched]] = found[matched].T
        faults["no_position"][asked] = False
        ledger.flag("not_geocoded", rows[asked[~matched]])
        text = f"Geocoded {matched.sum():,} of {len(asked):,} calls by address ({matched.mean():.1%})."
        notes.append(Note("measured" if matched.mean() >= 0.9 else "warning", text))
    for reason, mask in faults.items():
        ledger.flag(reason, rows[mask])
    ledger.flag("position_repaired", rows[positions.repaired[rows]])
    return lon, lat, notes


def _addresses(table: Table, rows: Ints) -> Texts:
    if "address" not in table.cells:
        return np.full(len(rows), "", dtype=object)
    return texts(as_labels(table.cells["address"].take(rows)))


def _points(lon: Floats, lat: Floats) -> tuple[Ints, Ints]:
    """The number of each call's point (-1 without one), and the calls at each point."""
    point, _ = pd.factorize(lon.round(6) + 1j * lat.round(6))
    return point, np.bincount(point[point >= 0], minlength=1)


def _default_points(table: Table, rows: Ints, lon: Floats, lat: Floats) -> tuple[Bools, list[Note]]:
    """A geocoder that fails puts unrelated addresses on one point, such as the centre of the city."""
    point, sizes = _points(lon, lat)
    piled = np.flatnonzero((point >= 0) & (sizes[point] >= PILE_CALLS))
    index, addresses = pd.factorize(_addresses(table, rows[piled]))
    block, _ = pd.factorize(np.array([_block(address) for address in addresses], dtype=object))
    blocks = pd.DataFrame({"point": point[piled], "block": block[index]}).value_counts().groupby("point")
    mixed = (blocks.size() >= PILE_BLOCKS) & (blocks.max() < 0.5 * blocks.sum())
    default = np.isin(point, mixed.index[mixed])
    rounded = np.allclose(lon[default], lon[default].round(3), rtol=0, atol=1e-9)
    if mixed.sum() > 5 and (rounded or default.sum() > 0.5 * (point >= 0).sum()):
        text = (
            "Many calls share their point with other addresses, so positions look rounded or moved to "
            "the centres of zones. They are used as they are; drive times are only as good as that."
        )
        return np.zeros(len(rows), bool), [Note("warning", text)]
    return default, []


def _block(address: str) -> str:
    """An address without what varies within one building: its hundred block and its street's first word.

    A crossing has the first word of each street.
    """
    streets = CROSSING.split(FILLER.sub("", address.casefold()))
    if len(streets) > 1 and re.search(STREET, streets[1]) and not re.match(r"\W*\d+[a-z]? +\w+ +\w", streets[0]):
        return "&".join(sorted("".join(re.findall(r"\w+", street)[:1]) for street in streets[:2]))
    words = re.findall(r"\w+", FILLER.sub("", address.casefold()))
    number = re.fullmatch(r"(\d+)[a-z]?", words[0]) if words else None
    return " ".join([number[1][:-2], *words[1:2]] if number else words[:1])


def _unexplained_pile(table: Table, rows: Ints, lon: Floats, lat: Floats) -> list[Note]:
    """Without addresses, a default point cannot be told from a busy building, so it is kept."""
    point, sizes = _points(lon, lat)
    top = int(np.argmax(sizes))
    runner_up = np.delete(sizes, top).max(initial=0)
    if not runner_up or sizes[top] < max(2 * PILE_CALLS, 0.03 * sizes.sum(), 4 * runner_up):
        return []
    pile = rows[point == top]
    if pd.Series(_addresses(table, pile)).str.match(r"\d").mean() > 0.5:
        return []
    text = (
        f"{sizes[top]:,} calls ({sizes[top] / sizes.sum():.0%}) lie on one point, that of row "
        f"{table.rows[pile.min()]}, and are kept. If it is a geocoder's default point and not a busy "
        "building, add it to [calls] ignore_points."
    )
    return [Note("warning", text)]
