"""Publish a command's files in a folder that may also hold the user's own.

Files are drafted in the hidden `.planner/` folder, beside a manifest of what we wrote before. The files
to be replaced are kept there, a journal lists them, and one burst of renames puts the draft in place.
Removing the journal commits the change; while it exists, this run or the next undoes it.
A GIS's side files go in the same change as the file that they describe.
"""

import json
import os
import shutil
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from hashlib import file_digest
from itertools import count
from pathlib import Path
from time import monotonic
from typing import TypeAlias

from planner.errors import InputError, PlannerError
from planner.outputs.side_files import dataset_parts, has_pending_edits, is_being_edited, side_files

HIDDEN = ".planner"
MANIFEST = f"{HIDDEN}/manifest.json"
SHARED = ("set-aside.csv",)  # several commands write it, and the latest is the right one
LOCK_WAIT_SECONDS = 300
CLOSE_IT = "Close it in any program that has it open. The earlier output is kept."
Manifest: TypeAlias = dict[str, dict[str, str]]  # by file: the command's "kind" and the "sha256"


@contextmanager
def write_folder(out: Path, kind: str) -> Iterator[Path]:
    """Yield an empty folder whose files, if nothing fails, replace the last ones of this `kind` in `out`."""
    out = Path(out)
    work, fresh = out / HIDDEN / "work", not os.path.lexists(out)
    try:
        work.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = f"cannot be used as the output folder ({error.strerror})"
        raise InputError(cause, "Choose another with --out.", file=out) from None
    try:
        with _locked(out):
            _recover(out, work)
            try:
                (work / "new").mkdir(parents=True)
                yield work / "new"
                _publish(out, work, kind)
            finally:
                _recover(out, work)
    except BaseException:
        with suppress(OSError):  # a first run that fails leaves no folder
            if fresh and {path.name for path in out.rglob("*")} == {HIDDEN, "lock"}:
                (out / HIDDEN / "lock").unlink()
                (out / HIDDEN).rmdir()
                out.rmdir()
        raise


def written(out: Path, kind: str) -> list[str]:
    """The files of this `kind` that are in `out`, and that the next such output would replace or remove."""
    return [name for name, entry in _read_manifest(out).items() if entry["kind"] == kind and (out / name).is_file()]


def amend(out: Path, name: str, edit: Callable[[str], str]) -> None:
    """Edit a text file that we wrote to `out`, unless the user has. If that cannot be done, it stays as it is."""
    if name not in _read_manifest(out):
        return
    with suppress(OSError, InputError), _locked(out):
        work = out / HIDDEN / "work"
        _recover(out, work)
        manifest = _read_manifest(out)
        if name not in manifest or _digest(out / name) != manifest[name]["sha256"]:
            return
        work.mkdir()
        (work / "file").write_bytes(edit((out / name).read_bytes().decode()).encode())
        manifest[name]["sha256"] = _digest(work / "file")
        (work / "manifest").write_text(json.dumps(manifest, indent=1), "utf-8")
        # A crash between these two leaves a file that looks like the user's, and so is kept.
        (work / "file").replace(out / name)
        (work / "manifest").replace(out / MANIFEST)
        work.rmdir()


@contextmanager
def _locked(out: Path) -> Iterator[None]:
    """One writer at a time. SQLite's lock works on every system, and dies with its process."""
    deadline = monotonic() + LOCK_WAIT_SECONDS
    try:
        lock = sqlite3.connect(out / HIDDEN / "lock", timeout=0.1, isolation_level=None)
    except sqlite3.Error:
        raise InputError("cannot be written to", "Choose another folder with --out.", file=out) from None
    with closing(lock):
        while True:
            try:
                lock.executescript("PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE")
                break
            except sqlite3.Error as error:
                if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                    break  # a file system without locks
                if monotonic() > deadline:
                    raise PlannerError(f"Another run is writing to {out}. Wait for it to end.") from None
        yield


def _publish(out: Path, work: Path, kind: str) -> None:
    new = work / "new"
    manifest = _read_manifest(out)
    names = sorted(path.relative_to(new).as_posix() for path in new.rglob("*") if path.is_file())
    entries = {name: {"kind": kind, "sha256": _digest(new / name)} for name in names}
    for name in names:
        _make_way(out, new, name, entries, manifest)
    replaced = [name for name in names if (new / name).exists()]
    dropped = [name for name, entry in manifest.items() if entry["kind"] == kind and name not in entries]
    stale = [name for name in dropped if (out / name).is_file() and not _is_edited(out, name, manifest)]
    # Side files go first, so that at no instant does one lie beside a file that it does not describe.
    stale = _retire(out, new, replaced + stale, manifest) + stale
    others = {name: e for name, e in manifest.items() if e["kind"] != kind and name not in entries}
    if entries | others != _read_manifest(out):
        (new / HIDDEN).mkdir()
        (new / MANIFEST).write_text(json.dumps(entries | others, indent=1), "utf-8")

    # Scripts watch the JSON files, so those change last.
    drafts = [path.relative_to(new).as_posix() for path in new.rglob("*") if path.is_file()]
    drafts.sort(key=lambda name: (name == MANIFEST, name.endswith(".json"), name))
    for name in drafts:
        _flush(new / name)
    for name in stale + drafts:
        if (out / name).is_file():
            _keep(out / name, work / "old" / name)
    journal = dict.fromkeys(stale, "") | {name: _digest(new / name) for name in drafts}
    (work / "journal.draft").write_text(json.dumps(journal), "utf-8")
    _flush(work / "journal.draft")
    (work / "journal.draft").replace(work / "journal.json")

    moves = [(new / name, out / name) for name in drafts]
    try:
        for folder in {target.parent for _, target in moves}:
            folder.mkdir(parents=True, exist_ok=True)
        for name in stale:
            (out / name).unlink()
        for draft, target in moves:
            draft.replace(target)
    except PermissionError as error:
        raise InputError("cannot be replaced", CLOSE_IT, file=error.filename2 or error.filename) from None
    (work / "journal.json").unlink()
    for folder in sorted({(out / name).parent for name in stale} - {out}, reverse=True):  # the inner ones first
        with suppress(OSError):
            folder.rmdir()


def _make_way(out: Path, new: Path, name: str, entries: Manifest, manifest: Manifest) -> None:
    """Refuse to replace what is not this command's, and take from the draft what is in place already."""
    target, entry = out / name, entries[name]
    if not os.path.lexists(target):
        manifest.pop(name, None)
        return
    found = _digest(target)
    known = _entry_of(out, name, manifest)
    if found == entry["sha256"] and not has_pending_edits(target):
        if name not in manifest and known:
            return  # only its case changes
        (new / name).unlink()  # the same bytes stay where they are, and keep their owner
        if known is None or known["kind"] != entry["kind"]:
            del entries[name]
        return
    if known is None or not found:
        remedy = "Move it, or choose another folder with --out."
        raise InputError("is in the way, and the planner did not write it", remedy, file=target)
    if known["kind"] != entry["kind"] and name not in SHARED:
        cause = f"belongs to the output of another command ({known['kind']})"
        raise InputError(cause, "Choose another folder with --out.", file=target)


def _is_edited(out: Path, name: str, manifest: Manifest) -> bool:
    """Whether the user has changed that file of ours, or another part of the same shapefile."""
    for part in dataset_parts(out / name):
        known = _entry_of(out, part.relative_to(out).as_posix(), manifest)
        if known and part.is_file() and (_digest(part) != known["sha256"] or has_pending_edits(part)):
            return True
    return False


def _entry_of(out: Path, name: str, manifest: Manifest) -> dict[str, str] | None:
    """On Windows and macOS a file may be listed in another case."""
    twins = (e for n, e in manifest.items() if n.casefold() == name.casefold() and _same(out / n, out / name))
    return manifest.get(name) or next(twins, None)


def _retire(out: Path, new: Path, names: list[str], manifest: Manifest) -> list[str]:
    """Before those files are replaced or removed, add the user's work to the draft. Returns side files to remove."""
    one_of_each_dataset = {dataset_parts(out / name)[0]: name for name in names}
    removed: list[Path] = []
    for name in one_of_each_dataset.values():
        target = out / name
        if is_being_edited(target):
            raise InputError("is open for editing", CLOSE_IT, file=target)
        derived, authored = side_files(target)
        edited = [part for part in dataset_parts(target) if part.is_file()] if _is_edited(out, name, manifest) else []
        _set_aside(edited + authored, target.stem, (new / name).parent)
        removed += derived + authored
    return [path.relative_to(out).as_posix() for path in dict.fromkeys(removed)]


def _set_aside(files: list[Path], stem: str, draft: Path) -> None:
    """Copy the files of one dataset into the `draft` folder under one unused stem, so that they still open together."""
    if not files:
        return
    taken = [path.name.casefold() for path in files[0].parent.iterdir()]
    spares = (f"{stem}.edited-{number}" for number in count(1))
    spare = next(spare for spare in spares if not any(f"{name}.".startswith(f"{spare}.".casefold()) for name in taken))
    draft.mkdir(parents=True, exist_ok=True)
    for file in files:
        shutil.copy2(file, draft / f"{spare}{file.name[len(stem) :]}")


def _recover(out: Path, work: Path) -> None:
    """Undo a change that was not committed, and clear the draft."""
    if (work / "journal.json").exists():
        for name, written in reversed(json.loads((work / "journal.json").read_text("utf-8")).items()):
            old, target = work / "old" / name, out / name
            if not _inside(name) or _digest(target) != written:
                continue  # not reached, or changed by the user since
            if written:  # a GIS may have indexed the file since; the earlier side files come back after it
                for index in side_files(target).derived:
                    index.unlink()
            if old.exists():
                old.replace(target)
            else:
                target.unlink(missing_ok=True)
        (work / "journal.json").unlink()
    shutil.rmtree(work, ignore_errors=True)


def _read_manifest(out: Path) -> Manifest:
    """A missing or damaged manifest claims nothing, so nothing is deleted."""
    try:
        listed = json.loads((out / MANIFEST).read_text("utf-8")).items()
        return {name: {"kind": e["kind"], "sha256": e["sha256"]} for name, e in listed if _inside(name)}
    except (OSError, ValueError, AttributeError, KeyError, TypeError):
        return {}


def _inside(name: str) -> bool:
    return not Path(name).anchor and ".." not in Path(name).parts


def _same(path: Path, other: Path) -> bool:
    return path.exists() and other.exists() and path.samefile(other)


def _digest(path: Path) -> str:
    """Empty where there is no such file."""
    if not path.is_file():
        return ""
    with path.open("rb") as file:
        return file_digest(file, "sha256").hexdigest()


def _keep(path: Path, copy: Path) -> None:
    copy.parent.mkdir(parents=True, exist_ok=True)
    try:
        copy.hardlink_to(path)
    except OSError:
        with suppress(FileExistsError, shutil.SameFileError):
            shutil.copy2(path, copy)


def _flush(path: Path) -> None:
    with path.open("r+b") as file:
        os.fsync(file.fileno())
