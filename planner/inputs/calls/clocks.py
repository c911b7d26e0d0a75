"""How a log's columns of times stand to each other, row by row."""

import numpy as np

from planner.arrays import Floats
from planner.inputs.tables.table import Table
from planner.inputs.times.stamps import DAY, Stamps, scan

SAMPLE_ROWS = 2000
SAME_CALL_MINUTES = 240
HOUR = 3600


def minutes_between(first: Stamps, second: Stamps) -> Floats:
    """NaN where a row lacks either, and infinite where they are days apart. The order of day and month is open."""
    seconds = second.clock.astype(float) - first.clock - np.nan_to_num(second.offset - first.offset)
    days = np.fmin(abs(first.day - second.day), abs(first.day_if_day_first - second.day_if_day_first))
    on_the_dial = (seconds + DAY / 2) % DAY - DAY / 2
    return np.where((days > 1) & np.isfinite(seconds), np.inf, on_the_dial / 60)


def usual(values: Floats, quantile: float = 0.5) -> float:
    known = values[~np.isnan(values)]
    return float(np.quantile(known, quantile, method="lower")) if len(known) else np.nan


class Clocks:
    """The same rows of each column, spread over the table."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.rows = np.arange(0, len(table), len(table) // SAMPLE_ROWS + 1)
        self._stamps: dict[str, Stamps] = {}

    def stamps(self, header: str) -> Stamps:
        if header not in self._stamps:
            self._stamps[header] = scan(self.table.cells[header].take(self.rows))
        return self._stamps[header]

    def filled(self, header: str) -> int:
        return int(np.isfinite(self.stamps(header).clock).sum())

    def by_row(self, first: str, second: str) -> Floats:
        return minutes_between(self.stamps(first), self.stamps(second))

    def minutes(self, first: str, second: str) -> Floats:
        """From one to the other, in the rows that have both."""
        minutes = self.by_row(first, second)
        return minutes[~np.isnan(minutes)]

    def usual(self, first: str, second: str, quantile: float = 0.5) -> float:
        return usual(self.minutes(first, second), quantile)

    def together(self, first: str, second: str) -> bool:
        """Of one call, and not the same time on another clock."""
        minutes = self.minutes(first, second)
        if not len(minutes) or (abs(minutes) <= SAME_CALL_MINUTES).mean() < 0.75:
            return False
        whole_zones = np.where(np.isfinite(minutes), minutes, 1) % 30 == 0
        ahead = usual(minutes)
        return not ((abs(ahead) >= 120 or (ahead <= -30 and len(minutes) > 2)) and whole_zones.mean() > 0.9)

    def precedes(self, first: str, second: str) -> bool:
        minutes = self.minutes(first, second)
        return bool((minutes > 0).sum() > (minutes < 0).sum())

    def is_rounded(self, header: str, exact: str) -> bool:
        """Whether it is the other column, cut to the minute, the quarter or the hour."""
        rough, fine = self.stamps(header).clock, self.stamps(exact).clock
        both = np.isfinite(rough) & np.isfinite(fine)
        rough, fine = rough[both], fine[both]
        steps = (60, 300, 600, 900, 1800, HOUR)
        return bool((rough != fine).any() and any((rough == fine // step * step).mean() > 0.95 for step in steps))

    def is_duration(self, header: str) -> bool:
        stamps = self.stamps(header)
        return not stamps.has_dates and bool((stamps.clock > 3 * HOUR).sum() < 0.05 * self.filled(header))

    def goes_round_the_day(self, header: str) -> bool:
        """Minutes and seconds, read as a time of day, seldom reach the afternoon."""
        afternoon = (self.stamps(header).clock > 12 * HOUR).sum()
        return self.stamps(header).has_dates or bool(afternoon > 0.25 * self.filled(header))
