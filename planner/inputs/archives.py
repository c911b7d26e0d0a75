"""Unpack zipped and compressed files into a scratch folder, within the limits."""

import bz2
import gzip
import lzma
import re
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path, PurePosixPath
from typing import Any

from planner.errors import InputError
from planner.inputs import limits
from planner.inputs.cache import SIDECARS

ZIP_MARKS = (b"PK\x03\x04", b"PK\x05\x06")
GIS_MARKS = (b"\0\0\x27\x0a", b"SQLite format 3\0", b"fgb\3")
URL_SIGNS = r"[!;?\t\n]"
COMPRESSORS: dict[bytes, Callable[[Path], Any]] = {
    b"\x1f\x8b": gzip.open,
    **{b"BZh%d1AY" % level: bz2.open for level in range(1, 10)},
    b"\xfd7zXZ": lzma.open,
}
# What the standard library raises for a damaged, encrypted or exotic archive.
DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError, ValueError)


def first_bytes(path: Path, count: int = 4096) -> bytes:
    """The start of a file, by which its format is told."""
    try:
        if path.is_dir():
            raise InputError("is a folder", "Name the file in it.", file=path)
        with path.open("rb") as file:
            return file.read(count)
    except OSError as error:
        remedy = "Check the path; in a configuration it is relative to that file."
        raise InputError(f"cannot be read ({error.strerror})", remedy, file=path) from None


@contextmanager
def unpacked(path: Path) -> Iterator[dict[str, Path]]:
    """The files in an archive, by their names in it; for any other file, {"": path}.

    A workbook is not taken apart. The files last until the block ends.
    """
    head = first_bytes(path)
    opener = next((opener for mark, opener in COMPRESSORS.items() if head.startswith(mark)), None)
    if opener is None and not head.startswith(ZIP_MARKS):
        with plainly_named(path) if head.startswith(GIS_MARKS) else nullcontext(path) as named:
            yield {"": named}
        return
    with tempfile.TemporaryDirectory(prefix="planner-", ignore_cleanup_errors=True) as scratch:
        try:
            files = _decompress(path, opener, Path(scratch)) if opener else _unzip(path, Path(scratch))
        except DAMAGE as error:
            cause = "has a password" if "password" in str(error) else "is damaged or cut short"
            remedy = "Fetch it again, or unpack it yourself and name the result."
            raise InputError(f"the archive {cause}", remedy, file=path) from None
        yield files


@contextmanager
def plainly_named(path: Path) -> Iterator[Path]:
    """A copy of a GIS file whose path pyogrio would take for a URL, or for a file within an archive."""
    if not re.search(URL_SIGNS, str(path.resolve())):
        yield path
        return
    with tempfile.TemporaryDirectory(prefix="planner-", ignore_cleanup_errors=True) as scratch:
        for part in path.parent.iterdir():
            if part == path or (part.stem == path.stem and part.suffix.lower() in SIDECARS):
                shutil.copyfile(part, Path(scratch, re.sub(URL_SIGNS, "_", part.name)))
        yield Path(scratch, re.sub(URL_SIGNS, "_", path.name))


def _decompress(path: Path, opener: Callable[[Path], Any], folder: Path) -> dict[str, Path]:
    name = path.stem if path.suffix.lower() in (".gz", ".gzip", ".bz2", ".xz") else path.name
    size, packed_size = 0, path.stat().st_size
    with opener(path) as source, (folder / name).open("wb") as target:
        while block := source.read(2**20):
            size += len(block)
            limits.check_unpacked(size, packed_size, path)
            target.write(block)
    return {"": folder / name}


def _unzip(path: Path, folder: Path) -> dict[str, Path]:
    with zipfile.ZipFile(path) as archive:
        members = archive.infolist()
        if len(members) > limits.MAX_ARCHIVE_FILES:
            cause = f"holds more than the limit of {limits.MAX_ARCHIVE_FILES:,} files"
            raise InputError(cause, "Unpack it and name the file you mean.", file=path)
        # zipfile reads no further than the size that a member declares.
        limits.check_unpacked(sum(member.file_size for member in members), path.stat().st_size, path)
        if "[Content_Types].xml" in (names := archive.namelist()) or {"mimetype", "content.xml"} <= set(names):
            return {"": path}
        files: dict[str, Path] = {}
        stems: dict[str, int] = {}
        for member in sorted(members, key=lambda member: member.filename):
            name = PurePosixPath(member.filename.replace("\\", "/"))
            if member.is_dir() or "__MACOSX" in name.parts or name.name.startswith((".", "~$")):
                continue
            # Our own names cannot leave the folder, and keep the parts of a shapefile together.
            number = stems.setdefault(str(name.parent / name.stem).lower(), len(stems))
            target = folder / str(number) / re.sub(r"[^a-z0-9.]", "_", f"_{name.name.lower()[-80:]}")
            target.parent.mkdir(exist_ok=True)
            with archive.open(member) as source, target.open("wb") as copy:
                while block := source.read(2**20):
                    copy.write(block)
            files[str(name)] = target
    return files
