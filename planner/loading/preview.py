"""As much of a study as can be read, input by input, for someone who is setting it up.

`load_study` stops at the first fault. Here each input keeps its own, and the others are read all the same.
"""

from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Generic, TypeVar

import numpy as np

from planner.arrays import Floats, Texts
from planner.config import Config
from planner.demand.measure import measure_demand
from planner.errors import InputError
from planner.inputs.addresses import AddressIndex, read_address_index
from planner.inputs.cache import SIDECARS, cache_key, checksum
from planner.inputs.calls import clean_calls
from planner.inputs.calls.log_table import read_log_table
from planner.inputs.calls.services import Mixture, find_mixture
from planner.inputs.geocoding import geocode
from planner.inputs.hospitals import list_hospitals, read_hospitals
from planner.inputs.places import PlaceTable
from planner.inputs.posts import list_posts, read_posts, today_choices
from planner.inputs.projections import Projection, fitting_projections
from planner.inputs.roads import road_file
from planner.inputs.starter import rows_of_work
from planner.loading.roads import load_network, network_key
from planner.loading.study import road_sample, snap_notes, study_of
from planner.loading.today import by_kind, given_deployment
from planner.model.choices import Choice
from planner.model.plan import Staffing
from planner.model.records import CallLog, Hospital, Note, Post, stand_id
from planner.model.shifts import make_shifts
from planner.network.graph import Network
from planner.parallel import Recent
from planner.privacy.density import ShownDemand, show_demand
from planner.privacy.places import find_places
from planner.progress import Progress

Place = TypeVar("Place", Post, Hospital)


@dataclass(kw_only=True, eq=False)
class Reading:
    """Of one input. What was found before its error is kept."""

    error: InputError | None = None
    choices: Sequence[Choice] = ()
    notes: Sequence[Note] = ()
    projections: Sequence[Projection] = ()  # that would mend the error

    @contextmanager
    def attempt(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            # A copy, since the original's traceback holds the whole table.
            self.error = InputError(error.cause, error.remedy, file=error.file, where=error.where)

    @property
    def doubts_crs(self) -> bool:
        return self.error is not None and "] crs" in str(self.error)


@dataclass(kw_only=True, eq=False)
class RoadReading(Reading):
    stamp: str = ""  # changes when the network may have
    network: Network | None = None
    sample: Floats | None = None  # of its nodes


@dataclass(kw_only=True, eq=False)
class CallReading(Reading):
    log: CallLog | None = None
    mixture: Mixture | None = None
    shown: ShownDemand | None = None  # one row, for all calls


@dataclass(kw_only=True, eq=False)
class PlaceReading(Reading, Generic[Place]):
    places: Sequence[Place] = ()


@dataclass(kw_only=True, eq=False)
class TodayReading(Reading):
    units: Staffing | None = None  # of the kinds that are planned


@dataclass(frozen=True)
class Preview:
    roads: RoadReading
    calls: CallReading
    posts: PlaceReading[Post]
    hospitals: PlaceReading[Hospital]
    deployment: TodayReading


def stamp_of(paths: Iterable[Path | None], *settings: object) -> str:
    """It changes with the settings, and when one of the files does."""
    files = []
    for path in filter(None, paths):
        beside = [path.with_suffix(ending) for ending in SIDECARS] if path.suffix.lower() == ".shp" else []
        for file in (path, *beside):
            with suppress(OSError):
                files.append((file, file.stat().st_size, file.stat().st_mtime_ns))
    return cache_key(repr(files), repr(settings))


class Previewer:
    """It keeps the last roads and calls, so that a change to one input does not read the others again."""

    def __init__(self) -> None:
        self._roads: Recent[RoadReading] = Recent(1)
        self._calls: Recent[CallReading] = Recent(1)
        self._addresses: Recent[tuple[AddressIndex | None]] = Recent(1)

    def preview(self, config: Config, progress: Progress, *, lacking: Collection[str] = ()) -> Preview:
        """`lacking` are the sections that name no file yet."""
        roads, calls = RoadReading(), CallReading()
        if "roads" not in lacking:
            progress("Reading the roads")
            stamp = stamp_of([config.roads.path], config.roads)
            roads = self._roads.get(stamp, lambda: _read_roads(config, stamp))
            if roads.error:
                self._roads = Recent(1)  # a download or a locked file may work the next time
        if "calls" not in lacking:
            progress("Reading the calls")
            settings = config.calls, config.kinds, config.study.timezone, config.standard.minutes, config.demand
            stamp = stamp_of([*config.calls.path, config.calls.address_points], roads.stamp, *settings)
            calls = self._calls.get(stamp, lambda: self._read_calls(config, roads, progress))
            if calls.error:
                self._calls = Recent(1)
        progress("Reading the stations")
        posts, today = (
            (PlaceReading[Post](), TodayReading()) if "posts" in lacking else _read_posts(config, roads, calls)
        )
        return Preview(roads, calls, posts, _read_hospitals(config, roads, calls), today)

    def _read_calls(self, config: Config, roads: RoadReading, progress: Progress) -> CallReading:
        def locate(addresses: Texts) -> Floats:
            progress("Finding the calls' addresses")
            stamp = stamp_of([config.calls.address_points], roads.stamp, config.calls.crs)
            (index,) = self._addresses.get(stamp, lambda: (read_address_index(config),))
            return np.full((len(addresses), 2), np.nan) if index is None else geocode(index, addresses)

        reading, table = CallReading(), None
        with reading.attempt():
            table = read_log_table(config)
            reading.choices, reading.notes = table.choices, table.table.notes
            reading.mixture = find_mixture(table.table, table.service_columns, rows_of_work(table, config))
            progress("Checking the calls")
            log = clean_calls(table, config, roads_lonlat=roads.sample, geocode=locate if roads.network else None)
            reading.log, reading.notes = log, log.notes
            if network := roads.network:
                progress("Placing the calls on the roads")
                demand = measure_demand(log.calls, network, make_shifts({"all": "00:00-24:00"}, {}), config)
                reading.notes = (*log.notes, *demand.notes)
                places, no_shift = find_places(network, log.calls), np.full(len(log.calls), -1)
                reading.shown = show_demand(network, demand.sites.grid, places, no_shift, borrowed=np.zeros(1))
        if reading.doubts_crs and table and table.positions and roads.sample is not None:
            progress("Looking for the calls' coordinate system")
            with suppress(InputError):
                reading.projections = fitting_projections(table.table, table.positions, roads.sample)
        return reading


def _read_roads(config: Config, stamp: str) -> RoadReading:
    reading = RoadReading()
    with reading.attempt():
        network = load_network(config.roads, network_key(config.roads, checksum(road_file(config.roads))))
        reading.stamp, reading.network, reading.sample = stamp, network, road_sample(network)
        reading.choices, reading.notes = network.choices, network.notes
    return reading


def _read_posts(config: Config, roads: RoadReading, calls: CallReading) -> tuple[PlaceReading[Post], TodayReading]:
    reading, today, listed = PlaceReading[Post](), TodayReading(), None
    with reading.attempt():
        listed = list_posts(config, calls.log.calls if calls.log else None)
        reading.choices, reading.notes = listed.choices, listed.notes
        posts, reading.notes = read_posts(config, listed, roads_lonlat=roads.sample)
        reading.places = posts
        if roads.network:
            _, metres = roads.network.snap_places(posts)
            reading.notes = (*reading.notes, *snap_notes(posts, metres))
        with today.attempt():
            today.choices = today_choices(config, listed)
            today.units = planned_units(config, posts)
    if reading.error and listed:
        with suppress(InputError):  # on a map, posts that are far from the roads show why
            reading.places = read_posts(config, listed)[0]
        _add_projections(reading, listed, roads)
    return reading, today


def _read_hospitals(config: Config, roads: RoadReading, calls: CallReading) -> PlaceReading[Hospital]:
    reading, listed = PlaceReading[Hospital](), None
    if config.hospitals:
        with reading.attempt():
            listed = list_hospitals(config.hospitals, calls.log.calls if calls.log else None)
            reading.choices, reading.notes = listed.choices, listed.notes
            reading.places, reading.notes = read_hospitals(config, listed, roads_lonlat=roads.sample)
    if listed:
        _add_projections(reading, listed, roads)
    return reading


def _add_projections(reading: Reading, listed: PlaceTable, roads: RoadReading) -> None:
    if reading.doubts_crs and roads.sample is not None:
        with suppress(InputError):
            reading.projections = fitting_projections(listed.table, listed.columns, roads.sample)


def planned_kinds(config: Config) -> list[str]:
    """Those without a table of their own. Without [kinds], the one kind has no name."""
    return [name for name, kind in config.kinds.items() if kind.deployment is None] if config.kinds else [""]


def planned_units(config: Config, posts: Sequence[Post]) -> Staffing | None:
    """Those of [posts] deployment. With kinds, each id names its kind, though the table may not."""
    given = given_deployment(config, posts)
    if given is None or not config.kinds:
        return given
    stated = by_kind(config, posts, given)
    return {
        shift: {stand_id(post, kind): n for kind in planned_kinds(config) for post, n in stated[kind][shift].items()}
        for shift in given
    }


def estimated_units(config: Config, folder: Path, id_column: str, progress: Progress) -> tuple[Staffing, str] | None:
    """What the log alone says of today's units, and `Today.source`. The posts keep the ids of `id_column`."""
    columns = config.posts.columns.model_copy(update={"id": id_column})
    posts = config.posts.model_copy(update={"deployment": None, "street_corners": False, "columns": columns})
    study = study_of(config.model_copy(update={"posts": posts}), folder, progress)
    if study.today is None or study.todays_units is None:
        return None
    return dict(study.today), study.todays_units.source
