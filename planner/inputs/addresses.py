"""What addresses are matched against: the roads' names and ranges, and any file of address points."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from planner.arrays import Floats, Ints, Texts
from planner.config import Config
from planner.inputs.columns import candidates
from planner.inputs.coordinates import POSITION_NAMES
from planner.inputs.position_columns import position_columns
from planner.inputs.positions import read_positions
from planner.inputs.roads import read_lines
from planner.inputs.roads.fields import STREET_NAMES, house_number, street_names, zones
from planner.inputs.roads.lines import Lines, counted, each_distinct
from planner.inputs.tables import Table, read_table
from planner.model.records import Note

NUMBER = ("add number", "(address|addr|add|house|street|st|site)(number|num|no|nbr)", "addr housenumber|number|hn|hnr")
ADDRESS = ("(full|site|street|situs|complete)(address|addr|add)", "address(full|line1|1)?|addr")


@dataclass(frozen=True, eq=False)
class AddressIndex:
    """Named lines with their house numbers. An address point is a line of one vertex."""

    lon: Floats  # one entry a vertex, line after line
    lat: Floats
    line: Ints
    street: Texts  # from here on, one entry a line
    numbers: Floats  # left from, left to, right from, right to; NaN where there are none
    zone: Texts  # towns and postcodes, between commas
    notes: tuple[Note, ...] = ()


def read_address_index(config: Config) -> AddressIndex | None:
    """None where the roads have no names and there are no address points."""
    roads = read_lines(config.roads)
    index = _of_roads(roads)
    if config.calls.address_points:
        sample = np.column_stack([roads.lon, roads.lat])[roads.starts[:: 1 + len(roads.lon) // 20_000]]
        points = _of_points(config.calls.address_points, config.calls.crs, sample)
        index = _joined(index, points)
    return index if len(index.street) else None


def _joined(a: AddressIndex, b: AddressIndex) -> AddressIndex:
    return AddressIndex(
        np.r_[a.lon, b.lon], np.r_[a.lat, b.lat], np.r_[a.line, b.line + len(a.street)], np.r_[a.street, b.street],
        np.r_[a.numbers, b.numbers], np.r_[a.zone, b.zone], a.notes + b.notes,
    )  # fmt: skip


def _of_roads(roads: Lines) -> AddressIndex:
    count = len(roads.name)
    vertex = np.isfinite(roads.lon) & (roads.name != "")[roads.line]
    kept, line = np.unique(roads.line[vertex], return_inverse=True)
    numbers = np.full((count, 4), np.nan) if roads.numbers is None else roads.numbers
    zone = np.full(count, "", object) if roads.zone is None else roads.zone
    return AddressIndex(roads.lon[vertex], roads.lat[vertex], line, roads.name[kept], numbers[kept], zone[kept])


def _of_points(path: Path, crs: str | None, roads_lonlat: Floats) -> AddressIndex:
    known = [name for names in (NUMBER, ADDRESS, *STREET_NAMES.values(), *POSITION_NAMES.values()) for name in names]
    table = read_table(path, wanted=lambda header: bool(candidates([header], known)))
    columns = position_columns(table, {}, "[calls]")
    if not columns:
        raise table.error("has no positions", "Give the address points columns named lon and lat.")
    number, street = _addresses(table)
    places = read_positions(table, columns, crs=crs, section="[calls]", roads_lonlat=roads_lonlat)
    usable = np.isfinite(places.lon) & np.isfinite(number) & (street != "")
    if not usable.any():
        cause = "has no address with a number, a street and a position near the roads"
        raise table.error(cause, "Check that [calls] address_points and the roads are of the same place.")
    zone = zones({header: table.text(header) for header in candidates(table.cells, STREET_NAMES["zone"])}, len(table))
    lacking = "{} address points lack a number, a street or a position near the roads, and are left out."
    notes = (
        *table.notes,
        *counted("read", usable.sum(), f"Read {{}} address points from {path.name}."),
        *counted("warning" if usable.mean() < 0.9 else "read", (~usable).sum(), lacking),
        *counted("warning", places.repaired.sum(), "{} address points had swapped axes or a like slip, now corrected."),
    )
    return AddressIndex(
        places.lon[usable], places.lat[usable], np.arange(usable.sum()), street[usable],
        np.repeat(number[usable, None], 4, axis=1), zone[usable], notes,
    )  # fmt: skip


def _addresses(table: Table) -> tuple[Floats, Texts]:
    """House numbers and streets, from columns of their own or from whole addresses."""
    names = [name for names in STREET_NAMES.values() for name in names]
    street = street_names({header: table.text(header) for header in candidates(table.cells, names)}, len(table))
    if (numbers := candidates(table.cells, NUMBER)) and (street != "").any():
        return each_distinct(table.text(numbers[0]), house_number, float), street
    if whole := candidates(table.cells, ADDRESS):
        street = table.text(whole[0])
    elif not (street != "").any():
        raise table.error("has no addresses", "Give it a column named address, or two named number and street.")
    return each_distinct(street, house_number, float), each_distinct(street, _without_number)


def _without_number(address: str) -> str:
    return re.sub(r"^\d\S*\s+(1/2\s+)?|,.*", "", address)
