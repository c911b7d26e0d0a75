import json
import re
from datetime import timedelta

import pytest

from planner.inputs.calls import read_calls
from planner.inputs.config_file import read_config
from planner.inputs.posts import read_posts
from tests.inputs.tables.logs import assert_same, renamed, said, with_times, without, write_csv


@pytest.fixture
def init(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in").mkdir()
    (tmp_path / "in/roads.osm").write_text("<osm/>")
    (tmp_path / "in/posts.csv").write_text("Number,lat,lon\nR01,36.8,-76.1\n")

    def init(rows, *options):
        write_csv(tmp_path / "in/calls.csv", rows)
        return run("init", "--calls", "in/calls.csv", "--roads", "in/roads.osm", "--posts", "in/posts.csv", *options)

    return init


def adopt_keep(path):
    path.write_text(re.sub(r"# (\[calls.keep\]\n)# ", r"\1", path.read_text("utf-8")), "utf-8")
    return read_config(path)


@pytest.mark.parametrize(("options", "file"), [((), "config.toml"), (("--out", "a/b"), "a/b/config.toml")])
def test_the_configuration_works_from_where_it_is_written(init, tmp_path, rows, clean, options, file):
    code, out, err = init(rows, *options)
    assert (code, err) == (0, "")
    assert re.search(r"on_scene +on_scene", out)
    config = read_config(tmp_path / file)
    assert_same(read_calls(config), clean)
    assert read_posts(config)[0][0].id == "R01"
    assert config.roads.path.samefile(tmp_path / "in/roads.osm")
    assert str(tmp_path) not in (tmp_path / file).read_text("utf-8")


def test_every_commented_setting_is_valid(init, tmp_path, rows):
    init(rows)
    path = tmp_path / "config.toml"
    path.write_text(re.sub(r'(?m)^# (?=\[|"?[\w ]+"? = )', "", path.read_text("utf-8")), "utf-8")
    assert read_config(path).calls.priority_order == ("1", "2", "3", "E")


def test_a_configuration_is_replaced_only_on_request(init, tmp_path, rows):
    (tmp_path / "config.toml").write_text("mine")
    code, _, err = init(rows)
    assert (code, (tmp_path / "config.toml").read_text()) == (2, "mine")
    assert "--force" in err
    assert init(rows, "--force")[0] == 0
    assert read_config(tmp_path / "config.toml").posts.columns.id == "Number"


def test_a_missing_file_writes_nothing(init, tmp_path, rows):
    (tmp_path / "in/roads.osm").unlink()
    assert init(rows)[0] == 2
    assert not (tmp_path / "config.toml").exists()


def test_a_setting_that_is_needed_is_named_and_the_file_written(init, tmp_path, rows):
    code, _, err = init(with_times("%d/%m/%Y %H:%M", rows[:3]))
    assert (code, "day_first" in err) == (0, True)
    assert read_config(tmp_path / "config.toml").calls.columns.received == "received"


@pytest.mark.parametrize(
    ("header", "values", "kept"),
    [
        ("Apparatus Type", ["Medic", "Engine", "BLS", "Medic Engine", "Support", "Medic"], ("Medic", "BLS")),
        (
            "Call Type",
            ["Fall", "Structure Fire", "Fall", "Alarms", "Medical Alarm", "Fall"],
            ("Fall", "Medical Alarm"),
        ),
        ("Unit", ["M1", "E1", "M1", "L2", "A7", "BC1"], ("M1", "A7")),
    ],
)
def test_fire_work_is_noticed_and_a_filter_proposed(init, tmp_path, rows, header, values, kept):
    _, _, err = init([row | {header: value} for row, value in zip(rows, values, strict=True)])
    assert err.count("mixes ambulance work with fire") == 1
    assert "[calls.keep]" in said(read_calls(read_config(tmp_path / "config.toml")))
    config = adopt_keep(tmp_path / "config.toml")
    assert config.calls.keep == {header: kept}
    assert said(read_calls(config)) == ""


def test_ambulances_sent_to_fires_are_no_mixture(init, rows):
    rows = [row | {"Unit Type": "MEDIC", "Call Type": ["Fire", "Fall"][i % 2]} for i, row in enumerate(rows)]
    assert init(rows)[2] == ""


def test_odd_text_stays_text_in_the_configuration(init, tmp_path, rows):
    kinds = ['Medic "1" \\ $x 🚑', "Engine\x07\x7f"] * 3
    init(
        [
            row | {'Unit "Type"': kind, "$Station\\": "7"}
            for row, kind in zip(without(rows, "station"), kinds, strict=True)
        ]
    )
    config = adopt_keep(tmp_path / "config.toml")
    assert (config.calls.keep, config.calls.columns.station) == ({'Unit "Type"': (kinds[0],)}, "$Station\\")


def test_files_with_different_headers_are_left_to_be_recognised(init, tmp_path, rows, clean):
    write_csv(tmp_path / "old.csv", [{"Call Time": row.pop("received")} | row for row in rows[:3]])
    code, out, _ = init(rows[3:], "--calls", "old.csv", "--json")
    assert (code, json.loads(out)["columns"]["posts"]["id"]) == (0, "Number")
    assert_same(read_calls(read_config(tmp_path / "config.toml")), clean)


def test_hospitals_a_deployment_and_the_next_steps(init, tmp_path, rows):
    (tmp_path / "in/hospitals.csv").write_text("Hospital Name,lat,lon\nMercy,36.8,-76.1\n")
    (tmp_path / "in/today.csv").write_text("post_id,units\nR01,2\n")
    code, out, _ = init(rows, "--hospitals", "in/hospitals.csv", "--deployment", "in/today.csv", "--out", "a")
    config = read_config(tmp_path / "a/config.toml")
    assert (code, config.hospitals.columns.id, config.move_ups.policy) == (0, "Hospital Name", "none")
    assert config.hospitals.path.samefile("in/hospitals.csv")
    assert config.posts.deployment.samefile("in/today.csv")
    assert re.search(r"(?s)\[move_ups\].*planner check.*planner validate.*planner plan", out)


@pytest.mark.parametrize("option", ["--hospitals", "--deployment"])
def test_a_missing_further_file_writes_nothing(init, tmp_path, rows, option):
    code, _, err = init(rows, option, "in/lost.csv")
    assert (code, "lost.csv" in err, (tmp_path / "config.toml").exists()) == (2, True, False)


def test_guesses_are_marked_and_work_from_the_configuration(init, tmp_path, many):
    dated = [row | {"Yr": 2024, "Mo": 3, "Day": row["received"].day} for row in many]
    _, out, _ = init(renamed(with_times("%H:%M:%S", dated), received="TOC", cleared="MAV"))
    assert "received = 'TOC', cleared = 'MAV'" in " ".join(out.split())
    assert 'received = "TOC"  # guessed' in (tmp_path / "config.toml").read_text("utf-8")
    assert read_calls(read_config(tmp_path / "config.toml")).calls.received.tolist() == [r["received"] for r in many]


def test_a_column_in_question_stays_a_comment_until_it_is_answered(init, tmp_path, many):
    rows = [row | {"T0": row["received"] - timedelta(minutes=2)} for row in many]
    _, out, _ = init(renamed(rows, received="Created"), "--json")
    (received,) = (choice for choice in json.loads(out)["choices"] if choice["key"] == "received")
    assert (received["column"], received["runners_up"][0]["column"]) == ("T0", "Created")
    path = tmp_path / "config.toml"
    assert "Which column is the time of the call?" in said(read_calls(read_config(path)))
    path.write_text(path.read_text("utf-8").replace('# received = "T0"', 'received = "T0"'), "utf-8")
    assert said(read_calls(read_config(path))) == ""


@pytest.mark.parametrize(
    ("header", "medic", "basic", "engine"), [("Unit Type", "Medic", "BLS", "Engine"), ("Unit", "M{}", "M{}", "E{}")]
)
def test_kinds_and_responses_are_proposed_from_a_mixed_log(init, tmp_path, many, header, medic, basic, engine):
    rows = []
    for number, row in enumerate(many):
        units = [medic, engine] if number % 3 == 0 else [basic]
        later = {"dispatched": row["dispatched"] + timedelta(seconds=5)}
        rows += [row | {header: units[0].format(number % 4), "priority": 3 - len(units)}]
        rows += [row | later | {header: unit.format(number % 4), "priority": 1} for unit in units[1:]]
    assert "see [kinds]" in init(rows)[1]
    path = tmp_path / "config.toml"
    before, advice, after = path.read_text("utf-8").partition("remove their first #.")
    proposal, _, rest = after.partition("[standard]")
    path.write_text(f"{before}{advice}{re.sub('(?m)^# ', '', proposal)}[standard]{rest}", "utf-8")
    config = read_config(path)
    urgent, other = ("als", "bls") if basic == "BLS" else ("ambulance", "ambulance")
    assert [(rule.priorities, rule.send) for rule in config.responses] == [
        (("1",), ((urgent,), ("engine",))),
        ((), ((other,),)),
    ]
    log = read_calls(config)
    assert (list(log.calls.rows.kind).count("engine"), config.kinds["engine"].transports, said(log)) == (20, False, "")
