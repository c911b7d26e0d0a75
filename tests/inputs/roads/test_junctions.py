import pytest
from pytest import approx

from tests.inputs.roads.files import A, B, drive, minutes, network_in, said, snap

STREET, MOTORWAY = {"MTFCC": "S1400"}, {"MTFCC": "S1100"}
NORTH, SOUTH = (500, 200), (500, -200)


def test_lines_join_at_a_vertex_in_the_middle_of_both(drawn):
    network = network_in(drawn([([A, (500, 0), B], STREET), ([NORTH, (500, 0), SOUTH], STREET)]))
    assert drive(network, A, NORTH) == approx(minutes(0.7, 40), rel=1e-3)


def test_lines_that_cross_without_a_vertex_do_not_join(drawn):
    network = network_in(drawn([([A, B], STREET), ([NORTH, SOUTH], STREET)]))
    assert snap(network, NORTH)[1] >= 199
    assert "71.4% of the open length" in said(network, "warning")


@pytest.mark.parametrize("gap", [0, 0.6, -0.6])
def test_loose_ends_that_all_but_touch_a_road_join_it(drawn, gap):
    network = network_in(drawn([([A, B], STREET), ([NORTH, (500, gap)], STREET), ([(200, gap), (200, -99)], STREET)]))
    assert drive(network, NORTH, (200, -99)) == approx(minutes(0.599, 40), rel=3e-3)
    assert "within a metre of them: 2" in said(network, "assumed")


@pytest.mark.parametrize(("road", "gap"), [(STREET, 3), (MOTORWAY, 0.5), (STREET | {"bridge": "yes"}, 0.5)])
def test_an_end_does_not_join_across_a_gap_or_to_a_motorway_or_a_bridge(drawn, road, gap):
    network = network_in(drawn([([A, B], road), ([NORTH, (500, gap)], STREET)]))
    assert snap(network, NORTH)[1] >= 199
