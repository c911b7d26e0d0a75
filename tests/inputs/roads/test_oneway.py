import numpy as np
import pytest

from planner.errors import InputError
from planner.inputs.roads.oneway import read_oneway
from tests.inputs.roads.files import A, B, block, roads_in, said

ARROWS = {(True, True): "=", (True, False): ">", (False, True): "<", (False, False): "x"}


def read(values):
    """An arrow for each line, all of which are drawn eastwards; and the kinds of the notes."""
    heading = np.tile([100.0, 10.0], (len(values), 1))
    forward, backward, notes = read_oneway(np.array(values, object), "DIR", heading)
    return "".join(ARROWS[pair] for pair in zip(forward, backward, strict=True)), {note.kind for note in notes}


@pytest.mark.parametrize(
    ("values", "arrows"),
    [
        ("B,FT,TF,", "=><="),
        ("b,F,T", "=><"),
        (",,,F,T", "===><"),
        ("N,Y", "=>"),
        ("no,yes,-1", "=><"),
        ("0,1,-1", "=><"),
        ("False,True", "=>"),
        ("Two-Way,From-To,To-From", "=><"),
        ("TW,FT,NV", "=>x"),
        (",E,W,N,S", "=><><"),
        ("Both,Westbound,EB", "=<>"),
    ],
)
def test_usual_codes(values, arrows):
    assert read(values.split(",")) == (arrows, {"read"})


@pytest.mark.parametrize(
    ("values", "arrows"),
    [
        ("F,F,F,T", "===>"),
        ("F,F,F,T,", "===>="),
        ("F,F", "=="),
        ("F,T", "><"),
        (",,FT,N", "==>x"),
        ("0,0,1,2", "==><"),
    ],
)
def test_codes_that_could_mean_two_things_are_read_with_a_warning(values, arrows):
    assert read(values.split(",")) == (arrows, {"warning"})


def test_unknown_codes_are_refused():
    with pytest.raises(InputError, match=r"oneway_field.*'ib'"):
        read(["B", "IB", "OB"])


def test_a_rare_unknown_code_is_two_way_with_a_warning():
    assert read(["FT"] * 99 + ["?"]) == (">" * 99 + "=", {"read", "warning"})


def test_an_empty_setting_makes_every_road_two_way(drawn):
    roads = roads_in(drawn(block({"oneway": "IB"}, {"oneway": "FT"})), oneway_field="")
    assert (roads.forward & roads.backward).all()
    assert "driven both ways" in said(roads, "assumed")


def test_a_line_for_each_direction_is_one_two_way_segment(drawn):
    roads = roads_in(drawn([([A, B], {"oneway": "FT"}), ([B, A], {"oneway": "FT"})]))
    assert (roads.forward.tolist(), roads.backward.tolist()) == ([True], [True])
