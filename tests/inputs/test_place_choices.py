"""Which column is a post's id or a zone's name, and which hospitals are used. All lists are synthetic."""

import random

import numpy as np
import pytest
import shapely

from planner.config.contract import Requirement, ZoneSettings
from planner.errors import InputError
from planner.inputs.config_file import read_config
from planner.inputs.deployment import deployment_choices, read_deployment
from planner.inputs.hospitals import list_hospitals, read_hospitals
from planner.inputs.posts import list_posts, read_posts
from planner.inputs.starter import draft_config
from planner.inputs.zones import read_zones
from planner.loading.study import load_study, with_calls
from planner.model.records import Calls
from tests.inputs.roads.files import block, write_layer
from tests.inputs.tables.logs import clean_rows, configure, write_csv


def write_places(path, text):
    """Rows are separated by bars, and each gets a position."""
    header, *rows = text.split("|")
    lines = [f"{row},{-76.1 + 0.0031 * index:.4f},36.8002" for index, row in enumerate(rows)]
    path.write_text("\n".join([f"{header},lon,lat", *lines]), "utf-8")
    return path


def calls_with(labels):
    """Each label is both the station and the destination of a call."""
    labels, blank = np.array(labels, object), np.full(len(labels), np.nan)
    return Calls(labels, blank, *[blank] * 6, labels, labels, labels, destination=labels)


@pytest.fixture
def posts(tmp_path):
    def posts(text, *, today=None, logged=()):
        settings = {"path": write_places(tmp_path / "posts.csv", text)}
        if today:
            settings["deployment"] = tmp_path / "today.csv"
            settings["deployment"].write_text(today.replace("|", "\n"), "utf-8")
        config = configure(posts=settings, shifts={"hours": {"day": "07:00-19:00", "night": "19:00-07:00"}})
        listed = list_posts(config, calls_with(logged))
        return [post.id for post in read_posts(config, listed)[0]], listed.choices[0]

    return posts


@pytest.mark.parametrize(
    ("text", "ids", "asks"),
    [
        ("FID,Adresse,Wache|0,Ring 4,2|1,Markt 9,1", ["2", "1"], False),
        ("OBJECTID,asema|1,2|2,1", ["2", "1"], False),
        ("OBJECTID,körzet|1,2|2,1", ["2", "1"], True),
        ("rad,körzet|1,12|2,15", ["12", "15"], False),
        ("ID,Station No|1,2|2,1", ["2", "1"], True),
        ("FID,körzet,Name|0,12,Depot 12|1,15,Depot 15", ["12", "15"], False),
        ("FID,station,zip|0,1,23451|1,2,23452", ["1", "2"], False),
        ("id,name,bays|1,North,2|2,South,1", ["1", "2"], False),
        ("FID,address,Year built|0,4 Elm St,1971|1,9 Oak St,1988", ["0", "1"], False),
        ("index,Station No|1,4|2,", ["1", "2"], True),
        ("index,Station No,Name|1,4,North|2,,Old mill", ["4", "Old mill"], False),
    ],
)
def test_a_row_number_is_the_last_resort(posts, text, ids, asks):
    found, choice = posts(text)
    assert (found, bool(choice.question)) == (ids, asks)


CODED = "OBJECTID,asset_id,funk|1,A7,31|2,A8,32|3,A9,33"


@pytest.mark.parametrize(
    ("text", "evidence", "ids"),
    [
        (CODED, {}, ["A7", "A8", "A9"]),
        (CODED, {"today": "station,units|32,1"}, ["31", "32", "33"]),
        (CODED, {"today": "funk,day,night|32,1,2"}, ["31", "32", "33"]),
        (CODED, {"today": "shift,31,33|day,1,2"}, ["31", "32", "33"]),
        (CODED, {"today": "station,units|2,1", "logged": ["31"]}, ["1", "2", "3"]),
        (CODED, {"logged": ["031", "Station 33", "33", "90"]}, ["31", "32", "33"]),
        (CODED, {"logged": ["1", "2"]}, ["A7", "A8", "A9"]),  # which may be districts
        ("id,name|P1,North|P2,South", {"logged": ["north"]}, ["P1", "P2"]),
        ("index,Station No|1,2|2,", {"today": "station,units|2,1"}, ["2", "row 3"]),
    ],
)
def test_the_deployment_and_the_log_say_which_is_meant(posts, text, evidence, ids):
    assert posts(text, **evidence)[0] == ids


def test_the_stake_is_the_share_of_references_that_would_move(posts):
    text = "OBJECTID,Hall|1,3|2,2|3,1"
    choice = posts(text, today="post,units|2,1|3,1")[1]
    assert (choice.column, choice.runners_up[0].column, choice.stake) == ("Hall", "OBJECTID", 0.5)
    assert posts(text, today="post,units|2,1")[1].stake == 0


def test_a_log_that_disagrees_with_the_documented_id_raises_a_question(posts):
    ids, choice = posts("id,funk|P1,31|P2,32", logged=["31", "32"])
    assert (ids, choice.stake) == (["P1", "P2"], 1)
    assert "the log's station column uses the second" in choice.question


@pytest.mark.parametrize("text", ["körzet,units,remark|2,3,spare", "id,name,units|1,South,3", "Wache;Fahrzeuge|2;3"])
def test_a_deployments_own_column_of_posts(tmp_path, text):
    path = tmp_path / "today.csv"
    path.write_text(text.replace("|", "\n"), "utf-8")
    known = {"shifts": {"day": ["day"]}, "post_ids": ["1", "2"], "post_names": ["North", "South"]}
    assert read_deployment(path, **known) == {"day": {"2": 3}}
    assert deployment_choices(path, **known)[0].stake == text.startswith("id")


@pytest.fixture
def hospitals(tmp_path):
    def hospitals(text, *, logged=(), **settings):
        config = configure(hospitals={"path": write_places(tmp_path / "hospitals.csv", text), **settings})
        found, notes = read_hospitals(config, list_hospitals(config.hospitals, calls_with(logged)))
        return [hospital.name for hospital in found], " ".join(note.text for note in notes)

    return hospitals


@pytest.mark.parametrize(
    "text",
    [
        "name,TYPE|Mercy,CRITICAL ACCESS|Fernlea,LONG TERM ACUTE CARE",
        "nom,catégorie|Mercy,Centre hospitalier|Fernlea,Soins de suite et de réadaptation",
        "Name,K3|Mercy,Allgemeines Krankenhaus|Fernlea,Rehaklinik",
        "name,Emergency Services,type|Mercy,Yes,Psychiatric|Fernlea,No,Acute care",
        "namn,akutmottagning|Mercy,|Fernlea,nej",
        "hospital_names|Mercy|Hospital Psiquiátrico Fernlea",
        "name|Mercy|Fernlea Medical Center Behavioral Health",
        "name|Mercy|Fernlea (closed)",
        "name|Mercy|Fernlea精神病院",
    ],
)
def test_a_hospital_without_an_emergency_room_is_left_out(hospitals, text):
    names, notes = hospitals(text)
    assert names == ["Mercy"]
    assert "Fernlea" in notes
    assert "[hospitals] keep" in notes
    assert len(hospitals(text, keep=True)[0]) == 2


@pytest.mark.parametrize(
    "text",
    [
        "name|Mercy|Fernlea General Hospital and Rehabilitation Center",
        "name|Mercy|Centre hospitalier départemental",
        "name,type|Mercy,General|Fernlea Rehab,General acute care",
        "name,address,ED|Mercy,1 General St,0|Fernlea,2 Hospice Rd,14",
        "name,services|Mercy,Emergency|Fernlea,Maternity; Psychiatry",
        "name|Mercy Hospice|Fernlea Rehab",  # none would be left
    ],
)
def test_other_hospitals_are_kept(hospitals, text):
    assert len(hospitals(text)[0]) == 2


def test_the_settings_and_the_logs_transports_keep_a_hospital(hospitals):
    text = "FID,name,kurz,type|0,Mercy,M1,General|1,Fernlea,F2,Psychiatric|2,Quay,Q3,Rehabilitation"
    assert hospitals(text, keep="quay")[0] == ["Mercy", "Quay"]
    assert hospitals(text, columns={"type": ""})[0] == ["Mercy", "Fernlea", "Quay"]
    assert hospitals(text, logged=["M1"] * 180 + ["F2"] * 19 + ["Q3"])[0] == ["Mercy", "Fernlea"]
    with pytest.raises(InputError, match=r"hospitals\.csv.*'Qauy'.*Did you mean 'Quay'"):
        hospitals(text, keep=["Qauy"])


def write_zones(path, text):
    header, *rows = text.split("|")
    boxes = [shapely.box(-76.11 + 0.02 * index, 36.7, -76.09 + 0.02 * index, 36.9) for index in range(len(rows))]
    lines = [f'{row},"{box.wkt}"' for row, box in zip(rows, boxes, strict=True)]
    path.write_text("\n".join([f"{header},WKT", *lines]), "utf-8")
    return path


@pytest.mark.parametrize(
    ("text", "required", "names", "stake"),
    [
        ("OBJECTID,körzet,Shape_Leng|1,12,900.5|2,15,800.5", [], ["12", "15"], 0),
        ("FID,HALL,last_edited_user|0,12,ana|1,12,ben", [], ["12"], 1),
        ("name,tier|East,Urban|West,Rural", ["rural"], ["Urban", "Rural"], 0),
        ("FID,a,b|0,7,x1|1,8,x2", ["8"], ["7", "8"], 0),
        ("FID,körzet|0,1|1,0", ["1"], ["1", "0"], 1),
        ("OBJECTID,Shape_Area|1,900.5|2,800.5", [], ["1", "2"], 0),
    ],
)
def test_the_field_that_names_the_zones(tmp_path, text, required, names, stake):
    settings = ZoneSettings(path=write_zones(tmp_path / "zones.csv", text))
    zones, _, choice = read_zones(settings, [Requirement(zones=required, minutes=8, share=0.9)])
    assert ([zone.name for zone in zones], choice.stake) == (names, stake)
    assert bool(choice.question) == (choice.column == "OBJECTID")


def test_any_list_gives_places_or_our_own_error(posts, hospitals):
    chance, outcomes = random.Random(3), set()
    headers = ["FID", "id", "Station No", "name", "type", "emergency", "Wache", "status", "x7", "max_units"]
    cells = ["", "0", "1", "2", "NA", "no", "Rehab", "closed", "(", "１", "²", "-"]
    for _ in range(12):
        rows = [chance.sample(headers, 3), *([chance.choice(cells) for _ in range(3)] for _ in range(2))]
        for read in (posts, hospitals):
            try:
                outcomes.add(all(read("|".join(map(",".join, rows)), logged=chance.sample(cells, 2))[0]))
            except InputError as error:
                outcomes.add("refused" if error.remedy else "no remedy")
    assert outcomes == {True, "refused"}


def test_a_draft_chooses_as_the_study_does_and_both_give_their_reasons(tmp_path):
    rows = [row | {"lon": -76.095, "lat": 36.8, "station": "32"} for row in clean_rows()]
    calls = write_csv(tmp_path / "calls.csv", rows)
    roads = write_layer(tmp_path / "roads.geojson", block({"ONEWAY": "B"}, {"ONEWAY": "B"}))
    draft = draft_config([calls], roads, write_places(tmp_path / "posts.csv", CODED), folder=tmp_path)
    write_zones(tmp_path / "zones.csv", "FID,HALL|0,31")
    (tmp_path / "config.toml").write_text(f'{draft.text}\n[zones]\npath = "zones.csv"', "utf-8")
    assert read_config(tmp_path / "config.toml").posts.columns.id == "funk"
    study = with_calls(load_study(tmp_path / "config.toml"), calls)
    drafted, loaded = ({(each.section, each.key): each.column for each in made.choices} for made in (draft, study))
    expected = {("posts.columns", "id"): "funk", ("roads", "oneway_field"): "ONEWAY"}
    assert expected.items() <= drafted.items()
    assert (expected | {("zones", "name_field"): "HALL"}).items() <= loaded.items()
    assert len(loaded) == len(study.choices)
