"""Dates and times in other languages, spelt as Windows and CLDR spell them."""

import numpy as np
import pyarrow as pa
import pytest

from planner.inputs.tables import read_table
from planner.inputs.tables.table import make_table, tidy
from planner.inputs.times import read_times
from planner.inputs.times.stamps import scan
from tests.inputs.tables.logs import assert_same, renamed, with_times, write_csv

WRITTEN = {
    "2024-03-13T15:05:07": [
        "2024/3/13 下午 03:05:07",
        "2024年3月13日 星期三 下午3:05:07",
        "2024年3月13日(水) 午後3時5分7秒",
        "２０２４年３月１３日 １５時０５分０７秒",
        "113/03/13 15:05:07",
        "2024. 3. 13. 오후 3:05:07",
        "24. 3. 13. 오후 3:05:07",
        "2024년 3월 13일 수요일 오후 3시 5분 7초",
        "13/03/2024 3:05:07 p.\u00a0m.",
        "mié., 13 de marzo de 2024, 3:05:07 p. m.",
        "13/3/2024 3:05:07 μμ",
        "١٣\u200f/٠٣\u200f/٢٠٢٤، ٣:٠٥:٠٧ م",
        "3:05:07 CH 13 thg 3, 2024",
        "13.03.2024 ÖS 3:05:07",
        "2024. márc. 13. du. 3:05:07",
        "13/3/2567 15:05:07",
        "Mittwoch, 13. März 2024 um 15:05:07",
        "13 mars 2024 à 15 h 05 min 07 s",
        "13 марта 2024 г., 15:05:07",
    ],
    "2024-11-19T00:05:00": [
        "2024/11/19 上午 12:05",
        "2024/11/19 午前0:05",
        "2024. 11. 19. de. 12:05",
        "19. marraskuuta 2024 klo 0.05",
        "mar. 19 nov. 2024 00:05",
        "19 listopada 2024 00:05",
    ],
    "2024-08-01T12:30:00": ["1er août 2024 12h30", "1 ago 2024 12:30", "2024年8月1日 中午12:30", "01-Ağu-2024 12:30"],
}


@pytest.mark.parametrize("time", WRITTEN)
def test_one_time_in_many_spellings(time):
    def read_one(text):
        table = make_table("calls.csv", ["time"], {"time": tidy(pa.array([text]))}, np.array([2]))
        return str(read_times(table, "time")[0])

    assert {text: read_one(text) for text in WRITTEN[time]} == dict.fromkeys(WRITTEN[time], time)


def test_what_is_not_understood_is_not_read():
    unknown = [
        "2024/3/13 某某 03:05:07",
        "2024/3/13 上午 03:05:07 下午",
        "13 jui 2024 15:05",
        "3号楼 12",
        "13/3/2024 3:05 ã",
    ]
    assert not scan(tidy(pa.array(unknown))).readable.any()


@pytest.mark.parametrize(
    ("halves", "form", "encoding"),
    [
        (("上午", "下午"), "%Y/%m/%d {} %I:%M:%S", "cp950"),
        (("오전", "오후"), "%Y-%m-%d {} %I:%M:%S", "cp949"),
        (("πμ", "μμ"), "%d/%m/%Y %I:%M:%S {}", "cp1253"),
        (("ص", "م"), "%d/%m/%Y %I:%M:%S {}", "cp1256"),
    ],
)
def test_a_code_page_that_only_the_markers_show(path, rows, halves, form, encoding):
    times = [{"id": row["id"], "time": row["received"]} for row in rows]
    write_csv(
        path, with_times(lambda time: time.strftime(form).format(halves[time.hour >= 12]), times), encoding=encoding
    )
    assert read_times(read_table(path), "time").tolist() == [row["received"] for row in rows]


def test_such_times_are_found_under_an_unknown_header(load, rows, clean):
    rows = with_times(lambda time: time.strftime("miércoles, %d/%m/%Y %H:%M:%S"), rows)
    assert_same(load(renamed(rows, received="F1")), clean)
