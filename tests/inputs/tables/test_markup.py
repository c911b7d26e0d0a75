"""HTML and XML, under any file name."""

import zipfile

import pytest

from planner.errors import InputError
from planner.inputs.tables import read_table
from tests.inputs.tables.logs import read, said
from tests.inputs.tables.markup import archived, as_grid, html_of, spreadsheet_of, table_of


def records(rows, field, record="<Call>{}</Call>"):
    calls = (record.format("".join(field.format(key, value) for key, value in row.items())) for row in rows)
    return f"<Report><Printed>2024-05-01 09:00</Printed><Calls>{''.join(calls)}</Calls></Report>"


def paged(rows):
    """The header has a table of its own, and each page another, all within a table that lays them out."""
    header, *body = as_grid(rows)
    tables = [table_of(part) for part in ([["Synthetic calls", "Page 1"]], [header], body[:4], body[4:])]
    return "<script>a = '<table><tr><td>'</script><table>" + "".join(f"<tr><td>{t}" for t in tables) + "</table>"


FORMS = {
    "page": lambda rows: html_of(as_grid(rows)),
    "no end tags": lambda rows: table_of(as_grid(rows)).replace("</td>", "").replace("</tr>", "").replace("td", "TD"),
    "entities": lambda rows: html_of(as_grid(rows)).replace("ñ", "&ntilde;").replace("é ", "&#233;&nbsp;"),
    "wrapped text": lambda rows: html_of(as_grid(rows)).replace("Café Nord", table_of([["Café"]]) + "<b>Nord</b>"),
    "paged": paged,
    "header on each page": lambda rows: table_of(as_grid(rows[:2])) + table_of(as_grid(rows[2:])),
    "spreadsheet": lambda rows: spreadsheet_of(as_grid(rows)),
    "elements": lambda rows: records(rows, "<{0}>{1}</{0}>"),
    "attributes": lambda rows: records(rows, ' {}="{}"', "<Detail{}/>"),
    "named fields": lambda rows: records(rows, '<Field Name="{}"><Shown>?</Shown><Value>{}</Value></Field>'),
    "bare cells": lambda rows: records([{key: key for key in rows[0]}, *rows], "<c>{1}</c>"),
}


@pytest.mark.parametrize("form", FORMS)
def test_the_content_decides(path, rows, form):
    path.write_text(FORMS[form](rows), "utf-8")
    table = read_table(path, wanted=rows[0].__contains__)
    assert {header: table.text(header).tolist() for header in table.cells} == {
        header: [str(row[header]) for row in rows] for header in rows[0]
    }
    assert not [note for note in table.notes if note.kind == "warning"]


@pytest.mark.parametrize(
    ("name", "write"),
    [
        ("Łódź", lambda grid: html_of(grid, '<meta content="text/html; charset=iso-8859-2">').encode("iso-8859-2")),
        ("Łódź", lambda grid: html_of(grid, "<meta charset=windows-1252>").encode()),
        ("Łódź", lambda grid: spreadsheet_of(grid).encode("utf-16")),
        ("中正", lambda grid: spreadsheet_of(grid).replace("?>", ' encoding="Big5"?>').encode("big5")),
        ("Łódź", lambda grid: archived(html_of(grid), "cp1250")),
        ("中正", lambda grid: archived(html_of(grid), transfer="base64")),
    ],
)
def test_character_sets(path, name, write):
    path.write_bytes(write([["id", "name"], [1, name]]))
    table = read_table(path)
    assert table.text("name").tolist() == [name]
    assert not [note for note in table.notes if note.kind == "warning"]


def test_a_spreadsheets_indexes_comments_and_hidden_sheets(path):
    hidden = "<Table><Row><Cell><Data>a</Data></Cell></Row><Row><Cell><Data>9</Data></Cell></Row></Table>"
    options = "<WorksheetOptions><Visible>SheetHidden</Visible></WorksheetOptions>"
    grid = [["a", "b", "c"], [1, (3, 'ss:Index="3"')]]
    text = spreadsheet_of(grid, f"<Worksheet>{hidden}{options}</Worksheet>").replace("\n<Row>", '<Row ss:Index="5">')
    path.write_text(text.replace("<Cell >", "<Cell><Comment><Data>see me</Data></Comment>"))
    table = read_table(path)
    assert ([table.text(header)[0] for header in "abc"], table.rows.tolist()) == (["1", "", "3"], [5])


def test_a_number_that_excel_shows_rounded(path):
    path.write_text(html_of([["id", "lat"], [("007", 'x:num="7"'), ("36.8", 'x:num="36.81234"')]]))
    assert [cells[0].as_py() for cells in read_table(path).cells.values()] == ["007", "36.81234"]


def test_units_within_a_call_give_a_row_each(path):
    unit = "<Unit><Name>{}</Name></Unit>".format
    call = '<Call Call_x0020_No="{}"><Place><Name>Mall</Name></Place><Units>{}</Units></Call>'.format
    path.write_text(f"<Log>{call(1, unit('M1') + unit('M2'))}{call(2, '')}{call(3, unit('M3'))}</Log>")
    table = read_table(path)
    assert table.text("Call No").tolist() == ["1", "1", "2", "3"]
    assert table.text("Unit Name").tolist() == ["M1", "M2", "", "M3"]


def test_in_a_zip_markup_counts_only_without_other_data(path):
    for members, expected in (({}, "page"), ({"calls.csv": "id,kind\n1,text"}, "text")):
        with zipfile.ZipFile(path, "w") as archive:
            for name, content in ({"a.html": html_of([["id", "kind"], [1, "page"]])} | members).items():
                archive.writestr(name, content)
        assert read_table(path).text("kind").tolist() == [expected]


def test_a_page_that_is_cut_short_gets_a_warning(load, rows):
    assert "ends within a table" in said(load(table_of(as_grid(rows)).removesuffix("</table>")))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ('<!DOCTYPE a [<!ENTITY x "y">]><a><b>&x;</b><c>1</c></a>', "defines entities"),
        ("<a>\n<b>1</b>\n<c>", "line 3: is not valid XML"),
        ("<error>No session</error>", "without records"),
    ],
)
def test_xml_that_is_refused(path, content, cause):
    path.write_text(content)
    with pytest.raises(InputError, match=cause):
        read(path)
