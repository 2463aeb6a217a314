import pytest

from pymgs.series import read_series


@pytest.fixture
def write(tmp_path):
    """Saves text or bytes as a file and gives its path."""

    def write(content, name="series.csv"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture
def read(write):
    """Reads a series from a file with these lines."""

    def read(lines, *arguments, **keys):
        return read_series(write("\n".join(lines) if isinstance(lines, list) else lines), *arguments, **keys)

    return read
