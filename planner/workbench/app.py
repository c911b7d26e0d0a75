"""Every route, behind the guard. Only `POST /api/compare` is public."""

from starlette.applications import Starlette
from starlette.types import ASGIApp

from planner.workbench.bench import Bench
from planner.workbench.explore import Explore
from planner.workbench.files import file_routes
from planner.workbench.guard import Guard, Secrets
from planner.workbench.replies import get
from planner.workbench.setup.routes import Setup
from planner.workbench.sources import Sources
from planner.workbench.tasks import Tasks


def make_app(bench: Bench, secrets: Secrets, port: int) -> ASGIApp:
    def state() -> dict[str, object]:
        return {"folder": bench.folder.name, "config": bench.config.name, "has_config": bench.config.exists()}

    sources = Sources(bench)
    routes = [
        get("/api/state", state),
        *bench.jobs.routes(),
        *Explore(bench, sources).routes(),
        *Tasks(bench, sources).routes(),
        *Setup(bench).routes(),
        *file_routes(bench, secrets.key),
    ]
    return Guard(Starlette(routes=routes), secrets, port)
