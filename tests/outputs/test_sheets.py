import csv

import numpy as np
import pytest

from planner.outputs.sheets import write_csv


@pytest.mark.parametrize(
    ("value", "cell"),
    [
        ("=1+1", "'=1+1"),
        (" @SUM(A1)", "' @SUM(A1)"),
        ("-2+3", "'-2+3"),
        ("+1", "'+1"),
        ("\tx", "'\tx"),
        (-76.25, "-76.25"),
        ("-76.25", "-76.25"),
        (np.int64(-3), "-3"),
        (np.nan, ""),
        (None, ""),
        (True, "true"),
        ('a,"b"\nc', 'a,"b"\nc'),
        ("Süd", "Süd"),
    ],
)
def test_text_stays_text_and_numbers_stay_numbers(tmp_path, value, cell):
    write_csv(tmp_path / "t.csv", ["=a", "b"], [[value, 1]])
    with (tmp_path / "t.csv").open(encoding="utf-8-sig", newline="") as file:
        assert list(csv.reader(file)) == [["'=a", "b"], [cell, "1"]]
