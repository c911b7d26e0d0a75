"""Mend the settings of the machine that would stop a library, before that library is imported."""

import atexit
import os
import sys
from collections.abc import Iterator
from contextlib import closing, suppress
from importlib.util import find_spec
from pathlib import Path

PROJ_VARIABLES = ("PROJ_DATA", "PROJ_LIB")


def prepare() -> None:
    _drop_foreign_proj_data()
    _find_numba_cache()


def _drop_foreign_proj_data() -> None:
    """PostGIS and QGIS set these for their own PROJ, and rasterio's wheels prefer them to the data that they carry."""
    named = [name for name in PROJ_VARIABLES if name in os.environ]
    spec = find_spec("rasterio") if named else None
    if not (spec and spec.origin and (own := _layout(Path(spec.origin).with_name("proj_data")))):
        return  # as under conda, where the variable is the only way to the data
    for name in named:
        layouts = (_layout(Path(folder)) for folder in os.environ[name].split(os.pathsep))
        if next(filter(None, layouts), None) != own:
            del os.environ[name]


def _layout(folder: Path) -> list[tuple[str, str]]:
    """The version of the layout of a PROJ database; empty where there is none."""
    import sqlite3

    address = f"{(folder / 'proj.db').absolute().as_uri()}?mode=ro"
    with suppress(sqlite3.Error), closing(sqlite3.connect(address, uri=True)) as database:
        return sorted(database.execute("SELECT key, value FROM metadata WHERE key LIKE 'DATABASE.LAYOUT.%'"))
    return []


def _find_numba_cache() -> None:
    """Numba refuses to define a cached function unless it can write beside it or in the user's home."""
    packages = (file.parent for file in Path(__file__).parent.glob("*/__init__.py"))
    if all(_can_write(package / "__pycache__") for package in packages):
        return
    if folder := next(filter(_can_write, _cache_folders()), None):
        os.environ["NUMBA_CACHE_DIR"] = str(folder)
        if "numba" in sys.modules:
            sys.modules["numba"].config.CACHE_DIR = str(folder)


def _cache_folders() -> Iterator[Path]:
    import shutil
    import tempfile

    from platformdirs import user_cache_path

    if named := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(named)
    if named := os.environ.get("PLANNER_CACHE"):
        yield Path(named, "numba")
    yield user_cache_path("ems-planner", appauthor=False) / "numba"
    # Numba's cache is code, so it never goes under a name in the temporary folder that others could guess.
    with suppress(OSError):
        scratch = tempfile.mkdtemp(prefix="planner-numba-")
        atexit.register(shutil.rmtree, scratch, ignore_errors=True)
        yield Path(scratch)


def _can_write(folder: Path) -> bool:
    """Only a try can tell, on Windows and on network drives."""
    probe = folder / f"probe-{os.urandom(6).hex()}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        probe.touch(exist_ok=False)
        probe.unlink()
    except OSError:
        return False
    return True
