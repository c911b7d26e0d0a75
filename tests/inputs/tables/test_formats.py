import gzip
import json
import zipfile

import geopandas as gpd
import pandas as pd
import pytest
from openpyxl import Workbook

from planner.errors import InputError
from planner.inputs.tables import read_table
from tests.inputs.tables.logs import STARTS, assert_same, flagged, read, said, with_times, without, write_csv


def as_layer(rows, crs=4326):
    points = gpd.points_from_xy([row["lon"] for row in rows], [row["lat"] for row in rows], crs=4326)
    return gpd.GeoDataFrame(without(rows, "lon", "lat"), geometry=points).to_crs(crs)


def workbook(path, **sheets):
    book = Workbook()
    book.remove(book.active)
    for name, lines in sheets.items():
        sheet = book.create_sheet(name)
        for line in lines:
            sheet.append(line)
    book.save(path)
    return path


def lines(rows):
    return [list(rows[0]), *(list(row.values()) for row in rows)]


def test_the_clean_log_is_read_as_written(clean):
    calls = clean.calls
    assert calls.id.tolist() == ["001", "002", "003", "004", "005", "006"]
    assert [str(time).replace("T", " ") for time in calls.received] == STARTS
    assert (calls.dispatched_after[0], calls.en_route_after[0]) == (65 / 60, 130 / 60)
    assert (calls.on_scene_after[0], calls.busy_minutes[0]) == (440 / 60, (3310 - 65) / 60)
    assert (calls.lon[0], calls.lat[0], calls.code[0], calls.station[2]) == (-76.15, 36.75, "9E1", "07")
    assert not calls.whole_minutes
    assert said(clean) == ""


def test_a_workbook_with_a_title_and_totals(tmp_path, rows, clean):
    sheet = [["Calls, spring"], [], *lines(rows), [], ["Total", 6]]
    assert_same(read(workbook(tmp_path / "calls.xlsx", Calls=sheet)), clean)


def test_a_workbook_shows_ids_with_their_zeros_and_whole_numbers_without_a_point(tmp_path):
    book = Workbook()
    book.active.append(["id", "priority", "rate"])
    book.active.append([7, 1.0, 0.85])
    book.active["A2"].number_format, book.active["C2"].number_format = "000", "0%"
    book.save(tmp_path / "t.xlsx")
    table = read_table(tmp_path / "t.xlsx")
    assert [table.text(header)[0] for header in table.headers] == ["007", "1", "85%"]


def test_monthly_sheets_are_one_log_and_notes_are_left_out(tmp_path, rows, clean):
    notes = [["About", "Who"], ["Exported for planning", "Records"]]
    log = read(workbook(tmp_path / "calls.xlsx", Notes=notes, March=lines(rows[:5]), April=lines(rows[5:])))
    assert_same(log, clean)
    assert "read March, April; left out Notes" in said(log, "read")


def test_two_likely_sheets_need_the_sheet_setting(tmp_path, rows, clean):
    path = workbook(tmp_path / "calls.xlsx", Draft=lines(without(rows[:3], "code")), Final=lines(rows))
    with pytest.raises(InputError, match=r"'Draft', 'Final'.*sheet"):
        read(path)
    assert_same(read(path, sheet="final"), clean)
    with pytest.raises(InputError, match="Did you mean 'Final'"):
        read(path, sheet="Finals")


def test_parquet(tmp_path, rows, clean):
    pd.DataFrame(rows).to_parquet(tmp_path / "calls.parquet")
    assert_same(read(tmp_path / "calls.parquet"), clean)


@pytest.mark.parametrize("stored", ["UTC", "America/New_York"])
def test_parquet_times_with_a_zone(tmp_path, rows, clean, stored):
    frame = pd.DataFrame(rows)
    for column in frame.select_dtypes("datetime"):
        frame[column] = frame[column].dt.tz_localize("America/New_York").dt.tz_convert(stored)
    frame.to_parquet(tmp_path / "calls.parquet")
    assert_same(read(tmp_path / "calls.parquet", timezone="America/New_York"), clean)


@pytest.mark.parametrize("crs", [4326, 2284])
@pytest.mark.parametrize("ending", ["geojson", "gpkg", "shp", "parquet"])
def test_layers_in_any_crs(tmp_path, rows, clean, ending, crs):
    path = tmp_path / f"calls.{ending}"
    layer = as_layer(with_times(str) if ending == "shp" else rows, crs)
    layer.to_parquet(path) if ending == "parquet" else layer.to_file(path)
    assert_same(read(path), clean, degrees=1e-7)


def test_a_shapefile_without_its_prj_needs_the_crs(tmp_path, clean):
    as_layer(with_times(str), 2284).to_file(tmp_path / "calls.shp")
    (tmp_path / "calls.prj").unlink()
    with pytest.raises(InputError, match=r"\[calls\] crs"):
        read(tmp_path / "calls.shp")
    assert_same(read(tmp_path / "calls.shp", crs=2284), clean, degrees=1e-7)


def test_a_zipped_shapefile_in_a_folder(tmp_path, clean):
    as_layer(with_times(str)).to_file(tmp_path / "calls.shp")
    parts = list(tmp_path.iterdir())
    with zipfile.ZipFile(tmp_path / "export.zip", "w") as archive:
        for part in parts:
            archive.write(part, f"Export 2024/{part.name.upper()}")
    assert_same(read(tmp_path / "export.zip"), clean)


@pytest.mark.parametrize("write", [json.dumps, lambda records: "\n".join(map(json.dumps, records))])
def test_json_records(load, clean, write):
    assert_same(load(write(with_times(str))), clean)


def test_gzip(tmp_path, path, rows, clean):
    (tmp_path / "calls.csv.gz").write_bytes(gzip.compress(write_csv(path, rows).read_bytes()))
    assert_same(read(tmp_path / "calls.csv.gz"), clean)


def test_a_zip_of_several_files_with_a_read_me(tmp_path, path, rows, clean):
    with zipfile.ZipFile(tmp_path / "calls.zip", "w") as archive:
        archive.write(write_csv(path, rows[:3]), "out/1.csv")
        archive.write(write_csv(path, rows[3:]), "out/2.csv")
        archive.writestr("out/README.txt", "Calls of the spring.\nAsk records, not us.\n")
        archive.writestr("__MACOSX/out/._1.csv", b"\0\5\x16\7")
    assert_same(read(tmp_path / "calls.zip"), clean)


def test_a_zipped_workbook(tmp_path, rows, clean):
    with zipfile.ZipFile(tmp_path / "calls.zip", "w") as archive:
        archive.write(workbook(tmp_path / "calls.xlsx", Calls=lines(rows)), "calls.xlsx")
    assert_same(read(tmp_path / "calls.zip"), clean)


def test_the_content_beats_the_ending(tmp_path, rows, clean):
    assert_same(read(write_csv(tmp_path / "calls.xlsx", rows, delimiter="\t")), clean)
    assert_same(read(workbook(tmp_path / "calls.txt", Calls=lines(rows))), clean)


def test_several_files_may_differ_in_format_and_headers(tmp_path, rows, clean):
    names = {"received": "Call Received", "lon": "X", "lat": "Y"}
    later = [{names.get(key, key): value for key, value in reversed(row.items())} for row in rows[2:4]]
    as_layer(rows[4:]).to_file(tmp_path / "c.gpkg")
    paths = [write_csv(tmp_path / "a.csv", rows[:2]), workbook(tmp_path / "b.xlsx", Calls=lines(later))]
    assert_same(read([*paths, tmp_path / "c.gpkg"]), clean)


def test_files_that_overlap_count_each_call_once(tmp_path, rows, clean):
    log = read([write_csv(tmp_path / "a.csv", rows[:4]), write_csv(tmp_path / "b.csv", rows[3:])])
    assert_same(log, clean)
    assert flagged(log) == [(2, "duplicate")]
    assert log.flagged_file[0].endswith("b.csv")


def test_tables_are_stacked_by_header_whatever_its_case(tmp_path):
    (tmp_path / "a.csv").write_text("Post ID,units\nA,1\n")
    (tmp_path / "b.csv").write_text("UNITS,post_id,note\n2,B,new\n")
    table = read_table([tmp_path / "a.csv", tmp_path / "b.csv"])
    assert {h: table.text(h).tolist() for h in table.headers} == {
        "Post ID": ["A", "B"],
        "units": ["1", "2"],
        "note": ["", "new"],
    }
    assert "b.csv, row 2: wrong" in str(table.error("wrong", index=1))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (b"\n \n", "is empty"),
        (b"id,received,lon,lat\n", "no rows"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "damaged, or has a password"),
        (b"<!DOCTYPE html><p>Log in", "web page"),
        (b"%PDF-1.7", "not a table"),
        (b"PK\x03\x04 cut short", "damaged"),
        pytest.param(gzip.compress(b"id,lon\n" * 99, mtime=0)[:-12], "damaged", id="gzip cut short"),
        (b"PAR1\x15\x04 cut short", "damaged"),
        (b'{"features": [', "not valid JSON"),
        (b'{"error": "quota"}', "not a table"),
    ],
)
def test_a_file_that_is_no_table_is_named(path, content, cause):
    path.write_bytes(content)
    with pytest.raises(InputError, match=rf"calls\.csv.*{cause}"):
        read(path)


def test_a_missing_file_and_a_folder_are_named(tmp_path):
    with pytest.raises(InputError, match=r"gone\.csv: cannot be read"):
        read(tmp_path / "gone.csv")
    with pytest.raises(InputError, match="is a folder"):
        read(tmp_path)


def test_zipped_workbooks_with_the_same_sheets_lose_no_rows(tmp_path, rows, clean):
    with zipfile.ZipFile(tmp_path / "calls.zip", "w") as archive:
        for name, part in (("a.xlsx", rows[:3]), ("b.xlsx", rows[3:])):
            archive.write(workbook(tmp_path / name, One=lines(part[:1]), Two=lines(part[1:])), name)
    assert_same(read(tmp_path / "calls.zip"), clean)
