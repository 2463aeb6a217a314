import textwrap

import pytest

from pymgs.case import read_case
from pymgs.errors import CaseError


@pytest.fixture
def read(tmp_path):
    """Save text or bytes under a name, and read it as a case."""

    def read(content, name="site.yaml"):
        file = tmp_path / name
        file.write_bytes(content if isinstance(content, bytes) else textwrap.dedent(content).encode())
        return read_case(file)

    return read


@pytest.fixture
def refusal(read, tmp_path):
    """The message for a bad case file, without the folder."""

    def refusal(content, name="site.yaml"):
        with pytest.raises(CaseError) as caught:
            read(content, name)
        return str(caught.value).replace(str(tmp_path / name), name)

    return refusal
