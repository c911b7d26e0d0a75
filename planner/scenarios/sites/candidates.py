"""Where a new station may be proposed, and what it is called there."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import count

import numpy as np
import shapely

from planner.arrays import Bools, Floats, Ints
from planner.errors import InputError
from planner.model.records import Post
from planner.network.corners import POST_DECIMALS, corner_names, junctions, named_corners
from planner.placement.corners import may_be_suggested
from planner.study import FARTHEST_POST_METRES, Study
from planner.tuning.sites import OtherSites, QuickSites


@dataclass(frozen=True, eq=False, kw_only=True)
class Candidates:
    """A *site* is an index into these arrays."""

    lonlat: Floats  # a row for each
    node: Ints
    xy: Floats
    names: Sequence[str]  # "" for a junction, which is named only once it is chosen
    spread: Ints  # few enough for the quick model, from all over the area
    apart_metres: float  # between sites that count as different choices

    def __len__(self) -> int:
        return len(self.node)

    def position(self, site: int) -> tuple[float, float]:
        lon, lat = self.lonlat[site].tolist()
        return lon, lat

    def metres_from(self, site: int) -> Floats:
        """For every site."""
        return np.asarray(np.linalg.norm(self.xy - self.xy[site], axis=1))

    def well_apart(self, best_first: Iterable[int], most: int, beside: Sequence[int] = ()) -> list[int]:
        """The first of those sites that are far enough from each other, and from those `beside` them."""
        taken = list(beside)
        for site in best_first:
            if len(taken) == len(beside) + most:
                break
            metres = np.linalg.norm(self.xy[taken] - self.xy[site], axis=1)
            if site not in taken and (metres >= self.apart_metres).all():
                taken.append(int(site))
        return taken[len(beside) :]

    def posts(self, study: Study, sites: Sequence[int]) -> list[Post]:
        """With ids that clash with none of the study's, nor with each other."""
        taken = {post.id for post in study.posts}.union(*study.closed.values())
        taken |= {study.split_id(key)[0] for key in taken}
        posts = []
        for site in sites:
            name = self.names[site] or named_corners(study.network, self.node[[site]], ())[0].id
            numbered = (f"{name} (new)" if n == 1 else f"{name} (new {n})" for n in count(1))
            while name in taken or study.split_id(name)[1]:
                name = next(numbered)
            taken.add(name)
            posts.append(Post(name, name, *self.position(site), kind="added"))
        return posts


def find_candidates(
    study: Study,
    occupied: Bools,
    points: Mapping[str, tuple[float, float]] | None = None,
    within: shapely.Geometry | None = None,
) -> Candidates:
    """The user's `points`, or else the junctions that may be suggested. `occupied` are the posts that stay."""
    if points is not None:
        return _of_points(study, points, within)
    network = study.network
    allowed = may_be_suggested(study)
    allowed[study.post_node[occupied]] = False
    nodes = junctions(network, allowed, network.stops, None)
    lonlat = network.to_lonlat(network.xy[nodes]).round(POST_DECIMALS).reshape(-1, 2)
    names = [""] * len(nodes)
    if within is None:
        return _candidates(study, lonlat, names)

    lonlat = lonlat[_is_inside(within, lonlat)]
    plots, plot_names = _plots_without_a_junction(study, within, lonlat, allowed)
    if not len(lonlat) + len(plots):
        remedy = "Check their position and CRS, draw them larger, or give the sites themselves with --candidates."
        raise InputError("the polygons hold no place where a station may be suggested", remedy, where="--within")
    return _candidates(study, np.vstack([lonlat, plots]), [*names[: len(lonlat)], *plot_names])


def with_place(candidates: Candidates, study: Study, post: Post) -> Candidates:
    """With that post's place as a last site, which the quick model does not propose."""
    lonlat = np.vstack([candidates.lonlat, [post.lon, post.lat]])
    longer = _candidates(study, lonlat, [*candidates.names, post.id])
    return replace(longer, spread=candidates.spread, apart_metres=candidates.apart_metres)


def one_a_square(xy: Floats, most: int) -> Ints:
    """Up to so many of the points: in each square of the finest grid that will do, the one nearest its centre."""
    kept, metres = np.arange(len(xy)), 100.0
    while len(kept) > most:
        central_first = np.argsort(np.linalg.norm(xy % metres - metres / 2, axis=1), kind="stable")
        square = (xy[central_first] // metres).astype(np.int64) @ (1, 2**24)
        kept = central_first[np.unique(square, return_index=True)[1]]
        metres *= max((len(kept) / most) ** 0.5, 1.05)
    return np.sort(kept)


def _of_points(study: Study, points: Mapping[str, tuple[float, float]], within: shapely.Geometry | None) -> Candidates:
    """A user's own sites say nothing of any home, but leaving one out for privacy would. So all are tried."""
    if not points:
        raise InputError("there is no candidate", "List at least one.", where="--candidates")
    names = [str(name) for name in points]
    lonlat = np.array(list(points.values()), float)
    _, metres = study.network.snap(*lonlat.T)
    if (is_far := ~(metres <= FARTHEST_POST_METRES)).any():
        cause = f"candidate {names[int(is_far.argmax())]!r} is over {FARTHEST_POST_METRES / 1000:g} km from any road"
        raise InputError(cause, "Correct its longitude and latitude, or remove it.", where="--candidates")
    kept = np.arange(len(names)) if within is None else np.flatnonzero(_is_inside(within, lonlat))
    if not len(kept):
        raise InputError("no candidate lies in the polygons", "Check the position and CRS of both.", where="--within")
    return replace(_candidates(study, lonlat[kept], [names[site] for site in kept]), apart_metres=0)


def _is_inside(within: shapely.Geometry, lonlat: Floats) -> Bools:
    """Part by part, as they may overlap."""
    inside, _ = shapely.STRtree(shapely.get_parts(within)).query(shapely.points(lonlat), "intersects")
    return np.isin(np.arange(len(lonlat)), inside)


def _plots_without_a_junction(
    study: Study, within: shapely.Geometry, junction_lonlat: Floats, allowed: Bools
) -> tuple[Floats, list[str]]:
    """A point in each, and its name. A plot of land is often smaller than a block."""
    plots = [plot for plot in shapely.get_parts(within) if not shapely.intersects_xy(plot, *junction_lonlat.T).any()]
    lonlat = shapely.get_coordinates(shapely.point_on_surface(plots)).round(POST_DECIMALS)
    if not len(lonlat):
        return lonlat, []
    node, metres = study.network.snap(*lonlat.T)
    kept = allowed[node] & (metres <= FARTHEST_POST_METRES)
    streets = [name.removesuffix(" & unnamed road") for name in corner_names(study.network, node[kept])]
    return lonlat[kept], [f"Plot by {street}" for street in streets]


def _candidates(study: Study, lonlat: Floats, names: Sequence[str]) -> Candidates:
    network = study.network
    node = network.snap(*lonlat.T)[0] if len(lonlat) else np.zeros(0, np.int64)  # as an added post is placed
    span = float(np.linalg.norm(np.ptp(network.xy, axis=0)))
    return Candidates(
        lonlat=lonlat,
        node=node,
        xy=network.xy[node],
        names=names,
        spread=one_a_square(network.xy[node], QuickSites.CANDIDATES),
        apart_metres=min(OtherSites.APART_METRES, OtherSites.APART_OF_SPAN * span),
    )
