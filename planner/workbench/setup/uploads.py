"""Files from the browser. Those dropped together come in one request, end to end, so that all arrive or none."""

import json
import os
import re
import shutil
from collections.abc import AsyncIterator, Sequence
from pathlib import Path
from typing import Annotated

from pydantic import Field
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response

from planner.config.base import Section
from planner.errors import InputError
from planner.inputs import limits
from planner.inputs.cache import SIDECARS
from planner.inputs.config_file import validate
from planner.outputs.names import file_stems
from planner.workbench.replies import Refused, reply
from planner.workbench.setup.folder import StudyFolder

MOST_FILES = 200
ENDING = re.compile(r"(\.[a-z][a-z0-9]{1,7}(?=\.(gz|bz2|xz|zip|pbf)$)|\.shp(?=\.xml$))?\.[a-z0-9]{1,10}$", re.I | re.A)
UNUSED_SIDECARS = (".sbn", ".sbx", ".qix", ".qmd", ".shp.xml")
WHOLE_SHAPEFILE = "Choose the .shp, .shx, .dbf and .prj files together, or a zip of them."


class _Sent(Section):
    name: str
    size: Annotated[int, Field(ge=0)]


class _Manifest(Section):
    files: Annotated[list[_Sent], Field(min_length=1, max_length=MOST_FILES)]
    several: bool = False  # whether more than one table or layer is wanted


async def receive(folder: StudyFolder, request: Request) -> Response:
    """Answers with the names in the study's folder, side files aside."""
    manifest = _manifest(request)
    groups = _groups(manifest.files)
    if len(groups) > 1 and not manifest.several:
        raise InputError(f"these are {len(groups)} files, and only one is wanted", "Choose one.")
    with folder.scratch() as scratch:
        _check_sizes(manifest.files, scratch)
        drafts = [scratch / str(index) for index in range(len(manifest.files))]
        await _write(request.stream(), drafts, [sent.size for sent in manifest.files])
        added = [
            await run_in_threadpool(folder.add, stem, {ending: drafts[index] for ending, index in members.items()})
            for stem, members in groups
        ]
    return reply({"files": list(dict.fromkeys(map(folder.name_of, added)))})


def _manifest(request: Request) -> _Manifest:
    try:
        return validate(_Manifest, json.loads(request.query_params.get("manifest", "")), None)
    except (ValueError, RecursionError):
        raise InputError("the request does not list its files", "Choose them again.") from None


def _split(name: str) -> tuple[str, str]:
    """The name without its folders, as a stem and an ending such as ".csv.gz"."""
    name = re.split(r"[/\\]", name)[-1]
    found = ENDING.search(name)
    return (name[: found.start()], found[0].lower()) if found else (name, "")


def _groups(files: Sequence[_Sent]) -> list[tuple[str, dict[str, int]]]:
    """Each table or layer: a safe stem, and the index of each of its files by ending, with the main one first."""
    names = [_split(sent.name) for sent in files]
    groups = []
    for index, (stem, ending) in enumerate(names):
        if ending in (*SIDECARS, *UNUSED_SIDECARS):
            continue
        if not files[index].size:
            raise InputError("is empty, or is a folder", "Export it again, or zip the folder.", file=files[index].name)
        members = {ending: index}
        if ending == ".shp":
            members |= {
                end: at for at, (own, end) in enumerate(names) if own.lower() == stem.lower() and end in SIDECARS
            }
            if missing := [end for end in (".shx", ".dbf") if end not in members]:
                raise InputError(f"comes without its {' and '.join(missing)}", WHOLE_SHAPEFILE, file=files[index].name)
        groups.append((file_stems([stem], otherwise="file")[stem], members))
    if not groups:
        raise InputError("is only a part of a shapefile", WHOLE_SHAPEFILE, file=files[0].name)
    return groups


def _check_sizes(files: Sequence[_Sent], scratch: Path) -> None:
    for sent in files:
        ending = _split(sent.name)[1]
        limit = limits.MAX_JSON_BYTES if ending in (".json", ".geojson") else limits.MAX_UNPACKED_BYTES
        if sent.size > limit:
            cause = f"is larger than the limit of {limit / 2**30:g} GB"
            raise InputError(cause, "Export a shorter period or a smaller area.", file=sent.name)
    if sum(sent.size for sent in files) > shutil.disk_usage(scratch).free:
        raise InputError("the disk has no room for a copy", "Make room, or move the file into the study's folder.")


async def _write(body: AsyncIterator[bytes], drafts: Sequence[Path], sizes: Sequence[int]) -> None:
    """Cut the body into files of those sizes, holding no more of it in memory than one chunk."""
    not_whole = Refused(400, "The files did not arrive whole, and none was kept. Choose them again.")
    chunk = b""
    try:
        for draft, left in zip(drafts, sizes, strict=True):
            with draft.open("xb") as file:
                while left:
                    if not (chunk := chunk or await anext(body, b"")):
                        raise not_whole
                    written = await run_in_threadpool(file.write, chunk[:left])
                    chunk, left = chunk[written:], left - written
                file.flush()
                await run_in_threadpool(os.fsync, file.fileno())
        if chunk or await anext(body, b""):
            raise not_whole
    except ClientDisconnect:
        raise not_whole from None
