"""Find addresses on the study's own roads, without the network."""

import numpy as np

from planner.arrays import Floats, Texts
from planner.inputs.addresses import AddressIndex
from planner.inputs.geocoding.gazetteer import Gazetteer
from planner.inputs.geocoding.parsing import Corner, readings

__all__ = ["geocode"]


def geocode(index: AddressIndex, addresses: Texts) -> Floats:
    """The longitude and latitude of each address; NaN where there is no match, or more than one."""
    gazetteer = Gazetteer(index)
    found = {address: _locate(gazetteer, address) for address in set(addresses)}
    return gazetteer.to_lonlat(np.array([found[address] for address in addresses], complex))


def _locate(gazetteer: Gazetteer, address: str) -> complex:
    for reading in readings(address):
        place = gazetteer.corner(reading) if isinstance(reading, Corner) else gazetteer.house(reading)
        if place is not None:
            return place
    return complex(np.nan, np.nan)
