from planner.inputs.policy.determinants import read_determinants
from planner.inputs.policy.events import read_events


def test_an_empty_column_says_nothing_of_present_practice(path):
    path.write_text("determinant,incidents,warranted,first_response\n9E1,20,18,\n26A1,90,1,\n")
    assert list(read_determinants(path, "first_response").counts) == ["incidents", "warranted"]


def test_an_event_at_zero_has_no_position(path):
    rows = ["2024-03-01 10:00,call,,a,0,0", "2024-03-01 11:00,call,,b,-76.1,36.8", "2024-03-01 12:00,attended,S1,,,"]
    path.write_text("\n".join(["time,event,agency,call,lon,lat", *rows]))
    assert [event.position for event in read_events(path).events] == [None, (-76.1, 36.8), None]
