"""Merged cells, in each format that tells of them."""

import openpyxl
import pytest
import xlwt

from planner.errors import InputError
from planner.inputs.deployment import read_deployment
from planner.inputs.tables import read_table
from tests.inputs.tables.logs import read
from tests.inputs.tables.markup import html_of, spreadsheet_of

# In a grid, a merged cell is its value with the rows and columns that it takes, and None is a cell that it covers.


def cells_of(grid):
    for top, row in enumerate(grid):
        for left, cell in enumerate(row):
            if cell is not None:
                yield top, left, *(cell if isinstance(cell, tuple) else (cell, 1, 1))


def write_xlsx(path, grid):
    book = openpyxl.Workbook()
    for top, left, value, down, across in cells_of(grid):
        book.active.cell(top + 1, left + 1, value)
        if down * across > 1:
            book.active.merge_cells(None, top + 1, left + 1, top + down, left + across)
    book.save(path)


def write_xls(path, grid):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Calls")
    for top, left, value, down, across in cells_of(grid):
        sheet.write_merge(top, top + down - 1, left, left + across - 1, value)
    book.save(path)


def write_html(path, grid):
    rows = [[] for _ in grid]
    for top, _, value, down, across in cells_of(grid):
        rows[top].append((value, f"rowspan={down} colspan={across}"))
    path.write_text(html_of(rows))


def write_xml(path, grid):
    rows = [[] for _ in grid]
    for top, left, value, down, across in cells_of(grid):
        rows[top].append((value, f'ss:Index="{left + 1}" ss:MergeDown="{down - 1}" ss:MergeAcross="{across - 1}"'))
    path.write_text(spreadsheet_of(rows))


each_format = pytest.mark.parametrize("write", [write_xlsx, write_xls, write_html, write_xml])


@each_format
def test_a_calls_cells_reach_each_of_its_units_under_merged_titles_and_headers(path, write):
    grid = [
        [("Synthetic calls", 2, 6)],
        [],
        [("id", 2, 1), ("Times", 1, 2), None, ("unit", 2, 1), ("Position", 1, 2)],
        [None, "received", "on_scene", None, "lon", "lat"],
        [(41, 2, 1), ("2024-03-01 10:00", 2, 1), "2024-03-01 10:11", "M1", (-76.1, 2, 1), (36.8, 2, 1)],
        [None, None, "2024-03-01 10:04", "M2"],
        [42, "2024-03-01 12:00", "2024-03-01 12:07", "M1", -76.11, 36.81],
    ]
    write(path, grid)
    log = read(path)
    assert (log.calls.on_scene_after.tolist(), log.calls.unit.tolist()) == ([4, 7], ["M2", "M1"])
    assert (log.counts["rows"], log.counts["merged"], log.counts["located"]) == (3, 1, 2)


@each_format
def test_a_tall_row_is_one_row_and_a_header_stays_out_of_the_data(path, write):
    grid = [
        [("id", 2, 1), ("name", 2, 1), "turnout"],
        [None, None, "(min)"],
        [(1, 2, 1), ("Mill", 2, 1), (2, 2, 1)],
        [],
    ]
    write(path, [*grid, [2, "Quay", 3]])
    assert read_table(path).text("name").tolist() == ["Mill", "Quay"]


@each_format
def test_a_deployment_may_merge_its_shifts_but_not_its_numbers(path, write):
    def deployment(grid):
        write(path, grid)
        return read_deployment(path, shifts={"day": ["day"], "night": ["night"]}, post_ids=["A", "B"])

    header = ["shift", "post_id", "units"]
    assert deployment([header, [("day", 2, 1), "A", 2], [None, "B", 1]]) == {"day": {"A": 2, "B": 1}}
    with pytest.raises(InputError, match="row 3: units is merged"):
        deployment([header, ["day", "A", (2, 2, 1)], ["day", "B"]])
    with pytest.raises(InputError, match="row 2: night is merged"):
        deployment([["post_id", "day", "night"], ["A", (2, 1, 2)], ["B", 1, 1]])
