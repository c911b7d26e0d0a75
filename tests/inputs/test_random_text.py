"""Whatever text a parser is given, it answers with a value in range or with a clear error."""

from contextlib import suppress
from datetime import date

import numpy as np
import pyarrow as pa
from hypothesis import given, settings
from hypothesis import strategies as st

from planner.errors import InputError
from planner.inputs.calls.dispositions import means_transport
from planner.inputs.lifespans import rules_out
from planner.inputs.positions import read_positions
from planner.inputs.roads.classes import KINDS
from planner.inputs.roads.simplified import EDGE_KEYS, read_edge
from planner.inputs.roads.tags import WAY_KEYS, blocks
from planner.inputs.tables import read_table
from planner.inputs.tables.table import make_table, tidy
from planner.inputs.times import read_times
from planner.inputs.values import parse_numbers, read_numbers, read_shares

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=100)
DAY = date(2024, 3, 1)


def text_of(*pieces):
    """Any text; and, to get past a parser's first test, pieces of what it looks for."""
    digits = st.text("0123456789", min_size=1, max_size=4) | st.sampled_from(["9" * 20, "9" * 400, "1e999", "٣", "²"])
    return st.text(max_size=12) | st.lists(digits | st.sampled_from(pieces), max_size=9).map("".join)


def column_of(*pieces):
    return st.lists(text_of(*pieces), min_size=1, max_size=4)


def table_of(**columns):
    count = min(map(len, columns.values()))
    cells = {header: tidy(pa.array(values[:count], pa.string())) for header, values in columns.items()}
    return make_table("random.csv", list(cells), cells, np.arange(count) + 2)


def answer(parse):
    try:
        return parse()
    except InputError as error:
        problem = error
    assert problem.file == "random.csv"
    assert problem.cause
    assert problem.remedy
    return None


@seeded
@given(
    column_of(
        "2024-03-01",
        "3/4/24",
        " 12:30",
        "-",
        "/",
        ":",
        ".",
        " ",
        "T",
        "Z",
        "+",
        " PM",
        "Mar",
        "45372.5",
        "下午",
        "年",
        "時",
        "م",
        " de ",
        "März",
    )
)
def test_times(cells):
    times = answer(lambda: read_times(table_of(time=cells), "time", timezone="America/New_York"))
    if times is not None:
        known = times[~np.isnat(times)]
        assert ((known >= np.datetime64("1979-12-30")) & (known <= np.datetime64("2100-01-03"))).all()
    assert not (rules_out("opened", cells[0], DAY) and rules_out("closed", cells[0], DAY))


@seeded
@given(column_of(".", ",", "-", "−", "+", "e", " ", "'", "%", "(", ")", "inf", "nan"))
def test_numbers(cells):
    table = table_of(n=cells)
    assert not np.isinf(parse_numbers(table.cells["n"])).any()
    for parse in (lambda: read_numbers(table, "n", minimum=0, maximum=1), lambda: read_shares(table, "n")):
        numbers = answer(parse)
        assert numbers is None or not ((numbers < 0) | (numbers > 1)).any()


ANGLES = column_of("36.8", "-76.1", ".", ",", " ", "-", "°", "'", '"', "N", "W", "(", ")", "POINT (", ":", "e")


@seeded
@given(ANGLES, ANGLES, st.booleans(), st.sampled_from([None, "EPSG:2284"]))
def test_positions(x, y, in_one, crs):
    table, columns = table_of(x=x, y=y), {"location": "x"} if in_one else {"lon": "x", "lat": "y"}
    found = answer(lambda: read_positions(table, columns, crs=crs, section="[calls]", roads_lonlat=None))
    if found is not None:
        placed = (abs(found.lon) <= 180) & (abs(found.lat) <= 90)
        assert (placed + sum(mask.astype(int) for mask in found.faults.values()) == 1).all()


DIGITS = column_of("368", "-761", "36.812.345", "-76.123.456", ".", "0", "e-", "e")


@settings(seeded, max_examples=25)
@given(DIGITS, DIGITS)
def test_a_repaired_position_lies_near_the_roads(x, y):
    table, roads = table_of(x=x, y=y), np.array([[-76.1, 36.8]])
    found = answer(
        lambda: read_positions(table, {"lon": "x", "lat": "y"}, crs=None, section="[calls]", roads_lonlat=roads)
    )
    if found is not None:
        near = (abs(found.lon + 76.1) < 0.3) & (abs(found.lat - 36.8) < 0.3)
        assert (near + sum(mask.astype(int) for mask in found.faults.values()) == 1).all()


TAGS = [
    "<table>",
    "</table>",
    "<tr>",
    "</tr>",
    "<td>",
    "<th colspan=0>",
    "<td rowspan=99999999999>",
    "<tbody>",
    "<![",
    "&#",
]


@settings(seeded, max_examples=40)
@given(st.lists(st.sampled_from([*TAGS, "<td colspan=3 rowspan=2>", "a", "b", "7"]), max_size=25))
def test_tags_in_any_order(tmp_path_factory, tags):
    path = tmp_path_factory.getbasetemp() / "random.xls"
    path.write_text("<html><table><tr><td>id<td>name" + "".join(tags))
    with suppress(InputError):
        table = read_table(path, allow_overlong=True)
        assert len(table) <= len(tags)
        assert all(len(cells) == len(table) for cells in table.cells.values())


@settings(seeded, max_examples=30)
@given(text_of("no ", "transport", " by ", ",", "refused", "4212033"))
def test_dispositions(text):
    assert means_transport(text) in (True, False, None)
    assert means_transport(f"4212033 {text}") is True


VALUES = text_of("yes", "no", "residential", "DE:", "GB:", "rural", "zone", " mph", ";", "-", "[", "]", "'", ",", "nan")


@seeded
@given(st.dictionaries(st.sampled_from([*WAY_KEYS, *EDGE_KEYS, "barrier"]), VALUES, max_size=6), VALUES)
def test_tags(tags, limit):
    way = read_edge({"highway": "residential", "maxspeed": limit} | tags, DAY)
    assert way.kind in KINDS
    assert not any(kph <= 0 or kph > 150.001 for kph in (way.limit_kph, way.back_limit_kph))
    assert {way.forward, way.backward, way.bridge, way.retired, blocks(tags)} <= {True, False}
