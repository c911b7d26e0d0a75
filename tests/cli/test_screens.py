"""What a newcomer reads: the answer last, in lines that fit, under a title, with one figure for today."""

import csv
import json
import re
import shutil
import tomllib
from pathlib import Path

import numpy as np
import pytest

import planner
from planner.cli.common import print_table
from planner.cli.layout import table_lines
from planner.config.planning import name_after
from planner.loading.plans import changes_since
from planner.model.validation import Agreement, ResponseTimes
from planner.outputs.contrasts import interval_cell, points_cell
from planner.outputs.documents import to_json
from planner.outputs.pages import percent
from planner.outputs.sheets import write_csv

pytestmark = pytest.mark.usefixtures("fewest_drawn_calls")

HEADERS = ("Zone", "Late calls a year", "Unused", "Verdict")
ROWS = [("Beyond the Motorway and the River", "+1,200", "", "Met"), ("東京", "-3", "", "Missed")]


@pytest.mark.parametrize(
    ("width", "expected"),
    [
        (
            61,
            [
                "Zone                               Late calls a year  Verdict",
                "-------------------------------------------------------------",
                "Beyond the Motorway and the River             +1,200  Met",
                "東京                                              -3  Missed",
            ],
        ),
        (
            60,
            [
                "                                   Late calls",
                "Zone                                   a year  Verdict",
                "------------------------------------------------------",
                "Beyond the Motorway and the River      +1,200  Met",
                "東京                                       -3  Missed",
            ],
        ),
        (
            30,
            [
                "                       Late",
                "                      calls",
                "Zone                 a year",
                "---------------------------",
                "Beyond the Motorway  +1,200",
                "and the River",
                "東京                     -3",
                "",
                "Zone                 Verdict",
                "----------------------------",
                "Beyond the Motorway  Met",
                "and the River",
                "東京                 Missed",
            ],
        ),
    ],
)
def test_a_table_wraps_its_headers_then_its_names_and_then_goes_on_below(width, expected):
    assert table_lines(HEADERS, ROWS, width, "-") == expected


def test_a_minus_sign_survives_a_terminal_that_has_only_ascii(capsys):
    print_table(("Shift", "Points"), [("night", points_cell(-0.042))])
    assert capsys.readouterr().out.split()[-1] == "-4.2"


@pytest.mark.parametrize(
    ("command", "answer"),
    [
        ("plan --units 3", "With 3 units a shift"),
        ("simulate --plan today.csv", "With 3 to 6 units a shift"),
        ("validate", "The model "),
        ("compare --before today.csv --after today.csv", "The share of calls"),
    ],
)
def test_notes_are_counted_unless_asked_for_and_the_answer_follows_them(town, run, monkeypatch, command, answer):
    monkeypatch.setenv("COLUMNS", "80")
    code, out, err = run(*command.split())
    assert code == 0 and "Warning: 10 calls" in err
    assert "Measured:" not in out + err and "Assumed:" not in out + err
    assert max(map(len, out.splitlines())) <= 80
    counts, _, last = out.rpartition("--notes lists them.\n\n")
    assert last.startswith(answer) and "─" not in last

    listed = run(*command.split(), "--notes")[1]
    measured, assumed = (listed.partition(f"\n{kind}:")[2].partition("\n\n")[0] for kind in ("Measured", "Assumed"))
    bullet = "\n- "
    assert f"Notes: {measured.count(bullet)} measured, {assumed.count(bullet)} assumed." in counts
    assert listed.endswith(last)


def test_a_closure_ends_with_its_cost_and_the_page(town, run):
    out = run("whatif", "--plan", "today.csv", "--close", "M")[1]
    *_, answer, page = out.split("\n\n")
    assert answer.startswith("Close M: ") and page.startswith("Open ")
    assert max(map(len, out.splitlines())) <= 100


def test_what_rounds_to_nothing_has_no_sign(tmp_path):
    assert interval_cell((-0.006, -0.0001), points_cell) == "−0.6 to 0.0"
    assert percent(-1e-9) == "0.0%"
    assert json.dumps(to_json([-0.0, np.float32(-0.0), -0.5])) == "[0.0, 0.0, -0.5]"
    write_csv(tmp_path / "a.csv", "abc", [(round(-1e-9, 3), np.float32(-0.0), np.float32(-0.1))])
    assert list(csv.reader((tmp_path / "a.csv").read_text().splitlines()))[1] == ["0.0", "0.0", "-0.1"]


def test_every_signed_format_in_the_source_drops_the_sign_of_a_zero():
    lacks_z = re.compile(r"\{[^{}\n]*:\+,?(\.[^}\n]*\}?)?[fg%]\}")
    assert all(lacks_z.search(text) for text in ("{a:+.1f}", "{a * 100:+,.0f}", "{a:+.{n}f}", "{:+g}", "{a:+.1%}"))
    sources = Path(planner.__file__).parent.rglob("*.py")
    assert [path.name for path in sources if lacks_z.search(path.read_text("utf-8"))] == []


@pytest.mark.parametrize(("folder", "name"), [("virginia-beach", "Virginia Beach"), ("NYC_2025", "NYC 2025")])
def test_a_folder_lends_its_name(tmp_path, folder, name):
    assert name_after(tmp_path / folder) == name


def test_a_study_without_a_name_has_its_folders_and_may_be_moved_or_named(town, run, tmp_path_factory):
    here, there = (shutil.copytree(town, tmp_path_factory.mktemp("studies") / name) for name in ("west-vale", "copy"))
    study = planner.load_study(here / "config.toml")
    plan = planner.simulate(study, {"day": {"M": 3}, "night": {"M": 3}})
    assert plan.study == "West Vale"
    assert planner.load_study(there / "config.toml").settings == study.settings
    (there / "config.toml").write_text('[study]\nname = "Study"\n' + (here / "config.toml").read_text())
    assert planner.load_study(there / "config.toml").config.study.name == "Study"
    (there / "config.toml").write_text('[study]\nname = "Vale"\n' + (here / "config.toml").read_text())
    assert changes_since(planner.load_study(there / "config.toml"), plan) == ()

    run("init", "--calls", "calls.csv", "--roads", "roads.geojson", "--posts", "posts.csv", "--out", "east-vale")
    assert tomllib.loads((town / "east-vale" / "config.toml").read_text("utf-8"))["study"]["name"] == "East Vale"


@pytest.mark.parametrize(
    ("modelled", "gap"), [(0.526, "0.4 points over"), (0.4, "12.2 points under"), (0.5218, "within 0.1 points of")]
)
def test_a_headline_gives_the_gap_to_the_log_and_no_second_share(modelled, gap):
    logged, replayed = (ResponseTimes(on_time=share, median_minutes=5, p90_minutes=9) for share in (0.522, modelled))
    summary = "The model agrees with the log. It has 52.6% of calls reached; the log has 52.2%."
    brief = Agreement(agrees=True, summary=summary, logged=logged, modelled=replayed).in_brief
    assert brief.startswith("The model agrees with the log: ") and brief.endswith(f"{gap} the log's.")
    assert "%" not in brief
    assert Agreement(agrees=None, summary="It cannot be checked.").in_brief == "It cannot be checked."
