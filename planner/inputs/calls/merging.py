"""Gather the rows of each call, and tell further ambulances from repeated rows."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from planner.arrays import Bools, Floats, Ints
from planner.inputs.positions import Positions, in_space
from planner.inputs.tables.table import Table
from planner.inputs.values import as_labels

# An id that comes again this much later, or later and this far away, has been given to another call.
SAME_CALL_SECONDS = 6 * 3600
SAME_CALL_KM = 2
DOUBTED_SECONDS = 600
DOUBTED_KM = 0.05
SAME_SCENE_SECONDS = 600  # a further vehicle is mostly sent within this time
YEARS_APART = 1e10  # seconds; keeps the places apart on one axis


@dataclass(frozen=True, eq=False)
class Groups:
    """Rows sorted by call, and within a call the ambulances first, by arrival. Calls are in order of time."""

    rows: Ints
    call: Ints  # of each of those rows
    starts: Ints  # where each call begins among them
    duplicates: Ints
    reused_ids: int
    joined_by_nearness: int  # rows without an id that follow another at its place within minutes

    @property
    def leading(self) -> Ints:
        """Each call's first ambulance to arrive."""
        return self.rows[self.starts]

    def first_with(self, has: Bools) -> Ints:
        """Each call's first row that has something, or else its leading row."""
        place = np.where(has[self.rows], np.arange(len(self.rows)), len(self.rows))
        first = np.minimum.reduceat(place, self.starts)
        return self.rows[np.where(first < len(self.rows), first, self.starts)]

    def earliest(self, times: Floats) -> Ints:
        """Each call's row with the least time."""
        least = np.full(len(times), np.nan)
        least[self.rows] = np.fmin.reduceat(times[self.rows], self.starts)[self.call]
        return self.first_with(times == least)


def label_codes(table: Table, role: str) -> Ints:
    """A number for each label, whatever its case; -1 where there is none."""
    if role not in table.cells:
        return np.full(len(table), -1)
    labels = pc.utf8_upper(as_labels(table.cells[role]))
    encoded = pc.if_else(pc.equal(labels, ""), None, labels).combine_chunks().dictionary_encode()
    return pc.fill_null(encoded.indices, -1).to_numpy().astype(np.int64)


def share_received(ids: Ints, *columns: Floats) -> None:
    """Some exports write the call's own time on its first row only."""
    missing = np.isnan(columns[0]) & (ids >= 0)
    if missing.any():
        known = pd.Series(np.where(np.isnan(columns[0]), np.nan, np.arange(len(ids))))
        source = known.groupby(ids).ffill().fillna(known.groupby(ids).bfill()).to_numpy()
        missing &= np.isfinite(source)
        for column in columns:
            column[missing] = column[source[missing].astype(np.int64)]


def group_rows(
    table: Table, rows: Ints, ids: Ints, stages: Mapping[str, Floats], positions: Positions, is_ambulance: Bools
) -> Groups:
    received, units = stages["received"], label_codes(table, "unit")
    key, joined_by_nearness = _call_keys(table, rows, ids, units, stages, positions)

    rows = rows[np.lexsort((received[rows], key[rows]))]
    same, gap = np.diff(key[rows]) == 0, np.diff(received[rows])
    apart = np.linalg.norm(np.diff(in_space(positions.lon[rows], positions.lat[rows]), axis=0), axis=1)
    reused = same & ((gap > SAME_CALL_SECONDS) | ((gap > 0) & (apart > SAME_CALL_KM)))
    if reused.sum() > 0.2 * len(rows):  # the ids say little: rounded by a spreadsheet, or restarted daily
        reused = same & ((gap > DOUBTED_SECONDS) | (apart > DOUBTED_KM))
    new = np.r_[True, ~same | reused]
    # Number the calls by time, and by row where times are equal.
    rank = np.argsort(np.lexsort((np.minimum.reduceat(rows, np.flatnonzero(new)), received[rows[new]])))
    call = rank[np.cumsum(new) - 1]

    unknown = np.full(len(table), np.nan)
    times = [stages.get(role, unknown)[rows] for role in ("cleared", "en_route", "dispatched", "on_scene")]
    order = np.lexsort((rows, *times, ~is_ambulance[rows], call))  # NaN sorts last
    rows, call = rows[order], call[order]
    repeated = _repeated(rows, call, units, stages)
    kept = call[~repeated]
    starts = np.flatnonzero(np.diff(kept, prepend=-1))
    return Groups(rows[~repeated], kept, starts, rows[repeated], int(reused.sum()), joined_by_nearness)


def _call_keys(
    table: Table, rows: Ints, ids: Ints, units: Ints, stages: Mapping[str, Floats], positions: Positions
) -> tuple[Ints, int]:
    """A number for each row's call, and how many rows were joined for being minutes apart."""
    key, nameless = ids.copy(), rows[ids[rows] < 0]
    if not len(nameless):
        return key, 0
    place = _places(table, positions)
    received = stages["received"]
    # Some reports leave the id blank on a call's further rows.
    moment = pd.DataFrame({"time": received[rows], "place": place[rows], "id": ids[rows]})
    shared_id = moment.groupby(["time", "place"])["id"].transform("max").to_numpy()
    key[rows] = np.where((ids[rows] < 0) & (place[rows] >= 0), shared_id, ids[rows])

    nameless = rows[key[rows] < 0]
    nameless = nameless[np.lexsort((received[nameless], place[nameless]))]
    before, after = nameless[:-1], nameless[1:]
    same_place = (place[before] == place[after]) & (place[after] >= 0)
    gap = received[after] - received[before]
    # In whole minutes, two callers may share a time and place; their rows then need some other sign of being one call.
    to_the_second = bool((received[rows] % 60 > 0).any())
    telling = (units[after] >= 0) | _same_later_times(stages, before, after) | to_the_second
    joined = same_place & (gap == 0) & telling
    near = np.zeros(len(joined), bool)
    if bunch_beyond_chance(place[nameless], received[nameless], int(joined.sum())):
        near = same_place & (gap <= SAME_SCENE_SECONDS) & ~joined
    key[nameless] = ids.max() + np.cumsum(np.r_[True, ~(joined | near)])[: len(nameless)]
    return key, int(near.sum())


def _places(table: Table, positions: Positions) -> Ints:
    """A number for each position and address; -1 where a row has neither."""
    address = label_codes(table, "address")
    frame = pd.DataFrame({"lon": positions.lon, "lat": positions.lat, "address": address})
    place = frame.groupby(list(frame), dropna=False, sort=False).ngroup().to_numpy()
    return np.where(np.isfinite(positions.lon) | (address >= 0), place, -1)


def _same_later_times(stages: Mapping[str, Floats], first: Ints, second: Ints) -> Bools:
    some, all_alike = np.zeros(len(first), bool), np.ones(len(first), bool)
    for role, times in stages.items():
        if role != "received":
            some |= np.isfinite(times[first])
            all_alike &= (times[first] == times[second]) | (np.isnan(times[first]) & np.isnan(times[second]))
    return some & all_alike


def bunch_beyond_chance(place: Ints, received: Floats, explained: int = 0) -> bool:
    """Whether far more rows follow another at its place within minutes than in as long a while an hour later.

    The log then has a record for each vehicle. `explained` rows are known to be such already.
    """
    moments = np.sort((place * YEARS_APART + received)[(place >= 0) & np.isfinite(received)])

    def pairs(least: float, most: float) -> int:
        later = np.searchsorted(moments, moments + most, "right") - np.searchsorted(moments, moments + least, "right")
        return int(later.sum())

    close = int((np.diff(moments) <= SAME_SCENE_SECONDS).sum()) - explained
    by_chance = pairs(3600, 3600 + 6 * SAME_SCENE_SECONDS) / 6
    # A call has a few vehicles; a long run of rows at one place is a run of calls.
    return max(3, 0.05 * len(place), 5 * by_chance) <= close <= 0.8 * len(place)


def _repeated(rows: Ints, call: Ints, units: Ints, stages: Mapping[str, Floats]) -> Bools:
    """The same unit's same dispatch; or, where no unit is named, the same times throughout."""
    repeated = np.zeros(len(rows), bool)
    shared = np.flatnonzero(np.bincount(call)[call] > 1)
    unit = units[rows[shared]]
    facts = {"call": call[shared], "unit": unit}
    for role, times in stages.items():
        if role != "received":
            facts[role] = np.where((unit < 0) | (role == "dispatched"), times[rows[shared]], np.nan)
    repeated[shared] = pd.DataFrame(facts).duplicated().to_numpy()
    return repeated
