import pytest

from tests.workbench.serving import serving, write_study


@pytest.fixture
def town(tmp_path):
    """A server on a synthetic study that is set up already, in a folder beside a file that is not its own."""
    (tmp_path / "secret.csv").write_text("id,lon,lat\nsecret,1,2\n")
    with serving(write_study(tmp_path / "study")) as server:
        yield server
        server.bench.jobs.cancel_all()
