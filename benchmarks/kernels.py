"""Single steps on Virginia Beach, each beside its peer in the same process, with their answers compared."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import geopandas as gpd
import networkx as nx
import numpy as np
import pulp
import shapely
from spopt.locate import MCLP

from benchmarks.measure import FIXED, MOVING, beside, fastest
from planner.arrays import Floats
from planner.evaluation.basis import Basis
from planner.evaluation.judge import Judge
from planner.evaluation.sampler import Sampler
from planner.loading import load_study
from planner.network.corners import junctions, named_corners
from planner.network.isochrones import isochrone
from planner.network.land import make_land
from planner.placement.limits import post_bounds
from planner.placement.problems import shift_problem
from planner.placement.search.erlang import ErlangModel
from planner.placement.solver import maximal_cover
from planner.simulation.policies import policy_named

REACH_MINUTES = 7


def routing(scratch: Path) -> str:
    network = load_study(FIXED).network
    posts = np.random.default_rng(0).choice(network.stops, 200, replace=False)
    graph = nx.from_scipy_sparse_array(network.graph, create_using=nx.DiGraph)
    ours, minutes = fastest(lambda: replace(network).minutes_from(posts))  # a copy, so that it prepares the graph too
    theirs, totals = fastest(
        lambda: [sum(nx.single_source_dijkstra_path_length(graph, p).values()) for p in posts.tolist()], 1
    )
    np.testing.assert_allclose(minutes.sum(axis=0, dtype=float, where=np.isfinite(minutes)), totals, rtol=1e-6)
    return beside(ours, theirs, "networkx")


def cover(scratch: Path) -> str:
    study = load_study(FIXED)
    corners = junctions(study.network, np.ones(len(study.network.xy), bool), study.demand.surface.nodes, 160)
    study = study.with_posts(named_corners(study.network, corners, study.posts))
    node = study.call_node[study.call_node >= 0]
    _, first, calls = np.unique(
        study.demand.sites.grid.cell_of(study.network.xy[node]), return_index=True, return_counts=True
    )
    busiest = np.argsort(-calls, kind="stable")[:3000]
    minutes, weight, sites = study.road_minutes[node[first[busiest]]], calls[busiest] * 1.0, 10

    def optimum(chosen: Floats) -> float:
        return float(weight @ (minutes[:, chosen > 0.5] <= REACH_MINUTES).any(axis=1))

    def peer(solver: pulp.LpSolver) -> float:
        model = MCLP.from_cost_matrix(minutes, weight, REACH_MINUTES, sites).solve(solver, results=False)
        return optimum(np.array([x.value() for x in model.fac_vars]))

    ours, found = fastest(lambda: optimum(maximal_cover(minutes <= REACH_MINUTES, weight, sites).units * 1.0))
    solvers = {"HiGHS": pulp.HiGHS(msg=False, gapRel=0)}
    if hasattr(pulp, "PULP_CBC_CMD"):  # PuLP 4 no longer bundles it
        solvers["CBC"] = pulp.PULP_CBC_CMD(msg=False)
    (theirs, best), name = min((fastest(lambda s=solver: peer(s), 1), name) for name, solver in solvers.items())
    np.testing.assert_equal(found, best)
    return f"{minutes.shape[0]:,} cells by {minutes.shape[1]} sites, {beside(ours, theirs, f'spopt with {name}')}"


def isochrones(scratch: Path) -> str:
    study = load_study(FIXED)
    network = study.network

    def mine() -> list[shapely.Geometry]:
        land = make_land(network)
        return [isochrone(land, minutes, REACH_MINUTES) for minutes in study.road_minutes.T]

    def buffered_edges(minutes: Floats) -> shapely.Geometry:
        """The recipe of osmnx's examples, given our drive times and vectorised, both in its favour."""
        reached = minutes <= REACH_MINUTES
        both = reached[network.tail] & reached[network.head]
        edges = shapely.linestrings(np.stack([network.xy[network.tail[both]], network.xy[network.head[both]]], axis=1))
        return gpd.GeoSeries(edges).buffer(25).union_all()

    theirs = fastest(lambda: [buffered_edges(minutes) for minutes in study.road_minutes.T], 1)[0]
    return beside(fastest(mine)[0], theirs, "buffered edges")


def replay(scratch: Path | None) -> str:
    """`replay_speeds` calls this and the release's alike, so it keeps the release's argument and wording."""
    moving, speeds = load_study(MOVING), []
    business = moving.shift_index("business")
    problem = shift_problem(Judge(Sampler(moving), Basis({})), business, post_bounds(moving, business))
    order = ErlangModel(problem).greedy(30)
    for name, study in (
        ("full move-ups", moving),
        ("none", moving.with_policy(policy_named("none"))),
        ("the simple cycle", load_study(FIXED)),
    ):
        sample = Sampler(study).search_sample(business)
        seconds = fastest(partial(sample.run, study.roster({business: order})), 20)[0]
        speeds.append(f"{len(sample.stream.minute) / seconds / 1e6:.1f} with {name}")
    return f"million calls a second, with {len(order)} units: {', '.join(speeds)}"
