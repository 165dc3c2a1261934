"""What the tests that compile the kernel share."""

from pathlib import Path

import numpy as np
from support import ROOT, box_states, run

import lutlib
from lutlib.accuracy.comparison import COMPARED, scaled_error
from lutlib.quantities.properties import INPUT_PAIRS, PROPERTIES

PROGRAMS = ROOT / "tests" / "lutlib" / "kernel"
KERNEL = Path(lutlib.__file__).parent / "kernel"
STRICT = ("-Wall", "-Wextra", "-pedantic", "-Werror")


def assert_agrees_with_python(program, path):
    table = lutlib.open_table(path)
    p, T = box_states(table, 25)
    states = vars(table.state(p=np.append(p, 1e12), T=np.append(T, 300), out_of_range="clamp"))
    states["p"][-1], states["quality"] = 1e12, np.linspace(0, 1, p.size + 1)
    lines = [
        f"{code} {a} {b}"
        for code, pair in enumerate(INPUT_PAIRS)
        for a, b in zip(*(states[key] for key in pair), strict=True)
    ]
    head, *rows = run(program, path, input="\n".join(lines) + "\n").splitlines()
    assert head == "0 ok"
    found = np.array([row.split() for row in rows], dtype=float).reshape(
        len(INPUT_PAIRS), -1, 2, 1 + len(PROPERTIES)
    )
    for pair, both in zip(INPUT_PAIRS, found, strict=True):
        expected = vars(table.state(**{key: states[key] for key in pair}, out_of_range="nan"))
        for status, *columns in both.transpose(1, 2, 0):
            assert (status == expected["status"]).all()
            for name, column in zip(PROPERTIES, columns, strict=True):
                assert (
                    name not in COMPARED
                    or not (scaled_error(name, column, expected, table.gas_constant) > 1e-7).any()
                ), name
