"""What the browser only reads: the workbench's own page, scripts and styles, and the finished pages under maps/."""

from pathlib import Path
from string import Template

from starlette.requests import Request
from starlette.responses import FileResponse, HTMLResponse, Response
from starlette.routing import Route

from planner.workbench.bench import Bench
from planner.workbench.replies import refusal

STATIC = Path(__file__).parent / "static"
SHARED = Path(__file__).parents[1] / "outputs" / "templates"  # the maps' own styles and drawing
SHARED_FILES = ("page.css", "map-parts.css", "map-parts.js", "map-room.js")
# Given here, since Windows takes them from its registry, where they may be wrong.
TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}
# A finished page has its scripts inside it. As a stranger to this origin, it can reach no token and no route.
FINISHED_PAGE = (
    "sandbox allow-scripts allow-downloads allow-modals; default-src 'none'; script-src 'unsafe-inline'; "
    "style-src 'unsafe-inline'; img-src data: {tiles}; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)


def file_routes(bench: Bench, key: str) -> list[Route]:
    """The guard has checked the key."""

    def first_page(request: Request) -> Response:
        return HTMLResponse(Template((STATIC / "index.html").read_text("utf-8")).substitute(read=f"/read/{key}"))

    def own_file(request: Request) -> Response:
        from xstatic.pkg import leaflet

        name = request.path_params["path"]
        folder = SHARED if name in SHARED_FILES else STATIC
        if name in ("leaflet.js", "leaflet.css"):
            folder = Path(leaflet.BASE_DIR)
        path = _file_inside(folder, name)
        return FileResponse(path, media_type=TYPES[path.suffix]) if path and path.suffix in TYPES else _missing()

    def finished_file(request: Request) -> Response:
        if (path := _file_inside(bench.maps, request.path_params["path"])) is None:
            return _missing()
        if path.suffix != ".html":
            return FileResponse(path, filename=path.name, media_type="application/octet-stream")
        opened = bench.current()
        tiles = "https: http:" if opened and opened.study.config.maps.tiles else ""  # only if the user asked for them
        headers = {
            "Content-Security-Policy": FINISHED_PAGE.format(tiles=tiles),
            "Cross-Origin-Opener-Policy": "unsafe-none",
        }
        return FileResponse(path, media_type=TYPES[".html"], headers=headers)

    return [
        Route("/", first_page),
        Route("/read/{key}/static/{path:path}", own_file),
        Route("/read/{key}/maps/{path:path}", finished_file),
    ]


def _file_inside(folder: Path, name: str) -> Path | None:
    """None for a hidden file, and for any way out of the folder, a link included."""
    if any(part.startswith(".") or not part for part in name.replace("\\", "/").split("/")) or ":" in name:
        return None
    try:
        path = (folder / name).resolve()
        return path if path.is_relative_to(folder.resolve()) and path.is_file() else None
    except (OSError, ValueError):
        return None


def _missing() -> Response:
    return refusal(404, "There is no such file.")
