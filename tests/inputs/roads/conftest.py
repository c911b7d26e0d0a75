import pytest

from tests.inputs.roads.files import write_layer


@pytest.fixture
def drawn(tmp_path):
    """Write centrelines, and return their path."""
    return lambda lines, crs=4326: write_layer(tmp_path / "town.geojson", lines, crs)
