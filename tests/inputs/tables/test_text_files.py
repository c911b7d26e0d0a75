import csv

import pytest

from planner.errors import InputError
from planner.inputs.tables import read_table
from tests.inputs.tables.logs import assert_same, flagged, read, said, write_csv


@pytest.fixture
def text(path, rows):
    return write_csv(path, rows).read_text(encoding="utf-8")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(path, rows, clean, encoding):
    assert_same(read(write_csv(path, rows, encoding=encoding)), clean)


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1251", ["Подстанция Северная", "Центральная больница", "Южный район"]),
        ("cp1250", ["Łódź Śródmieście", "Białołęka", "Żoliborz Południe"]),
        ("cp932", ["中央", "救急", "北"]),
        ("cp932", ["さいたま消防署", "本町", "ポンプ"]),
        ("cp1252", ["O’Fallon – Süd", "Hôpital Général", "Peñasco"]),
    ],
)
def test_code_pages_are_told_apart_and_named(path, encoding, names):
    table = read_table(write_csv(path, [{"id": "a", "name": name} for name in names], encoding=encoding))
    assert table.text("name").tolist() == names
    assert encoding.upper() in said(table, "assumed" if encoding == "cp1252" else "warning")


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp949", ["중앙", "강남"]),
        ("cp936", ["东城", "西城"]),
        ("cp950", ["中山", "大安"]),
        ("cp874", ["บางนา", "สาทร"]),
    ],
)
def test_a_code_page_that_cannot_be_told_gets_a_warning(path, encoding, names):
    table = read_table(write_csv(path, [{"id": "a", "name": name} for name in names], encoding=encoding))
    assert "only a guess" in said(table)
    assert said(read_table(path, encoding=encoding)) == ""


def test_a_cell_over_the_limit_is_told_from_a_stray_quotation_mark(path):
    for cell in ("x" * 140_000, '"' + "a line of narrative\n" * 7_000 + '"'):
        path.write_text(f"id;age;remark\na;70;none\nb;71;{cell}\n")
        with pytest.raises(InputError, match=r"row 3: has a cell longer than the limit of 131,072"):
            read_table(path)
    path.write_text('id;age;remark\na;70;"none\n' + "b;71;none at all\n" * 9_000)
    with pytest.raises(InputError, match="row 2: a quotation mark"):
        read_table(path)


@pytest.mark.parametrize(
    ("content", "skipped"),
    [
        ("```csv\nid,age,caller\na,70,family\n```\n", "1, 4"),
        ("id,age,caller\n,(years),\na,70,family\n", "2"),
        ("id,age,caller\n,-,\na,70,family\n", "2"),
    ],
)
def test_a_code_fence_or_a_row_of_units_is_no_record(path, content, skipped):
    path.write_text(content)
    table = read_table(path)
    assert (table.text("id").tolist(), table.rows.tolist()) == (["a"], [3])
    assert f"rows: {skipped}." in said(table, "read")


def test_the_encoding_setting_settles_a_code_page(path, rows):
    rows[0]["station"] = "Şişli"
    assert read(write_csv(path, rows, encoding="cp1254"), encoding="cp1254").calls.station[0] == "Şişli"


def test_one_western_byte_does_not_garble_utf8(path):
    path.write_bytes("id,name\na,Peñón\nb,Café\n".encode() + "c,Süd\n".encode("cp1252"))
    assert read_table(path).text("name").tolist() == ["Peñón", "Café", "Süd"]


@pytest.mark.parametrize("separator", [";", "\t", "|", " "])
def test_separators(path, rows, clean, separator):
    assert_same(read(write_csv(path, rows, delimiter=separator)), clean)


@pytest.mark.parametrize("separator", [";", "\t", ","])
def test_decimal_commas(path, rows, clean, separator):
    rows = [row | {axis: str(row[axis]).replace(".", ",") for axis in ("lon", "lat")} for row in rows]
    assert_same(read(write_csv(path, rows, delimiter=separator)), clean)


@pytest.mark.parametrize("ending", ["\n", "\r", "\r\r\n"])
def test_line_endings(path, rows, clean, ending):
    assert_same(read(write_csv(path, rows, lineterminator=ending, quoting=csv.QUOTE_ALL)), clean)


@pytest.mark.parametrize(
    "dress",
    [
        "Calls for service\n\n{}",
        "Report,EMS calls,,,,,,,,,\nFrom,2024-03-01,To,2024-04-02,,,,,,,\n,,,,,,,,,,\n{}",
        "sep=,\n{}",
        "# exported by CAD; do not edit\n{}",
        "{}\n\n,,,,,,,,,,\n",
        "{}Total,6,,,,,,,,,\n",
        "{},Grand Total:,6\n",
        "{}\n(6 rows affected)\n\nCompletion time: 2024-05-01T10:00:00\n",
        "{}\x1a",
    ],
)
def test_titles_empty_rows_and_totals(load, text, clean, dress):
    log = load(dress.format(text))
    assert_same(log, clean)
    assert log.counts == clean.counts


def test_a_repeated_header_and_a_rule_are_skipped_and_reported(load, text, clean):
    header, *body = text.splitlines()
    log = load("\n".join([header, ",".join(["---"] * 11), *body[:3], "", header, *body[3:]]))
    assert_same(log, clean)
    assert "in rows: 2, 7" in said(log, "read")


def test_case_and_spaces_in_headers_and_values(load, rows, clean):
    assert_same(load([{f" {k.upper()}\u00a0": f"\u00a0 {v} " for k, v in row.items()} for row in rows]), clean)


def test_a_separator_at_the_end_of_each_row(load, text, clean):
    header, body = text.split("\n", 1)
    assert_same(load(header + "\n" + body.replace("\n", ",\n")), clean)


def test_ids_protected_from_excel(load, rows, clean):
    assert_same(load([row | {"id": f'="{row["id"]}"'} for row in rows]), clean)


def test_rows_are_numbered_as_a_spreadsheet_does(load, rows, path):
    rows[0]["remark"], rows[2]["received"] = "two\nlines, with a comma", ""
    text = write_csv(path, rows).read_text(encoding="utf-8")
    assert flagged(load(f"Title\n\n{text}")) == [(6, "received_from_dispatch")]


def test_a_row_with_an_unquoted_separator_is_set_aside(load, text):
    assert flagged(load(text.replace("10D4", "10D4,chest"))) == [(3, "malformed")]


def test_other_tables_refuse_such_a_row(path):
    path.write_text("id,name,kind\nA,North,fire\nB,Main St, East,fire\nC,South,ems\n")
    with pytest.raises(InputError, match="row 3: has more cells"):
        read_table(path)


@pytest.mark.parametrize("slips", [["10D4"], ["10D4", "26A1"], ["Café"]])
def test_a_stray_quotation_mark_cannot_swallow_rows(load, text, slips):
    for cell in slips:
        text = text.replace(cell, f'"{cell}', 1)
    with pytest.raises(InputError, match="row 3: a quotation mark"):
        load(text)


def test_a_file_without_a_header_is_refused_without_quoting_it(load, text):
    with pytest.raises(InputError, match="no header row") as refusal:
        load(text.split("\n", 1)[1])
    assert "36.7" not in str(refusal.value)


def test_a_table_of_words_keeps_its_first_row_as_header(path):
    path.write_text(",caller,breathing,walking\nx,family,normal,unable\ny,patient,apnea,as usual\n")
    assert read_table(path).headers == ("column 1", "caller", "breathing", "walking")


def test_numbers_and_times_in_full_width_digits(load, rows, clean):
    wide = {ord(sign): ord(sign) + 0xFEE0 for sign in "0123456789.-:"}
    rows[0] |= {key: str(rows[0][key]).translate(wide) for key in ("received", "lon")}
    assert_same(load(rows), clean)
