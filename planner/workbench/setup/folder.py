"""The study's folder: the only files that a page may name, and the only place where it may add one."""

import filecmp
import os
import shutil
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from itertools import chain, count, islice
from pathlib import Path
from tempfile import TemporaryDirectory

from planner.errors import InputError
from planner.inputs.cache import SIDECARS

NOT_INPUTS = (*SIDECARS, ".sbn", ".sbx", ".qix", ".qmd", ".shp.xml", ".toml", ".md", ".py", ".png", ".pdf")
NOT_SEARCHED = ("maps", "scenarios", "node_modules", "venv", "__pycache__")
DEEPEST = 3  # folders down
MOST_LISTED = 1_000
SCRATCH = ".arriving-"
ABANDONED_SECONDS = 3_600  # after which a scratch folder that nothing writes to was left by a server that was killed


class StudyFolder:
    def __init__(self, root: Path) -> None:
        self.root = root
        self.data = root / "data"
        self._adding = threading.Lock()

    def name_of(self, path: Path) -> str:
        return path.relative_to(self.root).as_posix()

    def listed(self) -> list[str]:
        """The files that could be inputs, the nearest first."""
        return [self.name_of(path) for path in islice(self._inputs(), MOST_LISTED)]

    def file(self, name: str) -> Path:
        """For a name that comes from a page."""
        parts = name.replace("\\", "/").split("/")
        path = self.root.joinpath(*parts)
        if any(not part or part.startswith(".") or ":" in part for part in parts) or not self._holds(path):
            cause = f"{name!r:.80} is not a file in the study's folder"
            raise InputError(
                cause, "Choose one from the list, or drop it in. A link out of the folder is not followed."
            )
        return path

    @contextmanager
    def scratch(self) -> Iterator[Path]:
        """A hidden folder on the same disk, for files that are not whole yet."""
        if not self.data.resolve().is_relative_to(self.root):
            raise InputError("is a link out of the study's folder", "Make it an ordinary folder.", file=self.data)
        try:
            self.data.mkdir(exist_ok=True)
            self._sweep()
            with TemporaryDirectory(prefix=SCRATCH, dir=self.data) as scratch:
                yield Path(scratch)
        except OSError as error:
            remedy = "Check that the disk has room, and that you may write there."
            raise InputError(f"cannot be written ({error.strerror})", remedy, file=self.data) from None

    def add(self, stem: str, drafts: Mapping[str, Path]) -> Path:
        """Move files that belong together into data/, and return the first. `drafts` are by their endings.

        If the folder has them already, those serve. If it has others of that name, these take a number.
        """
        endings = [*drafts, *(SIDECARS if ".shp" in drafts else ())]  # a stray .prj would pass for this file's
        with self._adding:
            numbered = (self.data / f"{stem}-{number}" for number in count(2))
            for base in chain([self.root / stem, self.data / stem], numbered):
                targets = {ending: base.with_name(base.name + ending) for ending in endings}
                taken = {ending for ending, target in targets.items() if os.path.lexists(target)}
                if taken == set(drafts) and all(self._is_copy(targets[each], drafts[each]) for each in drafts):
                    break
                if not taken and base.parent == self.data:
                    for ending in reversed(list(drafts)):  # the one that can be chosen comes last
                        drafts[ending].rename(targets[ending])
                    break
        return targets[endings[0]]

    def _is_copy(self, path: Path, draft: Path) -> bool:
        return self._holds(path) and filecmp.cmp(path, draft, shallow=False)

    def _holds(self, path: Path) -> bool:
        """Whether it is a file here, and so are any side files that its reader would open."""
        try:
            parts = [path]
            if path.suffix.lower() == ".shp":
                parts += [other for other in path.parent.iterdir() if other.stem.lower() == path.stem.lower()]
            return path.is_file() and all(part.resolve().is_relative_to(self.root) for part in parts)
        except (OSError, ValueError, RuntimeError):
            return False

    def _inputs(self) -> Iterator[Path]:
        folders = [self.root]
        for _ in range(DEEPEST + 1):
            entries = [entry for folder in folders for entry in _visible(folder)]
            yield from (path for path in entries if not path.name.lower().endswith(NOT_INPUTS) and self._holds(path))
            folders = [path for path in entries if path.name not in NOT_SEARCHED and _is_real_folder(path)]

    def _sweep(self) -> None:
        for scratch in self.data.glob(f"{SCRATCH}*"):
            with suppress(OSError):
                touched = max(path.stat().st_mtime for path in (scratch, *scratch.iterdir()))
                if time.time() - touched > ABANDONED_SECONDS:
                    shutil.rmtree(scratch)


def _is_real_folder(path: Path) -> bool:
    with suppress(OSError):
        return not path.is_symlink() and path.is_dir()
    return False


def _visible(folder: Path) -> list[Path]:
    """Excel's lock files start with ~$."""
    with suppress(OSError):
        return sorted(p for p in folder.iterdir() if not p.name.startswith((".", "~$")) and p.name.isprintable())
    return []
