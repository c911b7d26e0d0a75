import gzip
import zipfile

import pandas as pd
import pytest

from planner.errors import InputError
from planner.inputs import limits
from planner.inputs.archives import unpacked
from planner.inputs.tables import read_table
from tests.inputs.tables.logs import posts_in, read, write_csv


def zipped(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


@pytest.mark.parametrize("write", ["to_csv", "to_parquet", "to_excel"])
def test_too_many_rows(tmp_path, rows, monkeypatch, write):
    path = tmp_path / "calls.xlsx"
    getattr(pd.DataFrame(rows), write)(path, index=False)
    monkeypatch.setattr(limits, "MAX_ROWS", 6)
    assert len(read_table(path)) == 6
    monkeypatch.setattr(limits, "MAX_ROWS", 5)
    with pytest.raises(InputError, match="limit of 5 rows"):
        read_table(path)


def test_the_row_limit_covers_all_files_together(path, rows, monkeypatch):
    monkeypatch.setattr(limits, "MAX_ROWS", 10)
    with pytest.raises(InputError, match="limit of 10 rows"):
        read([write_csv(path, rows)] * 2)


def test_too_many_posts(path):
    write_csv(path, [{"id": number, "lon": -76.1, "lat": 36.8} for number in range(5001)])
    with pytest.raises(InputError, match="limit of 5,000 posts"):
        posts_in(path)


@pytest.mark.parametrize("name", ["calls.gz", "calls.zip", "calls.xlsx"])
def test_an_archive_that_swells_is_refused(tmp_path, monkeypatch, name):
    monkeypatch.setattr(limits, "SMALL_BYTES", 2**16)
    path, content = tmp_path / name, b"0" * 2**22
    if name.endswith("gz"):
        path.write_bytes(gzip.compress(content))
    else:
        zipped(path, {"[Content_Types].xml" if name.endswith("xlsx") else "calls.csv": content})
    with pytest.raises(InputError, match="times its size"):
        read_table(path)


def test_the_unpacked_size_is_bounded(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 10)
    with pytest.raises(InputError, match="unpacks to more than"):
        read_table(zipped(tmp_path / "calls.zip", {"a.csv": "id,name\n", "b.csv": "id,name\n"}))


SPREADSHEET = "<Workbook><Worksheet><Table><Row><Cell><Data>id</Data></Cell></Row>{}</Table></Worksheet></Workbook>"


@pytest.mark.parametrize(
    ("content", "limit"),
    [
        ("<table><tr><td>id<tr><td colspan=999999999>a<td>b</table>", "2,000 columns"),
        (SPREADSHEET.format('<Row><Cell Index="999999999"><Data>a</Data></Cell></Row>'), "2,000 columns"),
        (SPREADSHEET.format('<Row Index="999999999"><Cell><Data>a</Data></Cell></Row>'), "20,000,000 rows"),
        ("<a>" + "".join(f"<f{number}>1</f{number}>" for number in range(2001)) + "</a>", "2,000 columns"),
        ("<a>" * 5000 + "</a>" * 5000, "50"),
        ("<html>" + "<table>" * 10_001, "10,000 tables"),
        ("<html>" + " " * 2**17, "0.125 MB"),
        (f"<table><tr><td>id<td>name<tr><td rowspan=0>{'a' * 2000}<td>b" + "<tr><td>b" * 99, "0.125 MB"),
    ],
    ids=["colspan", "cell index", "row index", "fields", "depth", "tables", "size", "merged text"],
)
def test_markup_is_bounded(path, monkeypatch, content, limit):
    monkeypatch.setattr(limits, "MAX_MARKUP_BYTES", 2**17)
    monkeypatch.setattr(limits, "MAX_MERGED_BYTES", 2**17)
    path.write_text(content)
    with pytest.raises(InputError, match=f"limit of {limit}"):
        read_table(path)


def test_a_huge_span_makes_no_rows(path):
    path.write_text("<table><tr><td colspan=999999999>Title<tr><td>a<td>b<tr><td rowspan=999999999>1<td>2<tr><td>3")
    assert read_table(path).text("a").tolist() == ["1", "1"]


def test_an_endless_line_is_refused(path):
    path.write_text("a," * 2**20)
    with pytest.raises(InputError, match="line longer"):
        read_table(path)


def test_unpacked_files_stay_in_their_scratch_folder_and_are_removed(tmp_path):
    with unpacked(zipped(tmp_path / "a.zip", {"../up.csv": "x", "/root.csv": "y", "C:\\d.csv": "z"})) as files:
        assert len(files) == 3
        assert len({file.resolve().parents[1] for file in files.values()}) == 1
    assert not any(file.exists() for file in files.values())
    assert [path.name for path in tmp_path.iterdir()] == ["a.zip"]
