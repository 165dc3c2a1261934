import json
from pathlib import Path

import pytest
from support import config


@pytest.fixture(scope="session")
def hydrogen(built_once):
    """Peng and Robinson's equation is several per cent off here."""
    return built_once("hydrogen-pr", config("pr", {"H2": 1}, "pT", p=(1e5, 7e7), T=(230, 360)))


@pytest.fixture
def report(cli):
    """Run the command, and give what it wrote to its JSON file too."""

    def run(path, *options):
        done = cli("report", path, "--json", "report.json", *options)
        assert done.status == 0, done.err
        done.json = json.loads(Path("report.json").read_text(encoding="utf-8"))
        return done

    return run
