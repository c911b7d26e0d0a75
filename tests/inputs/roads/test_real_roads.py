import geopandas as gpd
import networkx as nx
import numpy as np
import pytest
import shapely

from planner.inputs.config_file import read_config
from planner.inputs.roads import read_roads
from planner.network.graph import build_network
from tests.inputs.roads.files import network_in, said

pytestmark = pytest.mark.real_data


def by_networkx(network, start):
    graph = nx.MultiDiGraph()
    for u, v, way in ((network.tail, network.head, network.forward), (network.head, network.tail, network.backward)):
        graph.add_weighted_edges_from(zip(*(part[way].tolist() for part in (u, v, network.minutes)), strict=True))
    lengths = nx.single_source_dijkstra_path_length(graph, start)
    return [lengths[node] for node in range(len(network.xy))]


def test_every_sample_loads_and_routes(shared):
    paths = sorted((shared / "data/roads").iterdir())
    assert len(paths) >= 5
    for path in paths:
        network = network_in(path)
        ours = network.minutes_from(network.stops[:1])[:, 0]
        if len(ours) < 20_000:  # networkx is slow on the rest
            np.testing.assert_allclose(ours, by_networkx(network, network.stops[0]), atol=1e-4, err_msg=path.name)
        assert 0.5 < ours.max() < 90, path.name
        assert (network.forward != network.backward).any(), path.name
        assert said(network, "warning") == "", path.name
        assert ("that the file lacks" in said(network)) == ("clipped" in path.name)


def test_san_francisco_honours_its_one_way_streets(shared):
    """On a block of its own, the drive takes its length at its speed where that is allowed, and else longer."""
    config = read_config(shared / "data/san-francisco/study.toml")
    network = build_network(read_roads(config.roads))
    lines = gpd.read_file(config.roads.path).query("LAYER == 'STREETS' and CLASSCODE in ['3', '4', '5']")
    lines = lines[(shapely.get_num_points(lines.geometry) == 2) & lines.length.between(200, 900)]  # feet
    lines = lines.groupby("ONEWAY").sample(60, random_state=0)
    ends = [shapely.get_coordinates(shapely.get_point(lines.to_crs(4326).geometry.array, end)) for end in (0, -1)]
    (first, gap), (last, other_gap) = (network.snap(*end.T) for end in ends)
    on_core = np.maximum(gap, other_gap) < 1
    direct = (lines.length * 0.3048 * 0.06 / lines.CLASSCODE.map(config.roads.speeds_kph)).to_numpy()
    assert on_core.mean() > 0.95
    for start, end, forbidden in ((first, last, "T"), (last, first, "F")):
        ratio = network.minutes_from(start)[end, np.arange(len(end))] / direct
        against = (forbidden == lines.ONEWAY).to_numpy()
        assert ratio[on_core & ~against].max() < 1.01
        assert np.mean(ratio[on_core & against] > 1.05) > 0.95  # the rest have a carriageway beside them
        assert np.median(ratio[on_core & against]) > 2
