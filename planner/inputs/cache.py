"""Arrays kept between runs, found by the content of what they were made from."""

import hashlib
import os
import tempfile
import zipfile
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from platformdirs import user_cache_path

from planner.errors import InputError

Arrays = Mapping[str, NDArray[Any]]
SIDECARS = (".dbf", ".prj", ".shx", ".cpg")
MAX_CACHE_BYTES = 4 * 2**30


def cache_folder() -> Path:
    return Path(os.environ.get("PLANNER_CACHE") or user_cache_path("ems-planner", appauthor=False))


def checksum(path: Path) -> str:
    """The SHA-256 of a file; of a shapefile, together with the files that belong to it."""
    parts = [path]
    if path.suffix.lower() == ".shp":
        beside = [path.with_suffix(end.upper() if path.suffix.isupper() else end) for end in SIDECARS]
        parts += [part for part in beside if part.exists()]
    digest = hashlib.sha256()
    try:
        for part in parts:
            with part.open("rb") as file:
                while block := file.read(2**20):
                    digest.update(block)
    except OSError as error:
        remedy = "Check the path; in a configuration it is relative to that file."
        raise InputError(f"cannot be read ({error.strerror})", remedy, file=path) from None
    return digest.hexdigest()


@cache
def _code() -> str:
    """Any change to the package may change what it computes, so it is part of every key."""
    sources = sorted(Path(__file__).parents[1].rglob("*.py"))
    return hashlib.sha256(b"".join(source.read_bytes() for source in sources)).hexdigest()


def cache_key(*parts: str) -> str:
    return hashlib.sha256("\0".join((_code(), *parts)).encode()).hexdigest()[:40]


def load(key: str) -> Arrays | None:
    """What was stored under the key, unless it is missing, damaged or another key's."""
    path = cache_folder() / f"{key}.npz"
    try:
        # Without pickle the file cannot run code, and the zip's CRC covers every array.
        with path.open("rb") as file, np.load(file, allow_pickle=False) as stored:
            arrays = dict(stored)
        if arrays.pop("_names").tolist() != [key, *arrays]:
            return None
    except (OSError, ValueError, KeyError, EOFError, TypeError, RuntimeError, zipfile.BadZipFile):
        return None
    with suppress(OSError):
        path.touch()
    return arrays


def store(key: str, arrays: Arrays) -> None:
    """Keep the arrays if the folder allows it; a full or read-only cache only costs time."""
    folder = cache_folder()
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder) as scratch:
            draft = Path(scratch, "draft.npz")
            np.savez(draft, allow_pickle=False, _names=np.array([key, *arrays]), **arrays)
            draft.replace(folder / f"{key}.npz")
        if sum(array.nbytes for array in arrays.values()) > 2**20:  # a sweep stores thousands of small entries
            _trim(folder)


def _trim(folder: Path) -> None:
    """Drop the entries used longest ago once the cache outgrows its bound."""
    entries = sorted(folder.glob("[0-9a-f]" * 40 + ".npz"), key=lambda path: -path.stat().st_mtime)
    total = 0
    for path in entries[1:]:
        total += path.stat().st_size
        if total > MAX_CACHE_BYTES:
            path.unlink()


def cached(key: str, build: Callable[[], Arrays]) -> Arrays:
    arrays = load(key)
    if arrays is None:
        store(key, arrays := build())
    return arrays
