"""A column of times as written, before the order of day and month is known."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from planner.arrays import Bools, Floats, Ints
from planner.inputs.tables.table import Cells, Table
from planner.inputs.times.patterns import split_fields
from planner.inputs.values import is_blank, parse_numbers

DAY = 86_400
FIRST_YEAR, LAST_YEAR = 1980, 2099  # other years are a database's way to write "none"
FIRST_DAY, LAST_DAY = 3652, 47_481  # the same, in days since 1970
# Years as Taiwan and Thailand count them, and what to add.
OTHER_ERAS = ((range(100, 150), 1911), (range(2540, 2600), -543))
EXCEL_1970 = 25_569
EXCEL_1904 = 1_462
MONTHS = np.arange(f"{FIRST_YEAR}-01", f"{LAST_YEAR + 1}-02", dtype="datetime64[M]")
MONTH_STARTS = MONTHS.astype("datetime64[D]").astype(np.float32)  # in days since 1970


@dataclass(frozen=True, eq=False)
class Stamps:
    """NaN wherever a cell does not say."""

    day: Floats  # days since 1970, if the month comes first
    day_if_day_first: Floats
    clock: Floats  # seconds since midnight
    offset: Floats  # seconds ahead of UTC
    dated: Bools  # has a date, though perhaps an impossible one
    blank: Bools  # empty, or a placeholder such as 1900-01-01 00:00

    @property
    def readable(self) -> Bools:
        dates = np.isfinite(self.day) | np.isfinite(self.day_if_day_first)
        return dates | (np.isfinite(self.clock) & ~self.dated)

    @property
    def has_dates(self) -> bool:
        return bool(2 * self.dated.sum() > (~self.blank).sum())

    @property
    def has_clocks(self) -> bool:
        """False for dates alone, also where they are all written as midnight."""
        return bool((self.clock > 0).any())


def scan(cells: Cells) -> Stamps:
    fields = split_fields(cells)
    year, first, second = fields["year"], fields["first"], fields["second"]
    for years, difference in OTHER_ERAS:
        year[(year >= years.start) & (year < years.stop)] += difference
    short = (year >= 0) & (year < 100) & (fields["day"] != 0)
    turned = short & (first >= 0)
    if turned.any() and _year_comes_first(first[turned], second[turned], year[turned]):
        fields["month"], fields["day"] = (
            np.where(turned, second, fields["month"]),
            np.where(turned, year, fields["day"]),
        )
        year, first = np.where(turned, first, year), np.where(turned, -1, first)
    year = np.where(short, year + np.where(year < 69, 2000, 1900), year)
    unordered = first >= 0
    month, day = np.where(unordered, first, fields["month"]), np.where(unordered, second, fields["day"])
    days = _days(year, month, day)
    other = np.where(unordered, _days(year, day, month), days) if unordered.any() else days.copy()
    clock, offset = _clock(fields)

    dated = year >= 0
    unreadable = (fields["hour"] >= 0) & np.isnan(clock)
    days[unreadable] = other[unreadable] = np.nan
    placeholder = dated & ((year < FIRST_YEAR) | (year > LAST_YEAR))
    # Spreadsheets and databases put a time of day on their own day zero.
    time_of_day = np.isin(year, (1899, 1900, 1904, 1970)) & (clock > 0)
    time_of_day &= time_of_day.sum() > np.isfinite(days).sum()
    clock[placeholder & ~time_of_day] = np.nan
    stamps = Stamps(days, other, clock, offset, dated & ~placeholder, placeholder & ~time_of_day)
    rest = np.flatnonzero(~stamps.readable)
    if len(rest):
        stamps.blank[rest] |= is_blank(cells.take(rest))
        _add_numbers(stamps, rest, parse_numbers(cells.take(rest)))
    return stamps


def time_cells(table: Table, header: str) -> Cells:
    """A column of times, with any serial numbers of days counted from 1900."""
    cells = table.cells[header]
    if not table.from_1904:
        return cells
    numbers = parse_numbers(cells)
    serial = scan(cells).dated & (numbers < LAST_DAY + EXCEL_1970)
    return pc.if_else(serial, pa.array(numbers + EXCEL_1904).cast(pa.string()), cells)


def _year_comes_first(first: Ints, second: Ints, last: Ints) -> bool:
    """In 24-03-01, 24-03-02, ... it is the first number that stands still."""
    possible = ((second <= 12) & (last >= 1) & (last <= 31)).mean() > 0.98
    return bool(possible and len(np.unique(last)) > max(len(np.unique(first)), 1 if first.min() > 12 else 3))


def _days(year: Ints, month: Ints, day: Ints) -> Floats:
    valid = (year >= FIRST_YEAR) & (year <= LAST_YEAR) & (month >= 1) & (month <= 12) & (day >= 1)
    index = np.where(valid, (year - FIRST_YEAR) * 12 + month - 1, 0)
    days = MONTH_STARTS[index] + day - 1
    return np.where(valid & (days < MONTH_STARTS[index + 1]), days, np.nan)


def _clock(fields: dict[str, Ints]) -> tuple[Floats, Floats]:
    def size(name: str) -> Floats:
        return np.maximum(fields[name], 0).astype(np.float32)

    hour, half = size("hour"), fields["half"]
    hour = np.where((half >= 0) & (hour <= 12), hour % 12 + 12 * half, hour)
    clock = hour * 3600 + size("minute") * 60 + size("seconds")
    valid = (fields["hour"] >= 0) & (clock <= DAY) & (fields["minute"] < 60) & (fields["seconds"] <= 60)
    offset = (size("zone_hours") * 3600 + size("zone_minutes") * 60) * (1 - 2 * fields["sign"])
    valid &= (fields["sign"] < 0) | (abs(offset) <= 14 * 3600)
    clock += fields["tenths"] >= 5
    return np.where(valid, clock, np.nan), np.where(fields["sign"] >= 0, offset, np.nan)


def _add_numbers(stamps: Stamps, index: Ints, numbers: Floats) -> None:
    """Fill in the cells that are bare numbers: Excel serials, epochs, and times of day such as 1430."""
    index, numbers = index[np.isfinite(numbers)], numbers[np.isfinite(numbers)]
    if not len(index):
        return
    if 2 * len(index) > stamps.readable.sum() and (clock := _times_of_day(numbers)) is not None:
        stamps.clock[index] = clock
        return
    seconds = (np.clip(numbers, 0, 1e6) - EXCEL_1970) * DAY
    epoch = np.zeros(len(index), bool)
    for per_second in (1, 1e3, 1e6, 1e9):
        fits = (numbers >= FIRST_DAY * DAY * per_second) & (numbers < LAST_DAY * DAY * per_second)
        seconds, epoch = np.where(fits, numbers / per_second, seconds), epoch | fits
    stamps.blank[index] |= numbers <= 0
    # Among written times, a lone whole number is more likely a slip than a midnight.
    whole = ~epoch & (numbers % 1 == 0) & (stamps.readable.sum() > len(index))
    day, clock = np.divmod(np.floor(seconds + 0.5), DAY)
    valid = (day >= FIRST_DAY) & (day <= LAST_DAY) & ~whole
    index = index[valid]
    stamps.day[index] = stamps.day_if_day_first[index] = day[valid]
    stamps.clock[index], stamps.offset[index] = clock[valid], np.where(epoch[valid], 0, np.nan)
    stamps.dated[index], stamps.blank[index] = True, False


def _times_of_day(numbers: Floats) -> Floats | None:
    """Seconds since midnight, if the column holds fractions of a day, HHMM or HHMMSS."""
    if ((numbers >= 0) & (numbers <= 1)).mean() > 0.9 and (numbers % 1 > 0).any():
        return np.where((numbers >= 0) & (numbers <= 1), np.round(np.clip(numbers, 0, 1) * DAY), np.nan)
    numbers = np.clip(numbers, -1, 1e7)
    if ((numbers >= FIRST_DAY + EXCEL_1970) & (numbers <= LAST_DAY + EXCEL_1970))[numbers > 0].all():
        return None
    packed = numbers if (numbers > 2400).mean() > 0.1 else numbers * 100
    hour, minute, second = packed // 10_000, packed // 100 % 100, packed % 100
    valid = (numbers >= 0) & (numbers % 1 == 0) & (packed <= 240_000) & (minute < 60) & (second < 60)
    return np.where(valid, hour * 3600 + minute * 60 + second, np.nan) if valid.mean() > 0.9 else None
