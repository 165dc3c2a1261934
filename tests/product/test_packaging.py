"""A wheel, built from the sdist, works outside the checkout and without the extras."""

import os
import shutil
import sys
import sysconfig
import zipfile

from damage import FIXTURE
from support import ROOT, need, run

JOB = """
import sys
sys.modules.update(dict.fromkeys(["CoolProp", "chemicals", "distributed"]))
import lutlib
from lutgen.cli.main import main
assert lutlib.__file__.startswith(sys.argv[1])
for command in ("init air", "build air.toml -o air.nc", "report air.nc", "sdk lut"):
    assert main(command.split()) == 0
"""

# In Python.h of 3.12 and 3.13 these macros take no reference, because their constants are immortal
# there. That breaks the stable ABI of 3.11. With this header, code that uses one does not compile.
NEWER_HEADER = """
#include_next <Python.h>
#undef Py_RETURN_NONE
#undef Py_RETURN_TRUE
#undef Py_RETURN_FALSE
#undef Py_RETURN_NOTIMPLEMENTED
"""

CALLS_THAT_RETURN_NONE = """
import sys, lutlib
table = lutlib.open_table(sys.argv[1])
def count_after(calls):
    for _ in range(calls):
        table.state(p=[2e6], h=4.7e5, outputs="T")
        table.state(p=1e9, h=4.7e5, outputs=("T",), out_of_range="nan")
        assert table._scalar({"p": 1e9, "h": 4.7e5}) is table._scalar({"p": 2e6}) is None
    return sys.getrefcount(None)
print(count_after(100) - count_after(1000))
"""


def test_the_module_uses_no_macro_that_newer_pythons_break(tmp_path):
    need("cc")
    (tmp_path / "Python.h").write_text(NEWER_HEADER)
    headers = (f"-I{tmp_path}", f"-I{sysconfig.get_path('include')}")
    run("cc", "-fsyntax-only", "-Werror", *headers, ROOT / "lutlib" / "lookup" / "_kernel.c")


def test_calls_keep_the_count_of_references_to_none():
    assert abs(int(run(sys.executable, "-c", CALLS_THAT_RETURN_NONE, FIXTURE))) < 100


def test_the_wheel_runs_the_main_job(tmp_path):
    source, site, work = (tmp_path / name for name in ("source", "site", "work"))
    shutil.copytree(
        ROOT,
        source,
        ignore=shutil.ignore_patterns(".*", "build", "*.so", "*.egg-info", "__pycache__"),
    )
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, source)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(site)
    work.mkdir()
    assert "Every tolerance holds" in run(
        sys.executable, "-c", JOB, site, cwd=work, env=os.environ | {"PYTHONPATH": str(site)}
    )
    assert all(
        (site / name).exists()
        for name in ("lutlib/py.typed", "lutgen/py.typed", "lutgen/reports/page.html")
    )
    assert {path.name for path in (work / "lut").iterdir()} == {
        path.name for path in (ROOT / "lutlib" / "kernel").glob("*.*")
    }
