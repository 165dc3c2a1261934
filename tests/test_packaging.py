"""The wheel works outside the checkout and without the extras, and imports stay light."""

import os
import shutil
import sys
import zipfile

import pytest
from support import ROOT, run


def test_lutlib_and_help_load_nothing_heavy(shipped):
    heavy = {"numpy", "scipy", "xarray", "dask", "pydantic", "lutgen"}
    loaded = f"print(sorted({heavy} & set(sys.modules)))"
    code = f"import sys, lutlib; lutlib.open_table(sys.argv[1]).state(p=[1e6], T=600); {loaded}"
    assert run(sys.executable, "-c", code, shipped("air").path).strip() == "['numpy']"
    code = f"import sys, atexit; atexit.register(lambda: {loaded})\n"
    code += "from lutgen.cli.main import main; main(['--help'])"
    assert run(sys.executable, "-c", code).splitlines()[-1] == "['lutgen']"


JOB = """
import sys
sys.modules.update(dict.fromkeys(["CoolProp", "chemicals", "distributed"]))
import lutlib
from lutgen.cli.main import main
assert lutlib.__file__.startswith(sys.argv[1])
for command in ("init air", "build air.toml -o air.nc", "report air.nc", "sdk lut --openfoam"):
    assert main(command.split()) == 0
"""


@pytest.mark.slow
def test_the_wheel_runs_the_main_job(tmp_path):
    source, site, work = (tmp_path / name for name in ("source", "site", "work"))
    shutil.copytree(
        ROOT,
        source,
        ignore=shutil.ignore_patterns(".*", "build", "*.so", "*.egg-info", "__pycache__"),
    )
    build = (sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, source)
    # Inlining takes most of the compiler's time, and the installed kernel has had it.
    run(*build, env=os.environ | {"CFLAGS": "-U__OPTIMIZE__ -fno-inline"})
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(site)
    work.mkdir()
    assert "Every tolerance holds" in run(
        sys.executable, "-c", JOB, site, cwd=work, env=os.environ | {"PYTHONPATH": str(site)}
    )
    pages = ("reports/page.html", "explore/page.html", "explore/page.css", "explore/page.js")
    assert all((site / "lutgen" / name).exists() for name in ("py.typed", *pages))
    assert (site / "lutlib" / "py.typed").exists()
    modules = {path.relative_to(ROOT) for path in ROOT.glob("lut[gl]*/**/*.py")}
    assert modules == {path.relative_to(site) for path in site.glob("lut[gl]*/**/*.py")}
    assert {path.name for path in (work / "lut").glob("*.*")} == {
        path.name for path in (ROOT / "lutlib" / "kernel").glob("*.*")
    }
    plugin = site / "lutgen" / "openfoam"
    assert {path.relative_to(plugin) for path in plugin.rglob("*")} == {
        path.relative_to(ROOT / "openfoam") for path in (ROOT / "openfoam").rglob("*")
    }
    assert os.access(work / "lut" / "openfoam" / "build-debian.sh", os.X_OK)
