import pytest

from tests.inputs.tables.logs import clean_rows, many_rows, read, write_csv


@pytest.fixture(scope="session")
def clean(tmp_path_factory):
    return read(write_csv(tmp_path_factory.mktemp("clean") / "calls.csv", clean_rows()))


@pytest.fixture
def rows():
    return clean_rows()


@pytest.fixture
def many():
    return many_rows()


@pytest.fixture
def path(tmp_path):
    return tmp_path / "calls.csv"


@pytest.fixture
def load(path):
    """Read a log given as rows or as text."""

    def load(content, **settings):
        if isinstance(content, str):
            path.write_text(content, encoding="utf-8")
        else:
            write_csv(path, content)
        return read(path, **settings)

    return load
