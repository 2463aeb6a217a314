"""Running the command inside the test's own process, in an empty folder."""

import pytest
from typer.testing import CliRunner

from pymgs.cli.app import app


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*arguments, code=0):
        outcome = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
        assert outcome.exit_code == code, outcome.output
        assert "Traceback" not in outcome.output or "--verbose" in arguments
        return outcome

    return run
