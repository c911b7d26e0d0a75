"""What an ArcGIS service's JSON has that GeoJSON has not."""

from typing import Any

from planner.errors import InputError
from planner.model.records import Note

FIRST_ESRI_CODE = 32768  # below it, a wkid is EPSG's


def check_answer(document: dict[str, Any], file: str) -> list[Note]:
    """A service answers 200 both when it fails and when it sends only the first page."""
    if isinstance(error := document.get("error"), dict) and "features" not in document:
        cause = f"is a server's error message ({str(error.get('message'))[:100]})"
        raise InputError(cause, "Correct the query, and fetch it again.", file=file)
    if any(
        isinstance(part, dict) and part.get("exceededTransferLimit") for part in (document, document.get("properties"))
    ):
        text = "is only one page of the server's records. Unless you give the other pages too, export the whole layer."
        return [Note("warning", f"{file} {text}")]
    return []


def spatial_reference(document: dict[str, Any], features: list[dict[str, Any]]) -> str | None:
    holders = [document, *(feature.get("geometry") for feature in features)]
    found: dict[str, Any] = next(
        (each["spatialReference"] for each in holders if isinstance(each, dict) and each.get("spatialReference")), {}
    )
    if code := found.get("latestWkid") or found.get("wkid"):
        code = 3857 if code in (102100, 102113) else int(code)
        return f"{'EPSG' if code < FIRST_ESRI_CODE else 'ESRI'}:{code}"
    return found.get("wkt")


def as_geojson(geometry: dict[str, Any]) -> dict[str, Any]:
    if "x" in geometry:
        return {"type": "Point", "coordinates": [geometry["x"], geometry["y"]]}
    for key, kind in (("rings", "Polygon"), ("paths", "MultiLineString"), ("points", "MultiPoint")):
        if key in geometry:
            return {"type": kind, "coordinates": geometry[key][:1] if key == "rings" else geometry[key]}
    return geometry
