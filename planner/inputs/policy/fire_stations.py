"""Fire stations, which are read like posts."""

from pathlib import Path

from planner.arrays import Floats
from planner.config import Config
from planner.config.tables import PostSettings
from planner.errors import InputError
from planner.inputs.policy.choices import File
from planner.inputs.posts import read_posts
from planner.model.records import Post


def read_fire_stations(path: File, config: Config, *, roads_lonlat: Floats | None = None) -> tuple[Post, ...]:
    """A table or a layer with an id and a position for each station."""
    settings = PostSettings(path=Path(path), crs=config.triage.first_response.stations_crs)
    try:
        return read_posts(config.model_copy(update={"posts": settings}), roads_lonlat=roads_lonlat)[0]
    except InputError as error:
        remedy = error.remedy.replace("[posts] crs", "[triage.first_response] stations_crs")
        remedy = (
            "Give the file the columns id, lon and lat, with a row for each station." if "[posts" in remedy else remedy
        )
        raise InputError(error.cause, remedy, file=error.file, where=error.where) from None
