"""Workbooks other than xlsx, written to their specifications, and ArcGIS JSON."""

import json
import struct
import zipfile
from datetime import datetime

import openpyxl
import pytest
import xlwt
from openpyxl.utils.datetime import CALENDAR_MAC_1904
from pyproj import Transformer

from planner.errors import InputError
from tests.inputs.tables.logs import assert_same, flagged, read, said, with_times, without


def grid(rows):
    return [["Synthetic calls"], [], list(rows[0]), *(list(row.values()) for row in rows)]


def as_serials(rows, from_1904):
    zero = datetime(1904, 1, 1) if from_1904 else datetime(1899, 12, 30)
    return with_times(lambda time: (time - zero).total_seconds() / 86_400, rows)


def write_xlsx(path, rows, from_1904):
    book = openpyxl.Workbook()
    if from_1904:
        book.epoch = CALENDAR_MAC_1904
    for row in grid(rows):
        book.active.append(row)
    book.save(path)


def write_xls(path, rows, from_1904):
    book, dated = xlwt.Workbook(), xlwt.easyxf(num_format_str="yyyy-mm-dd hh:mm:ss")
    book.dates_1904 = from_1904
    for name in ("Calls", "Hidden copy"):
        sheet = book.add_sheet(name)
        sheet.visibility = int(name != "Calls")
        for r, row in enumerate(grid(rows)):
            for c, value in enumerate(row):
                sheet.write(r, c, value, *[dated] * isinstance(value, datetime))
    book.save(path)


def write_ods(path, rows, from_1904):
    def cell(value):
        if isinstance(value, str):
            return f'<table:table-cell office:value-type="string"><text:p>{value}</text:p></table:table-cell>'
        if isinstance(value, datetime):
            return f'<table:table-cell office:value-type="date" office:date-value="{value.isoformat()}"/>'
        return f'<table:table-cell office:value-type="float" office:value="{value}"/>'

    body = "".join(f"<table:table-row>{''.join(map(cell, row or ['']))}</table:table-row>" for row in grid(rows))
    zero = '<table:calculation-settings><table:null-date table:date-value="1904-01-01"/></table:calculation-settings>'
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        sheet = f'{zero * from_1904}<table:table table:name="Calls">{body}</table:table>'
        archive.writestr("content.xml", f"<office:document-content>{sheet}</office:document-content>")


def write_xlsb(path, rows, from_1904):
    def record(kind, data=b""):
        return bytes([kind] if kind < 128 else [kind % 128 + 128, kind // 128]) + bytes([len(data)]) + data

    def text(value):
        return struct.pack("<I", len(value)) + value.encode("utf-16-le")

    cells = b""
    for r, row in enumerate(grid(rows)):
        cells += record(0, struct.pack("<I", r) + bytes(13))
        for c, value in enumerate(row):
            kind, data = (6, text(value)) if isinstance(value, str) else (5, struct.pack("<d", value))
            cells += record(kind, struct.pack("<II", c, 0) + data)
    size = record(148, struct.pack("<4I", 0, len(rows) + 2, 0, len(rows[0]) - 1))
    sheets = record(143) + record(156, struct.pack("<II", 0, 1) + text("rId1") + text("Calls")) + record(144)
    book = (
        record(131) + record(153, struct.pack("<3I", from_1904, 0, 0)) + sheets + record(157, bytes(26)) + record(132)
    )
    kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    link = '<Relationships><Relationship Id="rId1" Type="{}/{}" Target="{}"/></Relationships>'.format
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("[Content_Types].xml", "<Types/>")
        archive.writestr("_rels/.rels", link(kind, "officeDocument", "xl/workbook.bin"))
        archive.writestr("xl/workbook.bin", book)
        archive.writestr("xl/_rels/workbook.bin.rels", link(kind, "worksheet", "worksheets/sheet1.bin"))
        archive.writestr(
            "xl/worksheets/sheet1.bin", record(129) + size + record(145) + cells + record(146) + record(130)
        )


@pytest.mark.parametrize("from_1904", [False, True])
@pytest.mark.parametrize("write", [write_xlsx, write_xls, write_xlsb, write_ods])
def test_times_as_plain_numbers_in_either_date_system(path, rows, clean, write, from_1904):
    write(path, as_serials(rows, from_1904), from_1904)
    assert_same(read(path), clean)


@pytest.mark.parametrize("from_1904", [False, True])
@pytest.mark.parametrize("write", [write_xlsx, write_xls, write_ods])
def test_times_formatted_as_dates_and_rows_numbered_as_shown(path, rows, clean, write, from_1904):
    write(path, [*rows, rows[0]], from_1904)
    assert_same(log := read(path), clean)
    assert flagged(log) == [(10, "duplicate")]


def test_a_workbook_in_a_zip(path, tmp_path, rows, clean):
    write_ods(tmp_path / "calls.ods", rows, False)
    with zipfile.ZipFile(path, "w") as archive:
        archive.write(tmp_path / "calls.ods", "export/calls.ods")
    assert_same(read(path), clean)


def test_a_workbook_that_is_cut_short(path, rows):
    write_xls(path, rows, False)
    path.write_bytes(path.read_bytes()[:1500])
    with pytest.raises(InputError, match=r"calls\.csv: is damaged"):
        read(path)


def arcgis(rows, crs, reference):
    project = Transformer.from_crs(4326, crs, always_xy=True).transform
    records = without(with_times(lambda time: 1000 * (time - datetime(1970, 1, 1)).total_seconds(), rows), "lon", "lat")
    points = [dict(zip("xy", project(row["lon"], row["lat"]), strict=True)) for row in rows]
    features = [{"attributes": record, "geometry": point} for record, point in zip(records, points, strict=True)]
    return {"spatialReference": reference, "features": features}


@pytest.mark.parametrize(
    ("crs", "reference"),
    [(4326, {"wkid": 4326}), (3857, {"wkid": 102100}), (2284, {"wkid": 102747, "latestWkid": 2284})],
)
def test_arcgis_json(load, rows, clean, crs, reference):
    assert_same(load(json.dumps(arcgis(rows, crs, reference))), clean, degrees=1e-7)


def test_arcgis_features_without_a_position_and_a_page_that_is_not_the_last(load, rows):
    answer = arcgis(rows, 4326, {"wkid": 4326}) | {"exceededTransferLimit": True}
    del answer["features"][0]["geometry"]
    answer["features"][1]["geometry"] = {"x": "NaN", "y": "NaN"}
    log = load(json.dumps(answer))
    assert flagged(log) == [(1, "no_position"), (2, "no_position")]
    assert "only one page" in said(log)


def test_an_arcgis_error_is_quoted(load):
    with pytest.raises(InputError, match=r"error message \(Invalid query\)"):
        load('{"error": {"code": 400, "message": "Invalid query"}}')
