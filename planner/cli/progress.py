"""Show that a command is alive, and what it is doing. It all goes to standard error."""

import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from time import monotonic

from planner.cli.common import plain, say
from planner.progress import Progress, is_compiling

COMPILING = "compiling, which is needed only once after installing"
LOOK_SECONDS = 0.25
COMPILING_SECONDS = 1  # code that is merely loaded takes less
QUIET_SECONDS = 3  # between lines where there is no spinner,
LATER_QUIET_SECONDS = 30  # and that once a run is known to be long
LONG_RUN_SECONDS = 120


@contextmanager
def showing_progress() -> Iterator[Progress]:
    """A spinner on a terminal. Anywhere else, a line for each step, and further ones while a step lasts."""
    from rich.console import Console
    from rich.text import Text

    console = Console(stderr=True)
    with ExitStack() as stack:
        if console.is_terminal:
            spinner = stack.enter_context(console.status("Starting"))
            steps = _Steps(lambda text: spinner.update(Text(plain(text))), spins=True)
        else:
            started = monotonic()
            steps = _Steps(lambda text: say(f"[{monotonic() - started:5.1f} s] {text}", err=True), spins=False)
        stack.enter_context(_repeating(steps.look))
        yield steps.begin


class _Steps:
    def __init__(self, show: Callable[[str], None], *, spins: bool) -> None:
        self._show = show
        self._spins = spins
        self._step = "Starting"
        self._lock = threading.Lock()
        self._started = self._last_shown = self._last_not_compiling = monotonic()

    def begin(self, step: str) -> None:
        with self._lock:
            self._step, self._last_shown = step, monotonic()
            self._show(step)

    def look(self) -> None:
        with self._lock:
            now = monotonic()
            if not is_compiling():
                self._last_not_compiling = now
            is_compiling_long = now - self._last_not_compiling >= COMPILING_SECONDS
            quiet_seconds = QUIET_SECONDS if now - self._started < LONG_RUN_SECONDS else LATER_QUIET_SECONDS
            if self._spins:
                self._show(f"{self._step} ({COMPILING})" if is_compiling_long else self._step)
            elif now - self._last_shown >= quiet_seconds:
                self._last_shown = now
                self._show(f"... {COMPILING if is_compiling_long else 'still working'}")


@contextmanager
def _repeating(work: Callable[[], None]) -> Iterator[None]:
    ended = threading.Event()

    def repeat() -> None:
        while not ended.wait(LOOK_SECONDS):
            work()

    thread = threading.Thread(target=repeat, daemon=True)
    thread.start()
    try:
        yield
    finally:
        ended.set()
        thread.join()
