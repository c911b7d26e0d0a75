"""Write the demo into a folder without harming what is there."""

import hashlib
import json
import os
import tempfile
from importlib.resources import files
from pathlib import Path

from planner.demo.town import town_files
from planner.errors import InputError

CONFIG = "config.toml"
RECORD = "data/.demo.json"  # the checksum of each file as the demo wrote it


def write_demo(folder: str | os.PathLike[str]) -> Path:
    """Write the synthetic town's inputs and configuration, and return the configuration's path.

    A file that the user has edited since an earlier run is kept; `changed_files` lists those. If it is an input,
    the other files stay too, since one release's log does not fit another's deployment.
    A file of the same name that the demo never wrote raises `InputError`, and nothing is written.
    """
    folder = Path(folder)
    config = files(__package__).joinpath(CONFIG).read_text(encoding="utf-8")
    texts = {CONFIG: config} | {f"data/{name}": text for name, text in town_files().items()}
    new = {name: _checksum(text.encode()) for name, text in texts.items()}
    try:
        before, present = _record(folder), _present(folder, list(texts))
        # A checkout has the configuration before any run, and its first line tells it from a real study's.
        if CONFIG in present and config.splitlines()[0].encode() in (folder / CONFIG).read_bytes():
            before.setdefault(CONFIG, new[CONFIG])
        elif CONFIG in present:
            before.pop(CONFIG, None)
        for name, checksum in present.items():
            if name not in before and checksum != new[name]:
                remedy = "Give the demo a folder of its own, as in `planner demo demo`."
                raise InputError("exists, and is not the demo's", remedy, file=folder / name)
        edited = {name for name, checksum in present.items() if checksum not in (before.get(name), new[name])}
        kept = set(present) if edited - {CONFIG} else edited
        for name, text in texts.items():
            if name not in kept and present.get(name) != new[name]:
                _write(folder / name, text)
        record = new | {name: before[name] for name in kept if present[name] != new[name]}
        _write(folder / RECORD, json.dumps(record, indent=1))
    except OSError as error:
        raise InputError(f"cannot be written ({error.strerror})", "Choose another folder.", file=folder) from None
    return folder / CONFIG


def changed_files(folder: str | os.PathLike[str]) -> list[Path]:
    """The demo's files that are no longer as it wrote them."""
    record = _record(Path(folder))
    return [Path(folder, name) for name, now in _present(Path(folder), list(record)).items() if now != record[name]]


def _checksum(content: bytes) -> str:
    return hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest()  # git may change the line ends


def _present(folder: Path, names: list[str]) -> dict[str, str]:
    return {name: _checksum((folder / name).read_bytes()) for name in names if (folder / name).exists()}


def _record(folder: Path) -> dict[str, str]:
    try:
        record = json.loads((folder / RECORD).read_bytes())
    except (OSError, ValueError):
        return {}
    return record if isinstance(record, dict) else {}


def _write(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=path.parent) as scratch:
        draft = Path(scratch, path.name)
        draft.write_bytes(text.encode())
        draft.replace(path)
