"""Listen on the loopback address, and on no other."""

import os
import socket
import threading
import webbrowser
from collections.abc import Callable
from contextlib import closing
from pathlib import Path

import uvicorn

from planner.errors import InputError
from planner.workbench.app import make_app
from planner.workbench.bench import Bench
from planner.workbench.guard import LOOPBACK, Secrets

CLOSING_SECONDS = 2  # that an open request may hold up Ctrl-C


def open_workbench(
    config: str | os.PathLike[str] = "config.toml",
    *,
    port: int = 0,
    browser: bool = True,
    listening: Callable[[str, str], None] | None = None,
) -> None:
    """Serve the workbench until Ctrl-C. The configuration need not exist yet.

    With `port` 0, any free one is taken. `listening` is given the page's address and the token, once they work.
    """
    server = Server(Path(config), port)
    if listening:
        listening(server.url, server.secrets.token)
    if browser:  # some browsers do not return until they are closed
        threading.Thread(target=webbrowser.open, args=(server.launch_url,), daemon=True).start()
    server.run()


class Server:
    """It listens from the moment that it is made, and answers once it runs."""

    def __init__(self, config: Path, port: int = 0) -> None:
        self.bench = Bench(_configuration(config))
        self.secrets = Secrets()
        self._socket = _listen(port)
        self.port: int = self._socket.getsockname()[1]
        # An access log would hold the token.
        settings = uvicorn.Config(
            make_app(self.bench, self.secrets, self.port),
            log_config=None,
            access_log=False,
            lifespan="off",
            ws="none",
            proxy_headers=False,
            server_header=False,
            timeout_graceful_shutdown=CLOSING_SECONDS,
        )
        self._server = uvicorn.Server(settings)

    @property
    def url(self) -> str:
        return f"http://{LOOPBACK}:{self.port}/?token={self.secrets.token}"

    @property
    def launch_url(self) -> str:
        """Other users of the machine can read a browser's command line, so this one works only once."""
        return f"http://{LOOPBACK}:{self.port}/?launch={self.secrets.launch}"

    def run(self) -> None:
        try:
            with closing(self._socket):
                self._server.run([self._socket])
        finally:
            self.bench.jobs.cancel_all()

    def stop(self) -> None:
        self._server.should_exit = True


def _configuration(path: Path) -> Path:
    if path.is_dir():
        path /= "config.toml"
    if path.suffix.lower() != ".toml":
        raise InputError("is not a folder, nor the name of a configuration", "Give one that ends in .toml.", file=path)
    if not path.parent.is_dir():
        raise InputError("there is no such folder", "Make it, or check the path.", file=path.parent)
    return path.parent.resolve() / path.name


def _listen(port: int) -> socket.socket:
    try:
        listener = socket.create_server((LOOPBACK, port))
    except (OSError, OverflowError) as error:
        cause = f"port {port} cannot be used ({getattr(error, 'strerror', None) or error})"
        raise InputError(cause, "Choose another, or leave it out for any free one.", where="--port") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # or each answer waits 40 ms for its last packet
    return listener
