import pytest


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Write a file in an otherwise empty current folder."""
    monkeypatch.chdir(tmp_path)

    def write(name, *lines):
        (tmp_path / name).write_text("\n".join(lines) + "\n", encoding="utf-8")
        return tmp_path / name

    return write
