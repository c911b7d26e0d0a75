"""Excel 2003's XML Spreadsheet, also called SpreadsheetML."""

from xml.etree.ElementTree import Element

from planner.inputs.tables.merged import Span
from planner.inputs.tables.sheets import Sheet

DAY_ZERO = "1899-12-31T"  # the date of a bare time of day


def local_name(name: str) -> str:
    return name.rpartition("}")[2]


def is_workbook(root: Element) -> bool:
    return local_name(root.tag) == "Workbook" and bool(_children(root, "Worksheet"))


def workbook_sheets(root: Element) -> dict[str, Sheet]:
    """The visible sheets, by name."""
    sheets: dict[str, Sheet] = {}
    for number, worksheet in enumerate(_children(root, "Worksheet"), 1):
        if (worksheet.findtext("{*}WorksheetOptions/{*}Visible") or "").strip().endswith("Hidden"):
            continue
        name = _attributes(worksheet).get("Name", "")
        sheets[name if name and name not in sheets else f"sheet {number}"] = _sheet(worksheet)
    return sheets


def counts_from_1904(root: Element) -> bool:
    return root.find("{*}ExcelWorkbook/{*}Date1904") is not None


def _sheet(worksheet: Element) -> Sheet:
    """An `Index`, from 1, skips empty rows or cells, and those that a merged cell covers."""
    sheet, top = Sheet(), 0
    for row in worksheet.iterfind("{*}Table/{*}Row"):
        of_row = _attributes(row)
        top, left = max(top, int(of_row.get("Index", 0)) - 1), 0
        for cell in _children(row, "Cell"):
            of_cell = _attributes(cell)
            left = max(left, int(of_cell.get("Index", 0)) - 1)
            down, across = (max(int(of_cell.get(key, 0)), 0) for key in ("MergeDown", "MergeAcross"))
            sheet.put(Span(top, left, top + down, left + across), _text(cell))
            left += across + 1
        top += max(int(of_row.get("Span", 0)), 0) + 1
    return sheet


def _text(cell: Element) -> str:
    """A cell's comment has data of its own, one level deeper."""
    for data in _children(cell, "Data"):
        text = "".join(data.itertext()).strip()
        return text.removeprefix(DAY_ZERO) if _attributes(data).get("Type") == "DateTime" else text
    return ""


def _children(parent: Element, name: str) -> list[Element]:
    return [child for child in parent if local_name(child.tag) == name]


def _attributes(element: Element) -> dict[str, str]:
    return {local_name(name): value for name, value in element.items()}
