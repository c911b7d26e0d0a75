"""Section VI.C of the procedure, as a state machine.

An agency is attended or not, and has some units committed. A dispatch waits for its acknowledgement,
and ends as acknowledged, excused or a no-response. The log's own dispatches start those waits, so no
agency is blamed for a call that it was never given; only a log with none lets the machine dispatch.
"""

import heapq
from bisect import bisect_left
from collections.abc import Callable
from functools import partial
from itertools import count

from planner.config.policy import PolicyConfig
from planner.inputs.policy.records import Event, EventLog
from planner.policy.attendance.clock import Clock
from planner.policy.attendance.script import CLEAR, DEADLINE, RESET, make_script
from planner.policy.attendance.state import Agency, Call, Dispatch, Need, Outcome, Response, crews_among

LONGEST_JOB_SECONDS = 12 * 3600  # a later clear is taken to belong to another job


class Machine:
    def __init__(self, log: EventLog, config: PolicyConfig) -> None:
        self.settings, self.busy_seconds = config.attendance, 60 * config.service.default_minutes
        self.agencies = {name: Agency(name, service) for name, service in log.agencies.items()}
        self.clock, script = Clock(log), make_script(log.events, self.agencies)
        self.calls, self.now = script.calls, self.clock.start
        self.dispatches_itself = all(event.kind != "dispatch" for event in log.events)
        self.refused: list[int] = []  # the rows of notices that fell short
        self.stray: list[int] = []  # the rows of answers to no open call
        self.uncleared = 0
        self._clears: dict[tuple[str, str], list[float]] = {}
        self._queue: list[tuple[float, int, int, Callable[[], None]]] = []
        self._serial = count()
        for second in self.clock.daily(self.settings.reset):
            self._at(second, RESET, self._reset)
        for turn, event in script.steps:
            self._at(event.second, turn, partial(self._handle, event))
            if event.kind in ("clear", "recall"):
                self._clears.setdefault((event.call, event.agency), []).append(event.second)

    def run(self) -> None:
        while self._queue:
            self.now, _, _, action = heapq.heappop(self._queue)
            action()

    def _at(self, second: float, turn: int, action: Callable[[], None]) -> None:
        heapq.heappush(self._queue, (second, turn, next(self._serial), action))

    def _handle(self, event: Event) -> None:
        agency, call = self.agencies.get(event.agency), self.calls.get(event.call)
        if call and event is call.opening:
            self._open(call)
        if event.kind in ("recall", "clear"):
            self._stand_down(event, agency, call)
        elif agency is None or event.kind == "call":
            return
        elif event.kind == "attended":
            self._notice(event, agency)
        elif event.kind == "unattended":
            agency.leave(self.now)
        elif event.kind == "committed":
            self._commit(agency, event.call)
        elif call is None or agency.service not in call.needs:
            self.stray.append(event.row)
        elif event.kind == "dispatch":
            self._dispatch(call, call.needs[agency.service], agency)
        else:
            self._acknowledge(call, call.needs[agency.service], Response(agency, self.now, event.minutes_away))

    def _reset(self) -> None:
        """VI.C.4.ii."""
        for agency in self.agencies.values():
            agency.attend(self.now)

    def _notice(self, event: Event, agency: Agency) -> None:
        """VI.C.1.i. What a notice does not state is taken on trust."""
        units = event.units if event.crew is None else min(event.units, crews_among(agency.service, event.crew))
        if units and (event.hours is None or event.hours >= self.settings.min_hours):
            agency.attend(self.now, units)
        else:
            self.refused.append(event.row)

    def _open(self, call: Call) -> None:
        for need in call.needs.values():
            need.status_at_start = {agency.name: agency.status for agency in need.order}
            self._recommend(call, need)
            for closest in need.order[:1]:  # VI.C.2.iii.c.2 and VI.C.3.i.2
                if closest not in need.should_send and need.status_at_start[closest.name] != "available":
                    need.toned = closest

    def _recommend(self, call: Call, need: Need) -> None:
        """VI.C.4.i: the closest that is attended and free. Failing any, VI.C.5: one, then two at a time."""
        if call.closed or any(not response.withdrawn for response in need.responses):
            return
        tried = [dispatch.agency for dispatch in need.dispatches]
        peers = [agency for agency in self.agencies.values() if agency.service == need.service]
        able = [agency for agency in peers if agency.status == "available" and agency not in tried]
        chosen = [agency for agency in need.order if agency in able][:1] or able
        if len(chosen) > 1:
            need.next_unknown, chosen = True, []
        elif not chosen:
            left = [agency for agency in need.order if agency not in need.fallback_sent]
            chosen = ([agency for agency in left if not agency.committed] or left)[: 2 if need.fallback_sent else 1]
            need.fallback_sent += chosen
        need.should_send += chosen
        for agency in chosen if self.dispatches_itself else ():
            self._dispatch(call, need, agency)

    def _dispatch(self, call: Call, need: Need, agency: Agency) -> None:
        if call.key in agency.jobs or any(d.agency is agency and d.waiting for d in need.dispatches):
            return  # toned again
        status = agency.status
        outcome: Outcome = "waiting" if status == "available" else status
        dispatch = Dispatch(agency, self.now, outcome, agency in need.should_send)
        need.dispatches.append(dispatch)
        if status == "available":
            agency.jobs.append(call.key)
        if call.closed:
            self._end(call, dispatch, "recalled")
        for response in (r for each in call.needs.values() for r in each.responses if not r.withdrawn):
            self._excuse(call, response.agency)
        deadline = self.now + 60 * self.settings.acknowledge_minutes
        self._at(deadline, DEADLINE, partial(self._expire, call, need, dispatch))

    def _expire(self, call: Call, need: Need, dispatch: Dispatch) -> None:
        """VI.C.2.iii."""
        if not dispatch.waiting:
            return
        self._end(call, dispatch, "no response")
        if dispatch.outcome == "no response":
            dispatch.agency.leave(self.now)
        if not any(other.waiting for other in need.dispatches):
            self._recommend(call, need)

    def _end(self, call: Call, dispatch: Dispatch, outcome: Outcome) -> None:
        """A dispatch to an agency that was committed or unattended keeps that outcome, unless it answers."""
        if dispatch.outcome == "waiting":
            dispatch.agency.release(call.key)
        if dispatch.outcome == "waiting" or outcome == "acknowledged":
            dispatch.outcome = outcome
        dispatch.waiting = False

    def _excuse(self, call: Call, answering: Agency) -> None:
        """VI.C.3.i.1: a closer ambulance has answered."""
        if answering.service != "BLS":
            return
        for dispatch in (d for each in call.needs.values() for d in each.dispatches if d.waiting):
            if dispatch.agency is not answering and call.is_closer(answering, dispatch.agency):
                self._end(call, dispatch, "closer answered")

    def _acknowledge(self, call: Call, need: Need, response: Response) -> None:
        agency = response.agency
        if earlier := next((r for r in need.responses if r.agency is agency and not r.withdrawn), None):
            if response.minutes_away is None or not need.taken or call.key not in need.taken.agency.jobs:
                return
            earlier.minutes_away, response = response.minutes_away, earlier  # asked where it is
        else:
            for dispatch in need.dispatches:
                if dispatch.agency is agency and dispatch.waiting:
                    response.was_due = dispatch.outcome == "waiting"
                    self._end(call, dispatch, "acknowledged")
            need.responses.append(response)
            self._excuse(call, agency)
        if not call.closed:
            self._choose(call, need)

    def _choose(self, call: Call, need: Need) -> None:
        """VI.C.6: of those responding, the closest takes the call."""
        going = [response for response in need.responses if not response.withdrawn]
        best = going[0]
        for other in going[1:]:
            if other.minutes_away is not None and best.minutes_away is not None:
                best = other if other.minutes_away < best.minutes_away else best
            elif call.is_closer(other.agency, best.agency):
                best = other
        need.taken = best
        for response in going:
            # Two that were both sent, and answered in time, are both wanted.
            if response is not best and not (response.was_due and best.was_due):
                response.agency.release(call.key)
            elif call.key not in response.agency.jobs:
                self._commit(response.agency, call.key)

    def _commit(self, agency: Agency, job: str) -> None:
        agency.jobs.append(job)
        keys = {(job, agency.name), (job, ""), ("", agency.name)}
        clears, latest = (self._clears.get(key, []) for key in keys), self.now + LONGEST_JOB_SECONDS
        if not any(bisect_left(seconds, self.now) < bisect_left(seconds, latest) for seconds in clears):
            self.uncleared += 1
            self._at(self.now + self.busy_seconds, CLEAR, partial(agency.release, job))

    def _stand_down(self, event: Event, agency: Agency | None, call: Call | None) -> None:
        """A recall or a clear: of one agency, or with none named, of the whole call."""
        if event.kind == "recall" and call is None:
            self.stray.append(event.row)
        if call and (agency is None or event.kind == "recall"):
            call.closed |= agency is None
            for need in call.needs.values():
                for dispatch in need.dispatches:
                    if dispatch.waiting and agency in (None, dispatch.agency):
                        self._end(call, dispatch, "recalled")  # VI.C.3.i.1
                if event.kind == "recall" and agency and not call.closed:
                    self._withdraw(call, need, agency)
        for each in [agency] if agency else self.agencies.values():
            each.release(event.call or self._oldest_job(each))

    def _withdraw(self, call: Call, need: Need, agency: Agency) -> None:
        """Leave the call to any other agency that is responding."""
        for response in need.responses:
            response.withdrawn |= response.agency is agency
        if need.taken and need.taken.withdrawn and not all(response.withdrawn for response in need.responses):
            self._choose(call, need)

    def _oldest_job(self, agency: Agency) -> str:
        """For a clear that names no call. A dispatch that still waits for its answer is not a job yet."""
        for job in agency.jobs:
            need = self.calls[job].needs.get(agency.service) if job in self.calls else None
            if not (need and any(d.agency is agency and d.waiting for d in need.dispatches)):
                return job
        return ""
