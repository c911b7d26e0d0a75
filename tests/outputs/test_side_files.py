"""What a GIS leaves beside our files, when those are replaced or removed."""

import json
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import geopandas
import pytest
import shapely

from planner.errors import InputError
from planner.outputs.folder import write_folder
from tests.outputs.test_folder import KILLED, contents, publish

INDEXES = "qix sbn sbx fbn fbx ain aih ixs mxs ind idm qpj atx post_id.atx"
STATISTICS = """<PAMDataset><PAMRasterBand band="1"><Histograms><HistItem><HistMin>0</HistMin></HistItem></Histograms>
<Metadata><MDI key="STATISTICS_MAXIMUM">7</MDI></Metadata></PAMRasterBand></PAMDataset>"""
DESCRIBED = STATISTICS.replace("STATISTICS_MAXIMUM", "AUTHOR")


def shapefile(text):
    return {"posts.shp": text, "posts.shx": "x", "posts.dbf": text, "posts.prj": "p"}


def leave(out, files):
    for name, text in files.items():
        (out / name).write_text(text)


def test_gdal_finds_every_post_though_the_earlier_shapefile_was_indexed(tmp_path):
    def export(count, west):
        with write_folder(tmp_path / "out", "export shp") as draft:
            points = shapely.points([(west + step / 10, 0) for step in range(count)])
            geopandas.GeoDataFrame(geometry=points, crs=4326).to_file(draft / "posts.shp")

    export(13, west=0)
    geopandas.read_file(tmp_path / "out/posts.shp").to_file(tmp_path / "posts.shp", SPATIAL_INDEX="YES")
    shutil.copy(tmp_path / "posts.qix", tmp_path / "out")
    export(23, west=0)
    assert len(geopandas.read_file(tmp_path / "out/posts.shp", bbox=(-1, -1, 2.15, 1))) == 22


@pytest.mark.parametrize("case", [str.lower, str.upper])
@pytest.mark.parametrize("after", [shapefile("2"), {}], ids=["replaced", "removed"])
def test_indexes_go_and_the_users_work_stays(tmp_path, after, case):
    publish(tmp_path, shapefile("1") | {"night.tif": "1"})
    derived = {case(f"posts.{suffix}"): "old" for suffix in INDEXES.split()}
    derived |= {case("night.tif.ovr"): "old", case("night.rrd"): "old", case("night.tif.aux.xml"): STATISTICS}
    theirs = dict.fromkeys(["posts.qml", "posts.lyr", "posts.shp.xml", "posts.qmd", "night.tif.xml"], "mine")
    theirs |= dict.fromkeys(["posts2.qix", "posts.old.shp", "posts.old.qix", "posts.old.name.atx"], "another's")
    leave(tmp_path, derived | theirs)
    after = after and after | {"night.tif": "2"}
    publish(tmp_path, after)
    assert contents(tmp_path) == after | theirs


def test_an_unchanged_file_keeps_its_index_and_a_new_table_loses_it(tmp_path):
    publish(tmp_path, shapefile("1"))
    leave(tmp_path, {"posts.ind": "good"})
    publish(tmp_path, shapefile("1"))
    assert "posts.ind" in contents(tmp_path)
    publish(tmp_path, shapefile("1") | {"posts.dbf": "2"})
    assert "posts.ind" not in contents(tmp_path)


def test_an_index_whose_file_was_deleted_by_hand_does_not_describe_the_next(tmp_path):
    leave(tmp_path, {"posts.qix": "old"})
    publish(tmp_path, shapefile("1"))
    assert contents(tmp_path) == shapefile("1")


def test_the_index_of_another_dataset_of_that_name_stays(tmp_path):
    publish(tmp_path, shapefile("1"))
    theirs = {"posts.tab": "MapInfo", "posts.ind": "MapInfo"}
    if not (tmp_path / "POSTS.shp").exists():
        theirs |= {"POSTS.shp": "mine", "POSTS.qix": "mine"}
    leave(tmp_path, theirs)
    publish(tmp_path, shapefile("2"))
    assert contents(tmp_path) == shapefile("2") | theirs


@pytest.mark.parametrize("text", [DESCRIBED, "not XML"])
def test_a_rasters_metadata_is_set_aside(tmp_path, text):
    publish(tmp_path, {"density/night.tif": "1"})
    leave(tmp_path, {"density/night.tif.aux.xml": text})
    publish(tmp_path, {"density/night.tif": "2"})
    assert contents(tmp_path) == {"density/night.tif": "2", "density/night.edited-1.tif.aux.xml": text}


def test_an_edited_shapefile_is_kept_whole(tmp_path):
    publish(tmp_path, shapefile("1"))
    leave(tmp_path, {"posts.dbf": "edited", "posts.edited-1.qix": "of an earlier copy"})
    before = contents(tmp_path)
    publish(tmp_path, {})
    assert contents(tmp_path) == before
    shutil.rmtree(tmp_path)

    publish(tmp_path, shapefile("1"))
    leave(tmp_path, {"posts.dbf": "edited", "posts.edited-1.qix": "of an earlier copy"})
    publish(tmp_path, shapefile("2"))
    kept = {name.replace(".", ".edited-2."): before[name] for name in shapefile("1")}
    assert contents(tmp_path) == shapefile("2") | kept | {"posts.edited-1.qix": "of an earlier copy"}


EDITOR = """
import os, sqlite3, sys
database = sqlite3.connect(sys.argv[1], isolation_level=None)
database.execute("INSERT INTO posts VALUES ('edit')")
print(flush=True)
sys.stdin.read()
os._exit(0)  # as in a crash, the edit stays in the log
"""


def export_database(out, post):
    with write_folder(out, "export gpkg") as draft, closing(sqlite3.connect(draft / "plan.gpkg")) as database:
        database.executescript(f"PRAGMA journal_mode = WAL; CREATE TABLE posts AS SELECT '{post}' AS id")


def posts_in(path):
    with closing(sqlite3.connect(path)) as database:
        return [post for (post,) in database.execute("SELECT id FROM posts")]


@pytest.mark.parametrize("post", ["old", "new"], ids=["the same bytes", "other bytes"])
def test_edits_in_a_log_stay_with_the_database_that_they_belong_to(tmp_path, post):
    export_database(tmp_path, "old")
    subprocess.run([sys.executable, "-c", EDITOR, tmp_path / "plan.gpkg"], input=b"", capture_output=True, check=True)
    export_database(tmp_path, post)
    assert {path.name for path in tmp_path.glob("plan.gpkg*")} == {"plan.gpkg"}
    assert posts_in(tmp_path / "plan.gpkg") == [post]
    assert posts_in(tmp_path / "plan.edited-1.gpkg") == ["old", "edit"]


def test_a_database_that_is_being_edited_is_not_replaced(tmp_path):
    export_database(tmp_path, "old")
    command = [sys.executable, "-c", EDITOR, tmp_path / "plan.gpkg"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as editor:
        editor.stdout.readline()
        with pytest.raises(InputError, match="Close it"):
            export_database(tmp_path, "new")
    assert posts_in(tmp_path / "plan.gpkg") == ["old", "edit"]


def test_an_empty_log_goes_and_a_journal_keeps_its_database(tmp_path):
    publish(tmp_path, {"plan.gpkg": "1"})
    leave(tmp_path, {"plan.gpkg-wal": "", "plan.gpkg-shm": "index"})
    publish(tmp_path, {"plan.gpkg": "2"})
    assert contents(tmp_path) == {"plan.gpkg": "2"}
    leave(tmp_path, {"plan.gpkg-journal": "pages"})
    publish(tmp_path, {})
    assert contents(tmp_path) == {"plan.gpkg": "2", "plan.gpkg-journal": "pages"}


BEFORE = shapefile("1") | {"plan.gpkg": "1"}
AFTER = shapefile("2") | {"plan.gpkg": "2"}
BESIDE = {"posts.qix": "index", "plan.gpkg-wal": "edits", "plan.gpkg-shm": "index"}


def test_a_run_that_fails_puts_side_files_back(tmp_path, monkeypatch):
    publish(tmp_path, BEFORE)
    leave(tmp_path, BESIDE)
    replace = Path.replace

    def refuse(source, target):
        if target.name == "manifest.json":
            raise PermissionError(13, "in use", str(target))
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", refuse)
    with pytest.raises(InputError, match="Close it"):
        publish(tmp_path, AFTER)
    assert contents(tmp_path) == BEFORE | BESIDE


def test_undoing_a_killed_run_also_undoes_an_index_made_since(tmp_path):
    publish(tmp_path, BEFORE)
    leave(tmp_path, BESIDE)
    assert subprocess.run([sys.executable, "-c", KILLED, tmp_path, "6", json.dumps(AFTER)]).returncode == 9
    assert contents(tmp_path)["posts.shp"] == "2"
    leave(tmp_path, {"posts.qix": "of the new file"})
    publish(tmp_path, {}, "check")
    assert contents(tmp_path) == BEFORE | BESIDE
