import gc
import json
import os
from functools import cache

import pytest
import typer.main
import typer.testing
from typer.testing import CliRunner

from gbpmodels.cli.app import app

# As the command line does: numpy's idle threads would only take time from the other worker.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


# The runner would work out all the commands anew for each call.
command_of = cache(typer.main.get_command)


def pytest_collection_finish():
    # Every full collection would otherwise walk through all that the tests import.
    gc.freeze()


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("GBPMODELS_SOLVERS", raising=False)
    monkeypatch.delenv("COLUMNS", raising=False)


@pytest.fixture
def cli(monkeypatch):
    """Run a command in this process, and check its exit code."""

    monkeypatch.setattr(typer.testing, "_get_command", command_of)

    def invoke(*arguments, code=0):
        result = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
        assert result.exit_code == code, result.output
        return json.loads(result.stdout) if "--json" in arguments and result.stdout else result

    return invoke
