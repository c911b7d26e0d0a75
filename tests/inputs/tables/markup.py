"""Write a grid of cells as web reports do. A cell is its text, or its text and its attributes."""

from email.message import EmailMessage
from html import escape


def as_grid(rows):
    return [list(rows[0]), *(list(row.values()) for row in rows)]


def _cells(row):
    return [(escape(str(cell[0])), cell[1]) if isinstance(cell, tuple) else (escape(str(cell)), "") for cell in row]


def table_of(grid):
    rows = ("".join(f"<td {attributes}>{text}</td>" for text, attributes in _cells(row)) for row in grid)
    return "<table>" + "".join(f"<tr>{row}</tr>\n" for row in rows) + "</table>"


def html_of(grid, head=""):
    return f"<html><head>{head}</head><body>{table_of(grid)}</body></html>"


def archived(page, charset="utf-8", transfer="quoted-printable"):
    message = EmailMessage()
    message.set_content(page, subtype="html", charset=charset, cte=transfer)
    message.add_related(b"GIF89a", "image", "gif")
    message.set_boundary("part")
    return message.as_bytes()


def spreadsheet_of(grid, more=""):
    cell = '<Cell {1}><Data ss:Type="String">{0}</Data></Cell>'.format
    rows = "".join(f"<Row>{''.join(cell(*each) for each in _cells(row))}</Row>\n" for row in grid)
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    sheet = f'<Worksheet ss:Name="Calls"><Table>{rows}</Table></Worksheet>'
    return f'<?xml version="1.0"?>\n<Workbook xmlns="{space}" xmlns:ss="{space}">{sheet}{more}</Workbook>'
