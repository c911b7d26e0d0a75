import pytest

from planner import InputError
from planner.config.planning import ShiftSettings
from planner.inputs.deployment import read_deployment

POSTS = {"007": "Côte Nord", "S2": "Mill Road", "S3": "Depot", "S4": "Depot", "S5": "S2"}
HOURS = {"day": "07:00-19:00", "late_night": "19:00-07:00"}


@pytest.fixture
def read(tmp_path):
    def read(*lines, **days):
        (tmp_path / "today.csv").write_text("\n".join(lines), encoding="utf-8")
        shifts = ShiftSettings(hours=HOURS, days=days).meanings
        return read_deployment(tmp_path / "today.csv", shifts=shifts, post_ids=[*POSTS], post_names=[*POSTS.values()])

    return read


@pytest.mark.parametrize(
    "lines",
    [
        ("Post,day,late night,Unit-hours a week", "007 Côte Nord,2,1,252", "S2 Mill Road,1,–,84"),
        ("Station;Name;Days;Late night (19-07);Total units", "7;x;2;1;3", "S2;y;1;;1", "Total;;3;1;4"),
        (",Day shift,LATE_NIGHT", "côte nord,2,1", "Mill Road (S2),1,0"),
        ("Shift,Côte Nord,S2,Total", "day,2,1,3", "late night,1,,1"),
        ("When,Station name,Ambulances", "day,Côte Nord,2", "day,Mill Road station,1", "late night,Station 7,1"),
    ],
)
def test_every_layout_gives_the_same_deployment(read, lines):
    assert read(*lines) == {"day": {"007": 2, "S2": 1}, "late_night": {"007": 1}}


def test_without_shifts_the_units_work_all_week(read):
    found = read("station,units", "Mill Road,2", week=["mon"], end=["sun"])
    assert found == {shift: {"S2": 2} for shift in ("week_day", "week_late_night", "end_day", "end_late_night")}


def test_a_grids_period_stands_for_its_shifts(read):
    found = read("post,day,end late night", "S3,2,1", week=["mon"], end=["sun"])
    assert found == {"week_day": {"S3": 2}, "end_day": {"S3": 2}, "end_late_night": {"S3": 1}}


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (("post,day,late nigth", "S2,1,1"), "no shift 'late nigth'. Did you mean 'late_night'"),
        (("post,dya,units", "S2,1,2"), "no shift 'dya'"),
        (("post,early,late", "S2,1,1"), "no column for units.*each shift: day, late_night"),
        (("post,day,day", "S2,1,2"), "two different columns named 'day'"),
        (("post,day", "S2,1", "Depot,1"), "row 3: 'Depot' could be post 'S3' or 'S4'"),
        (("post,day", "Mil Road,1"), "Did you mean 'Mill Road'"),
        (("post,day", "S2,1", "Mill Road,2"), "row 3: post 'S2' is listed twice for shift 'day'"),
        (("post,day", "S2,two"), "row 2.*'two'"),
        (("post,units", "S2,1", "S2,2"), "add a column headed shift"),
        (("shift,S2,S9", "day,1,1"), "no post 'S9'"),
    ],
)
def test_a_doubtful_table_is_refused(read, lines, message):
    with pytest.raises(InputError, match=message):
        read(*lines)


@pytest.mark.parametrize(
    ("lines", "policy"),
    [
        (("post,units,move_ups", "S2,1,none", "S3,1,none"), "none"),
        (("post,units,Move-ups", "S2,1,", "S3,1, On clear "), "on-clear"),
        (("post,units,move_ups", "S2,1,None", "S3,1,-"), "none"),
        (("post,day,Move-up policy", "S2,1,FULL"), "full"),
        (("shift,S2,MoveUps", "day,1,full"), "full"),
        (("post,units,move_ups", "S2,1,"), None),
        (("post,units,move_ups", "S2,1,14", "S3,1,"), None),  # a count of moves
    ],
)
def test_a_table_may_name_its_move_up_policy(read, lines, policy):
    assert getattr(read(*lines), "policy", None) == policy


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (("full", "ful"), "row 3: there is no move-up policy 'ful'. Did you mean 'full'"),
        (("full", "none"), "row 3: the move-up policy is 'none' here, and 'full' above"),
        (("full", "2"), "row 3: there is no move-up policy '2'"),
        (("yes", "yes"), "row 2.*'none', 'on-clear', 'full'"),
    ],
)
def test_a_doubtful_policy_is_refused(read, cells, message):
    with pytest.raises(InputError, match=message):
        read("post,units,move_ups", f"S2,1,{cells[0]}", f"S3,1,{cells[1]}")


def test_two_columns_of_policies_are_refused(read):
    with pytest.raises(InputError, match="two different columns"):
        read("post,units,move_ups,move_ups", "S2,1,full,none")


def test_a_corner_is_not_taken_for_the_station_that_has_its_name(tmp_path):
    corner = "Mill Road & Quay (40.009N 89.982W)"
    (tmp_path / "plan.csv").write_text(f"post,units\n{corner},1\nMill Road & Quay,2")
    names = {"post_ids": ["S1"], "post_names": ["Mill Road & Quay"], "is_corner": lambda name: "&" in name}
    assert read_deployment(tmp_path / "plan.csv", shifts={"day": ["day"]}, **names) == {"day": {corner: 1, "S1": 2}}
