"""The calls that wait for a unit. Every call joins, if only for an instant."""

from planner.compiled import step
from planner.simulation.state import NOBODY, Fleet


@step
def join_queue(fleet: Fleet, queue: int, index: int) -> None:
    queues = fleet.queues
    queues.next_call[index] = NOBODY
    if queues.first[queue] == NOBODY:
        queues.first[queue] = index
    else:
        queues.next_call[queues.last[queue]] = index
    queues.last[queue] = index
    fleet.counts[0].waiting += 1


@step
def leave_queue(fleet: Fleet, queue: int, index: int, previous: int) -> None:
    """`previous` is the call that still waits just before this one, or `NOBODY`."""
    queues = fleet.queues
    if previous == NOBODY:
        queues.first[queue] = queues.next_call[index]
    else:
        queues.next_call[previous] = queues.next_call[index]
    if queues.last[queue] == index:
        queues.last[queue] = previous
    fleet.counts[0].waiting -= 1
