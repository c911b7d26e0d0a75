"""What an analyst would script without us: networkx drive times, and spopt's maximal cover for each shift.

It is given the number of posts, so it solves one program a shift. It has no replay and draws no map.
"""

import sys
import tomllib
from itertools import pairwise
from pathlib import Path

import geopandas as gpd
import networkx as nx
import numpy as np
import pandas as pd
import pulp
from scipy.spatial import cKDTree
from spopt.locate import MCLP

POSTS = 11  # as the classic method opens


def main(config: Path) -> None:
    study = tomllib.loads(config.read_text(encoding="utf-8"))
    roads = gpd.read_file(config.parent / study["roads"]["path"])
    roads = roads.to_crs(roads.estimate_utm_crs()).explode()
    graph = nx.Graph()
    for line, kind in zip(roads.geometry, roads[study["roads"]["class_field"]], strict=True):
        if kph := study["roads"]["speeds_kph"][kind]:
            for a, b in pairwise(line.coords):
                graph.add_edge(a, b, minutes=np.hypot(a[0] - b[0], a[1] - b[1]) * 0.06 / kph)
    nodes = list(max(nx.connected_components(graph), key=len))
    tree = cKDTree(nodes)

    def snap(lon: pd.Series, lat: pd.Series) -> np.ndarray:
        return tree.query(gpd.GeoSeries.from_xy(lon, lat, crs=4326).to_crs(roads.crs).get_coordinates())[1]

    names = study["calls"]["columns"]
    calls = pd.read_csv(config.parent / study["calls"]["path"]).query(f"{names['lon']} != 0")
    calls = calls.assign(
        node=snap(calls[names["lon"]], calls[names["lat"]]), hour=pd.to_datetime(calls[names["received"]]).dt.hour
    )
    posts = pd.read_csv(config.parent / study["posts"]["path"])
    trees = [
        nx.single_source_dijkstra_path_length(graph, nodes[n], weight="minutes") for n in snap(posts.lon, posts.lat)
    ]
    reach = study["standard"]["minutes"] - study["standard"]["delay_minutes"]
    for name, period in study["shifts"]["hours"].items():
        start, end = (int(clock[:2]) for clock in period.split("-"))
        demand = calls.node[(calls.hour - start) % 24 < (end - start) % 24].value_counts()
        minutes = np.array([[tree[nodes[node]] for tree in trees] for node in demand.index])
        model = MCLP.from_cost_matrix(minutes, demand.to_numpy(), reach, POSTS).solve(pulp.HiGHS(msg=False))
        print(name, model.problem.objective.value() / demand.sum())


if __name__ == "__main__":
    main(Path(sys.argv[1]))
