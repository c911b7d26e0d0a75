"""Between the local clock and true time, for one log."""

from collections.abc import Iterator
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo

import numpy as np

from planner.inputs.policy.records import EventLog


class Clock:
    """Without a time zone, the nearest event tells the clock's offset."""

    def __init__(self, log: EventLog) -> None:
        self._zone = ZoneInfo(log.timezone) if log.timezone else None
        seconds, self._offsets = np.array(sorted((e.second, e.offset_seconds) for e in log.events)).T
        self._halfway = (seconds[1:] + seconds[:-1]) / 2
        self.start, self.end = float(seconds[0]), float(seconds[-1])

    def _zone_at(self, second: float) -> tzinfo:
        return self._zone or timezone(timedelta(seconds=self._offsets[np.searchsorted(self._halfway, second)]))

    def local(self, second: float) -> datetime:
        return datetime.fromtimestamp(second, self._zone_at(second))

    def text(self, second: float) -> str:
        return self.local(second).strftime("%Y-%m-%d %H:%M:%S")

    def second_of(self, day: date, clock: time) -> float:
        roughly = datetime.combine(day, clock, UTC).timestamp() - self._offsets[0]
        return datetime.combine(day, clock, self._zone_at(roughly)).timestamp()

    def daily(self, clock: str) -> Iterator[float]:
        """Each day's instant of a clock time, from the log's first day to the day after its last."""
        first, last = (self.local(second).toordinal() for second in (self.start, self.end))
        for day in range(first, last + 2):
            yield self.second_of(date.fromordinal(day), time.fromisoformat(clock))

    def years(self) -> dict[int, tuple[float, float]]:
        """The part of each calendar year between the log's first event and its last."""
        years = range(self.local(self.start).year, self.local(self.end).year + 1)
        edges = [self.start, *(self.second_of(date(year, 1, 1), time()) for year in years[1:]), self.end]
        return {year: (edges[index], edges[index + 1]) for index, year in enumerate(years)}
