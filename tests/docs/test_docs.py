"""The manual's examples run, and its links lead somewhere."""

import os
import re
import shlex
import sys
import tomllib
from pathlib import Path

import pytest
from support import ROOT, need, run

import lutgen
from lutlib.quantities.properties import ENGINE_ONLY_PROPERTIES, PROPERTIES

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, *languages):
    found = re.findall(
        r"^```(\w+)\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE
    )
    return [(language, code) for language, code in found if language in languages]


def run_shell(code, cli):
    """Plain lutgen commands run in this process, since each would load CoolProp for seconds."""
    if all(re.match(r"lutgen [^|&;<>$*\\]+$", line) for line in code.splitlines()):
        for line in code.splitlines():
            done = cli(*shlex.split(line, comments=True)[1:])
            assert done.status == 0, (line, done.err)
    else:
        path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
        run("sh", "-ec", code, env=os.environ | {"PATH": path})


@pytest.mark.slow
@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if blocks(page, "python", "sh", "toml")],
    ids=lambda page: page.name,
)
def test_examples_run(page, cli):
    names = {}
    for language, code in blocks(page, "python", "sh", "toml"):
        if language == "python":
            exec(code, names)
        elif language == "sh":
            run_shell(code, cli)
        else:
            assert lutgen.build(tomllib.loads(code), "example.nc").report.passed


@pytest.mark.slow
def test_the_c_examples_run(cli, shipped):
    need("cc", "nc-config")
    Path("air.nc").symlink_to(shipped("air").path)
    cli("sdk", "lut")
    run("cc", "-DRGL_WITH_NETCDF", "-c", *Path("lut").glob("*.c"))
    last_lines = []
    for _, code in blocks(ROOT / "docs" / "cfd.md", "c"):
        Path("main.c").write_text(code)
        run("cc", "-Ilut", "main.c", *Path().glob("*.o"), "-lnetcdf", "-lm")
        last_lines.append(run("./a.out").splitlines()[-1])
    assert last_lines == ["ok", "ok"]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(
        r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")
    ):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w-]", "", text.lower().replace(" ", "-")) for text in headings
            ]


def test_the_files_that_contributing_names_exist():
    """A path there may start from the root, or from any folder of the two packages."""
    text = (ROOT / "docs" / "contributing.md").read_text(encoding="utf-8")
    packages = [ROOT / "lutgen", ROOT / "lutlib"]
    folders = [ROOT, *(folder for package in packages for folder in package.glob("**/"))]
    named = re.findall(r"`([\w/]+(?:/|\.py|\.c|\.h))`", text)
    assert len(named) > 50
    assert [name for name in named if not any((at / name).exists() for at in folders)] == []


def test_every_page_and_property_is_listed():
    readme, properties = (
        PAGES[0].read_text(encoding="utf-8"),
        (ROOT / "docs" / "properties.md").read_text(encoding="utf-8"),
    )
    assert all(f"docs/{page.name}" in readme for page in PAGES[1:])
    assert all(f"`{name}`" in properties for name in PROPERTIES | ENGINE_ONLY_PROPERTIES)
