"""File names for shifts and scenarios, safe on every system."""

import re
import unicodedata
from collections.abc import Iterable
from itertools import count

_DEVICES = re.compile(r"con|prn|aux|nul|(com|lpt)\d", re.IGNORECASE)


def file_stems(names: Iterable[str], otherwise: str = "shift") -> dict[str, str]:
    """A stem for each name: itself where that is safe, and never equal to another but for case."""
    wanted = {name: _safe(name, otherwise) for name in names}
    stems: dict[str, str] = {}
    taken = {"index", "compliance"}
    for name in sorted(wanted, key=lambda name: wanted[name] != name):  # safe names choose first
        choices = (wanted[name] + (f"-{number}" if number > 1 else "") for number in count(1))
        stems[name] = next(stem for stem in choices if stem.casefold() not in taken)
        taken.add(stems[name].casefold())
    return {name: stems[name] for name in wanted}


def _safe(name: str, otherwise: str) -> str:
    stem = re.sub(r"[^\w\- ]+", "-", unicodedata.normalize("NFKC", name))[:50].strip("- ") or otherwise
    return f"{stem}-{otherwise}" if _DEVICES.fullmatch(stem) else stem
