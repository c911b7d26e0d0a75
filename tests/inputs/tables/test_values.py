import numpy as np
import pytest

from planner.errors import InputError
from planner.inputs.tables import read_table
from planner.inputs.values import read_numbers, read_shares, read_yes_no
from tests.inputs.tables.logs import write_csv


@pytest.fixture
def column(path):
    def column(cells, separator=","):
        return read_table(write_csv(path, [{"id": "a", "n": cell} for cell in cells], delimiter=separator)), "n"

    return column


@pytest.mark.parametrize(
    ("cells", "separator", "expected"),
    [
        (["1.5", "-2", "+3e2", "", "n/a"], ",", [1.5, -2, 300, np.nan, np.nan]),
        (["(76.15)", "2-"], ",", [-76.15, -2]),
        (["1,5", "1,234"], ",", [1.5, 1.234]),
        (["1,234.5", "1,234"], ",", [1234.5, 1234]),
        (["1.234,5", "1.234"], ";", [1234.5, 1234]),
        (["1 234 567,5", "−1'000"], ";", [1234567.5, -1000]),
        (["1,234"], ";", [1.234]),
        (["1.234"], ",", [1.234]),
        (["0.125", "1.234"], ";", [0.125, 1.234]),
    ],
)
def test_the_decimal_mark_is_decided_from_the_whole_column(column, cells, separator, expected):
    np.testing.assert_equal(read_numbers(*column(cells, separator)), expected)


@pytest.mark.parametrize(("cell", "separator"), [("1,234", ","), ("1.234", ";"), ("1,234", ";"), ("1234.0", ";")])
def test_a_count_has_thousands_not_decimals(column, cell, separator):
    assert read_numbers(*column([cell, "7"], separator), whole=True).tolist() == [1234, 7]


@pytest.mark.parametrize(
    ("cell", "options", "cause"),
    [
        ("1,234", {}, "could be a fraction or thousands"),
        ("two", {}, "is not a number"),
        ("1e999", {}, "is not a number"),
        ("2.5", {"whole": True}, "not a whole number"),
        ("-1", {"minimum": 0}, "below 0"),
        ("", {"required": True}, "is empty"),
    ],
)
def test_a_wrong_number_is_refused_with_its_row(column, cell, options, cause):
    with pytest.raises(InputError, match=f"row 3: n .*{cause}"):
        read_numbers(*column(["1", cell]), **options)


@pytest.mark.parametrize("cells", [["0.85", "1"], ["85%", "100 %"], ["85", "100"], ["0,85", "100%"]])
def test_shares_are_fractions_or_percentages(column, cells):
    assert read_shares(*column(cells)).tolist() == [0.85, 1]


@pytest.mark.parametrize("cells", [["85", "0.9"], ["0.9", "1.2"], ["50%", "120%"], ["1", "-0.1"]])
def test_a_share_that_could_be_either_or_neither_is_refused(column, cells):
    with pytest.raises(InputError, match="row 3"):
        read_shares(*column(cells))


def test_yes_and_no(column):
    answers = read_yes_no(*column(["Yes", "TRUE", "1.0", "n", "False", "0", ""]))
    np.testing.assert_equal(answers, [1, 1, 1, 0, 0, 0, np.nan])
    with pytest.raises(InputError, match="'maybe' is not yes or no"):
        read_yes_no(*column(["maybe"]))
