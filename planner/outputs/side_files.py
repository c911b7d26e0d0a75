"""The files that a GIS leaves beside a shapefile, a GeoPackage or a GeoTIFF, and that would misdescribe a new one.

Styles and metadata documents (.qml, .lyr, .qmd, .shp.xml) suit the new file as well, and are none of these.
"""

import re
import sys
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element, ParseError, parse

SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
# What follows the stem in a side file's name, by the dataset's main suffix.
_ENDINGS = {
    ".shp": r"\.(qix|sbn|sbx|fbn|fbx|ain|aih|ixs|mxs|ind|idm|qpj|([^.]+\.)?atx)",
    ".gpkg": r"\.gpkg(-wal|-shm|-journal|\.aux\.xml)",
    ".tif": r"(\.tif)?\.(ovr|rrd|aux)|\.tif\.(aux\.xml|ovr\.aux\.xml|msk|msk\.ovr)",
}
_DATABASE_LOGS = ("-wal", "-journal")
# In an .aux.xml, what GDAL and ArcGIS work out or note by themselves.
_COMPUTED_ITEMS = re.compile("STATISTICS_.*|PyramidResamplingType|DataType|SourceBandIndex|COMPRESSION|INTERLEAVE")


class SideFiles(NamedTuple):
    derived: list[Path]  # indexes, overviews and statistics, which a GIS makes again
    authored: list[Path]  # these may hold a user's work


def side_files(path: Path) -> SideFiles:
    """Those of the dataset that `path` is or would be a part of, in either letter case."""
    main = dataset_parts(path)[0]
    found = SideFiles([], [])
    if main.suffix not in _ENDINGS or not main.parent.is_dir():
        return found
    pattern = re.compile(f"{re.escape(main.stem)}({_ENDINGS[main.suffix]})", re.IGNORECASE)
    for side in sorted(main.parent.iterdir()):
        if not pattern.fullmatch(side.name) or not side.is_file() or _describes_another(side, main):
            continue
        if _may_hold_work(side):
            found.authored.append(side)
        else:
            found.derived.append(side)
    return found


def dataset_parts(path: Path) -> list[Path]:
    """The files that open only together: those of a shapefile, the .shp first, or else the one."""
    if path.suffix in SHAPEFILE_PARTS:
        return [path.with_suffix(suffix) for suffix in SHAPEFILE_PARTS]
    return [path]


def has_pending_edits(path: Path) -> bool:
    """Whether a database's contents are partly in its log, so that its own bytes do not show an edit."""
    return any(side.name.lower().endswith(_DATABASE_LOGS) for side in side_files(path).authored)


def is_being_edited(path: Path) -> bool:
    """Whether another program has a database open with a log. Its later edits would go to a file that is gone."""
    if sys.platform == "win32":
        return False  # there, an open file cannot be replaced anyway
    import fcntl

    if not any(path.with_name(path.name + log).exists() for log in _DATABASE_LOGS):
        return False
    try:
        with path.open("r+b") as file:
            fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)  # SQLite holds a lock on a part of it
    except BlockingIOError:
        return True
    except OSError:
        pass  # no such file, or a file system without locks
    return False


def _describes_another(side: Path, main: Path) -> bool:
    if side.suffix.lower() == ".ind" and any(side.with_suffix(tab).exists() for tab in (".tab", ".TAB")):
        return True  # MapInfo's index has the same suffix as GDAL's
    # Where case matters, POSTS.qix may belong to a POSTS.shp of the user's.
    stem = side.name[: len(main.stem)]
    namesakes = (main.with_name(stem + suffix) for suffix in (main.suffix, main.suffix.upper()))
    return any(other.exists() and not (main.exists() and other.samefile(main)) for other in namesakes)


def _may_hold_work(side: Path) -> bool:
    name = side.name.lower()
    if name.endswith(".aux.xml"):
        try:
            return not _is_computed(parse(side).getroot())
        except (ParseError, OSError, ValueError, LookupError):
            return True
    return name.endswith((*_DATABASE_LOGS, ".aux", ".msk")) and side.stat().st_size > 0


def _is_computed(element: Element) -> bool:
    """Whether a part of an .aux.xml has only statistics, and no description, colours or georeferencing."""
    if element.tag in ("PAMDataset", "PAMRasterBand", "Metadata"):
        return all(_is_computed(child) for child in element)
    if element.tag == "MDI":
        return bool(_COMPUTED_ITEMS.fullmatch(element.get("key", "")))
    return element.tag == "Histograms"
