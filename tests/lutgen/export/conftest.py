import re
from pathlib import Path

import pytest
from exported import TOLERANCE


@pytest.fixture
def export(cli, shipped):
    """Export a shipped table. Give the table, the text, and the errors that were printed."""

    def call(name, kind, *options):
        done = cli(
            "export",
            shipped(name).path,
            "--format",
            kind,
            "-o",
            "out",
            "--tolerance",
            TOLERANCE,
            *options,
        )
        assert done.status == 0 and "Settings:" in done.out, done.err
        stated = re.findall(r"(\w+) (\d\.\de[-+]\d+)", done.out.splitlines()[2])
        return (
            shipped(name).table,
            Path("out").read_text(),
            {key: float(value) for key, value in stated},
        )

    return call
