import numpy as np
import pytest

from planner.inputs.addresses import read_address_index
from planner.inputs.geocoding import geocode
from tests.inputs.roads.files import metres, write_layer
from tests.inputs.tables.logs import configure


def street(name, start, end, low=None, high=None, **more):
    """Odd numbers on the left, and even ones on the right."""
    ranges = {"LFROMADD": low + 1, "LTOADD": high + 1, "RFROMADD": low, "RTOADD": high} if high else {}
    return [start, end], {"FULLNAME": name, **ranges, **more}


TOWN = [
    street("Market St", (0, 0), (196, 0), 800, 898),
    street("Market St", (196, 0), (392, 0), 900, 998),
    street("Market St", (588, 0), (392, 0), 1098, 1000),  # drawn against its numbers
    street("Market St", (588, 0), (640, 0), 1100, 1120),
    street("Market St", (3000, 0), (3196, 0), 2000, 2098),
    street("3rd Ave", (196, 0), (196, 196), 100, 198),
    street("3rd St", (3000, 0), (3000, 196), 100, 198),
    street("1st St", (4000, 0), (4000, 196), 200, 298),
    street("N Oak Rd", (392, 0), (392, 980), 100, 198),
    street("S Oak Rd", (392, -2000), (392, -2980), 100, 198),
    street("Saint Mary's Blvd", (0, 500), (196, 500), 0, 98),
    street("Peñón Way", (0, 600), (196, 600), 0, 98),
    street("Mill Ln", (0, 1000), (196, 1000), 0, 98, ZIP="23451", CITY="Riverton"),
    street("Mill Ln", (0, 5000), (196, 5000), 0, 98, ZIP="23999", CITY="East Ham"),
    street("Harrison Dr", (0, 1100), (196, 1100), 0, 98),
    street("Hartison Dr", (0, 6000), (196, 6000), 0, 98),
    street("Queens Pl", (0, 1200), (196, 1200), LFROMADD="41-01", LTOADD="41-99"),
    street("Loop Rd", (0, 0), (3000, 0)),
    street("Slip Rd", (588, 20), (588, 300)),
    street("-", (0, 7000), (196, 7000), 0, 998),
]


@pytest.fixture(scope="session")
def town(tmp_path_factory):
    """Synthetic centrelines. On most streets, the house numbers rise by one every two metres."""
    return write_layer(tmp_path_factory.mktemp("town") / "town.geojson", TOWN)


@pytest.fixture(scope="session")
def index_of():
    return lambda roads, **calls: read_address_index(configure(calls=calls, roads={"path": roads}))


@pytest.fixture(scope="session")
def find(town, index_of):
    """An address's place in metres, or None."""
    of_town = index_of(town)

    def find(address, index=of_town):
        lon, lat = geocode(index, np.array([address], object))[0]
        return None if np.isnan(lon) else metres(lon, lat)

    return find
