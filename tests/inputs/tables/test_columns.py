from datetime import timedelta

import pytest

from planner.errors import InputError
from planner.inputs.columns import match_columns
from planner.inputs.tables import read_table
from tests.inputs.tables.logs import assert_same, said, without, write_csv

EXPORTS = [
    "EMSCallNumber,CallDateandTime,DispatchDateandTime,EnrouteDateandTime,OnSceneDateandTime,CloseDateandTime,"
    "X,Y,CallPriority,Determinant,RescueSquad.Number",
    "Call Number,Received DtTm,Dispatch DtTm,Response DtTm,On Scene DtTm,Available DtTm,"
    "Longitude,Latitude,Priority,Call Type,Station",
    "Master_Incident_Number,Time_PhonePickUp,Time_First_Unit_Assigned,Time_First_Unit_Enroute,"
    "Time_First_Unit_Arrived,Time_CallCleared,Longitude,Latitude,Priority_Number,Problem,Home_Station",
    "CAD_INCIDENT_ID,INCIDENT_DATETIME,FIRST_ASSIGNMENT_DATETIME,FIRST_ACTIVATION_DATETIME,"
    "FIRST_ON_SCENE_DATETIME,INCIDENT_CLOSE_DATETIME,LNG,LAT,INITIAL_SEVERITY_LEVEL_CODE,INITIAL_CALL_TYPE,POST",
    "EVENT_NUMBER,CREATE_TIME_INCIDENT,DISPATCH_TIME_PRIMARY_UNIT,ENROUTE_TIME,ARRIVAL_TIME_PRIMARY_UNIT,"
    "CLOSED_TIME_INCIDENT,LONGITUDE_X,LATITUDE_X,PRI,NATURE,STN",
    "eResponse.03,eTimes.01,eTimes.03,eTimes.05,eTimes.06,eTimes.13,GPS Long,GPS Lat,eDispatch.05,eDispatch.03,Base",
    "Incident #,PSAP Call Date/Time,Unit Notified by Dispatch Date/Time,Unit En Route Date/Time,"
    "Unit Arrived on Scene Date/Time,Unit Back in Service Date/Time,Scene Longitude,Scene Latitude,"
    "Dispatch Priority,EMD Card Number,Responding Station",
    "Run No,Rang (eTimes.01),Toned (eTimes.03),Left (eTimes.05),There (eTimes.06),Free (eTimes.13),"
    "POINT_X,POINT_Y,calls.priority,MPDS Code,Station Name",
    "inci_no,CallDatean,DispatchDa,EnrouteDat,OnSceneDat,CloseDatea,x_coord,y_coord,priority,code,station_id",
]


@pytest.mark.parametrize("headers", EXPORTS)
def test_the_names_that_exports_use(load, rows, clean, headers):
    assert_same(load([dict(zip(headers.split(","), row.values(), strict=True)) for row in rows]), clean)


def test_the_choice_is_shown(clean):
    assert clean.columns["on_scene"] == "on_scene"
    assert "received = 'received'" in said(clean, "read")


@pytest.mark.parametrize("header", ["Station Area", "First Due Station", "Station District", "Zone", "Post Code"])
def test_where_the_call_is_is_not_where_the_unit_came_from(load, rows, header):
    assert "station" not in load([row | {header: "7"} for row in without(rows, "station")]).columns


@pytest.mark.parametrize("duration", ["00:07:20", "7.33", "440"])
def test_a_response_time_that_is_a_duration_is_not_a_stage(load, rows, duration):
    assert "en_route" not in load([r | {"Response Time": duration} for r in without(rows, "en_route")]).columns


def test_an_incident_number_is_not_an_epoch(load, rows):
    rows = [
        {"Incident": 2024000100 + i, "Timestamp": row["received"], "lon": -76.1, "lat": 36.8}
        for i, row in enumerate(rows)
    ]
    assert load(rows).columns.items() >= {"id": "Incident", "received": "Timestamp"}.items()


def test_a_column_that_cannot_be_its_stage_is_left_out_aloud(load, rows):
    log = load([row | {"cleared": row["cleared"] + timedelta(days=3)} for row in rows])
    assert "'cleared' is not used" in said(log)
    assert "cleared" not in log.columns


def test_dispatch_stands_in_for_a_missing_time_received(load, rows):
    log = load(without(rows, "received"))
    assert log.calls.on_scene_after[0] == (440 - 65) / 60
    assert "dispatch stands in" in said(log)


def test_overrides_win_and_an_empty_one_turns_a_column_off(load, rows):
    log = load([row | {"Wann": row["dispatched"]} for row in rows], columns={"received": "wann", "station": ""})
    assert log.calls.dispatched_after[0] == 0
    assert set(log.calls.station) == {""}


def test_a_misspelt_override_gets_a_suggestion(load, rows):
    with pytest.raises(InputError, match=r"\[calls.columns\] lon names. Did you mean 'lon'"):
        load(rows, columns={"lon": "lonn"})


def test_missing_columns_name_the_setting_and_list_the_headers(load, rows):
    with pytest.raises(InputError, match=r'received = "HEADER".*\'on_scene\''):
        load(without(rows, "received", "dispatched"))
    with pytest.raises(InputError, match=r'lon = "HEADER" and lat'):
        load(without(rows, "lat"))


def test_two_different_columns_of_one_name_are_refused(load):
    text = "received,lon,lat,lat\n2024-03-01 10:00,-76.1,36.8,36.9\n"
    with pytest.raises(InputError, match=r"two different columns named 'lat'.*'lat \(4\)'"):
        load(text)
    assert load(text, columns={"lat": "lat (4)"}).calls.lat[0] == 36.9


def test_other_tables_match_by_their_own_names(path):
    table = read_table(write_csv(path, [{"MPDS Code": "9E1", " Incidents ": 4}]))
    names = {"determinant": ["mpds code"], "incidents": [], "warranted": []}
    assert match_columns(table, names) == {"determinant": "MPDS Code", "incidents": "Incidents"}
    with pytest.raises(InputError, match="no column for warranted"):
        match_columns(table, names, required=names)
