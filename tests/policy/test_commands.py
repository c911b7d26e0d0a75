import csv
import json
from pathlib import Path

import pytest

from planner.config import Config
from planner.inputs.policy import read_priority_table

FIRST = ("determinant,incidents,warranted", "9E1,100,50", "26A1,5000,5")
RATED = ("determinant,incidents,transported,critical,field_deaths", "9E1,100,80,10,2", "=Lift,900,90,0,0")
CALLERS = (
    "caller,age,consciousness,breathing,walking,lying_down,cyanosis,sweating,panic",
    "family,70,not clear,abnormal,unable,yes,yes,,yes",
    "patient,30,clear,normal,as usual,no,no,no,no",
)
EVENTS = ("time,event,agency,call", "2024-05-01 09:00,dispatch,<b>21</b>,1")


@pytest.fixture
def result(run):
    def result(*arguments):
        code, out, err = run(*arguments, "--json")
        assert code == 0, err
        return json.loads(out)

    return result


def test_first_response_needs_no_configuration(result, write):
    found = result("triage", "first-response", write("t.csv", *FIRST))
    assert (found["hot_determinants"], found["hot_responses"], found["opportunities"]) == (["09E01"], 100, 25)
    assert [found[key] for key in ("sensitivity", "specificity", "ppv")] == pytest.approx([25 / 55, 4995 / 5045, 0.25])
    assert Path("maps/triage/first-response/index.html").read_text("utf-8").count('class="chart"') == 2


def test_priorities_need_no_configuration(result, write):
    row = result("triage", "priorities", write("t.csv", *RATED))["determinants"][0]
    assert (row["determinant"], row["rpn"], row["priority"]) == ("09E01", 3.6504, 1)


def test_life_threat_needs_no_configuration(result, write):
    calls = result("triage", "life-threat", write("t.csv", *CALLERS))["calls"]
    assert (round(calls[0]["risk"], 3), calls[0]["category"], calls[1]["risk"]) == (0.192, "A+", None)


def test_attendance_needs_no_configuration_and_keeps_names_as_text(result, write):
    assert result("attendance", "--events", write("e.csv", *EVENTS))["agencies"][0]["no_responses"] == 1
    assert "<b>21" not in Path("maps/attendance/index.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("command", "lines", "shown"),
    [
        (("triage", "first-response"), FIRST, "09E01"),
        (("triage", "priorities"), RATED, "3.65"),
        (("triage", "life-threat"), CALLERS, "19.2%"),
        (("attendance", "--events"), EVENTS, "Hours unattended"),
    ],
)
def test_each_command_prints_a_table_and_its_caution(run, write, command, lines, shown):
    code, out, _ = run(*command, write("t.csv", *lines))
    assert code == 0
    assert shown in out
    assert "medical director" in out


def test_a_file_of_triage_tables_sets_the_options_and_the_folder(result, write, tmp_path):
    (tmp_path / "study").mkdir()
    config = write("study/t.toml", "[triage.first_response]", "top = 2", "first_on_scene = 1")
    found = result("triage", "first-response", write("t.csv", *FIRST), "--config", config, "--top", 1)
    assert (found["top"], found["opportunities"]) == (1, 50)
    assert (tmp_path / "study/maps/triage/first-response/determinants.csv").is_file()


def test_shares_on_the_command_line_replace_configured_cutoffs(result, write):
    write("config.toml", "[triage.priorities]", "cutoffs = [50, 40]")
    table = write("t.csv", *RATED)
    assert result("triage", "priorities", table)["determinants"][0]["priority"] == 4
    assert result("triage", "priorities", table, "--shares", 0.1, 0.2)["determinants"][0]["priority"] == 1


def test_the_written_priorities_read_back_even_after_a_spreadsheet(result, write):
    result("triage", "priorities", write("t.csv", *RATED))
    path = Path("maps/triage/priorities/priorities.csv")
    inputs = {name: {"path": "x"} for name in ("calls", "roads", "posts")}
    config = Config.model_validate(inputs | {"triage": {"priority_table": path}})
    assert read_priority_table(config) == {"09E01": "1", "=Lift": "4"}
    path.write_text(path.read_text("utf-8").replace("09E01", "9.00E+01"), "utf-8")
    assert read_priority_table(config) == {"09-E-01": "1", "=Lift": "4"}


def test_a_refits_coefficients_score_later_calls(result, write):
    rows = [f"{CALLERS[1]},death", f"{CALLERS[2].replace('patient', 'family')},mild"] * 30
    table = write("t.csv", f"{CALLERS[0]},outcome", *rows)
    assert result("triage", "life-threat", table, "--refit")["refit"]["refitted"]["auc"] == 1
    fitted = Path("maps/triage/refit/coefficients.csv")
    assert result("triage", "life-threat", table, "--coefficients", fitted)["calls"][0]["risk"] > 0.9
    assert len(list(csv.DictReader(fitted.read_text("utf-8").splitlines()))) == 17


def test_present_practice_can_be_counts_or_words(result, write):
    words = write("a.csv", f"{FIRST[0]},first_response", f"{FIRST[1]},cold", f"{FIRST[2]},hot")
    counts = write(
        "b.csv", f"{FIRST[0]},first_response,first_response_warranted", f"{FIRST[1]},0,0", f"{FIRST[2]},5000,5"
    )
    one, other = (result("triage", "first-response", path)["present"] for path in (words, counts))
    assert one == other
    assert (one["hot_responses"], one["warranted"]) == (5000, 5)


def test_a_row_of_totals_is_not_a_code(result, write):
    assert result("triage", "first-response", write("t.csv", *FIRST, "Total,5100,55"))["incidents"] == 5100


@pytest.mark.parametrize(
    ("command", "lines", "options", "message"),
    [
        ("first-response", (*FIRST, "6D1,5,9"), (), "row 4: warranted '9' is above incidents"),
        ("first-response", (*FIRST, "6D1,-5,0"), (), "row 4"),
        ("first-response", (*FIRST, ",5,1"), (), "row 4"),
        ("first-response", (*FIRST, "9.00E+01,50,9"), (), "spreadsheet"),
        ("first-response", ("id,code", "1,9E1"), (), "--records"),
        ("first-response", FIRST[:1], (), "no rows"),
        ("first-response", FIRST, ("--first-on-scene", 50), "--first-on-scene"),
        ("first-response", FIRST, ("--risk-benefit", "nan"), "--risk-benefit"),
        ("first-response", FIRST, ("--group-by", "colour"), "--group-by"),
        ("first-response", FIRST, ("--plan", "plan.json"), "go together"),
        ("priorities", (*RATED, "6D1,10,0.8,0,0"), (), "whole number"),
        ("priorities", RATED, ("--cutoffs", 2, 5), "higher first"),
        ("priorities", RATED, ("--cutoffs", 5, 2, "--shares", 0.1, 0.4), "Keep one"),
        ("priorities", RATED, ("--config", "absent.toml"), "absent.toml"),
        ("life-threat", (*CALLERS, "family,70,sleepy,,,,,,"), (), "row 4: consciousness 'sleepy'"),
        ("life-threat", (*CALLERS, "family,-3,,,,,,,"), (), "row 4: age"),
        ("life-threat", CALLERS, ("--refit",), "needs outcomes"),
        ("life-threat", CALLERS, ("--threshold", 10), "--threshold"),
    ],
)
def test_bad_input_exits_with_2_and_writes_nothing(run, write, command, lines, options, message):
    code, out, err = run("triage", command, write("t.csv", *lines), *options)
    assert (code, out) == (2, "")
    assert message in err
    assert not Path("maps").exists()


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (("[triage.first_response]", "min_sampel = 3"), "min_sample"),
        (("[triag]", "group_by = 'level'"), "triage"),
        (("[triage.priorities.overrides]", "29 = { priority = 2 }"), "reason"),
    ],
)
def test_a_faulty_setting_is_named(run, write, lines, message):
    code, _, err = run("triage", "priorities", write("t.csv", *RATED), "--config", write("t.toml", *lines))
    assert code == 2
    assert message in err
