"""A synthetic city of any size: a warped street grid, with arterials and clusters of demand."""

from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import Transformer

from planner.arrays import Floats
from planner.model.shifts import DAYS

CONFIG = """
[study]
name = "Synthetic city"
[calls]
path = "calls.csv"
[roads]
path = "roads.gpkg"
class_field = "kind"
speeds_kph = { arterial = 65, street = 40 }
[posts]
path = "posts.csv"
"""
CRS, ORIGIN = 32615, (450_000, 4_400_000)


def lonlat(xy: Floats) -> dict[str, Floats]:
    lon, lat = Transformer.from_crs(CRS, 4326, always_xy=True).transform(*(xy + ORIGIN).T)
    return {"lon": lon.round(6), "lat": lat.round(6)}


def write_city(
    folder: Path,
    *,
    calls: int,
    nodes: int,
    posts: int,
    kilometres: float,
    by_weekday: bool = False,
    urgent_share: float = 0,
    more: str = "",
) -> Path:
    """Write a year of calls, the roads and the posts, and return the configuration, which ends with `more`."""
    folder.mkdir(parents=True, exist_ok=True)
    random, width, side = np.random.default_rng(0), kilometres * 1000, round(nodes**0.5)
    centres = random.uniform(0.1, 0.9, (40, 2)) * width

    cells = int(np.sqrt(posts))
    spread = (np.stack(np.divmod(np.arange(cells**2), cells), axis=1) + random.uniform(0.3, 0.7, (cells**2, 2))) / cells
    stations = np.vstack([spread * width, centres[: posts - cells**2]])
    pd.DataFrame({"id": [f"S{i}" for i in range(posts)], **lonlat(stations)}).to_csv(folder / "posts.csv", index=False)

    grid = np.stack(np.meshgrid(*[np.linspace(0, width, side)] * 2), axis=-1)
    grid += 150 * np.sin(grid[..., ::-1] / 1500) + random.normal(0, 0.1 * width / side, grid.shape)
    kind = np.where(np.arange(side) % round(side / kilometres) == 0, "arterial", "street")
    lines = shapely.linestrings(np.concatenate([grid, grid.swapaxes(0, 1)]) + ORIGIN)
    gpd.GeoDataFrame({"kind": np.tile(kind, 2)}, geometry=lines, crs=CRS).to_file(folder / "roads.gpkg")

    clustered = random.choice(centres, calls) + random.normal(0, width / 20, (calls, 2))
    inside = ((clustered > 0) & (clustered < width)).all(axis=1) & (random.random(calls) < 0.8)
    xy = np.where(inside[:, None], clustered, random.uniform(0, width, (calls, 2)))
    hour = random.vonmises(0, 0.5, calls) * 12 / np.pi + 14
    seconds = np.sort(random.integers(365, size=calls) * 86400 + hour % 24 * 3600)
    received = np.datetime64("2025-01-01") + seconds.astype("timedelta64[s]")
    cleared = received + random.gamma(6, 550, calls).astype("timedelta64[s]")
    log = {"id": np.arange(calls), "received": received, "dispatched": received, "cleared": cleared, **lonlat(xy)}
    if urgent_share:
        log["priority"] = np.where(random.random(calls) < urgent_share, 1, 2)
    pd.DataFrame(log).to_csv(folder / "calls.csv", index=False)

    days = "[shifts.days]\n" + "".join(f'{day} = ["{day}"]\n' for day in DAYS)
    (folder / "config.toml").write_text(CONFIG + days * by_weekday + more, encoding="utf-8")
    return folder / "config.toml"
