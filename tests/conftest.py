import os
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import pytest
from filelock import FileLock
from hypothesis import settings
from support import ROOT, build, config, need, run

import lutgen
import lutlib
from lutgen.cli.main import main
from lutgen.export.sdk import write_sdk

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=150
)
settings.load_profile("seeded")
pytest.register_assert_rewrite("compiling", "exported", "table_checks")

# These shipped configs take 20 to 100 seconds to build, so only slow tests may use them.
LONG_BUILDS = (
    "steam",
    "co2-transcritical",
    "wet-steam",
    "air-cold",
    "r454b",
    "co2-ccs",
    "lng",
    "gas-turbine",
)
LONGEST_BUILD = "co2-ccs"


@pytest.fixture(scope="session")
def shared_folder(tmp_path_factory):
    """A folder that all test processes share. `make test-all` names one for both of its runs."""
    if named := os.environ.get("LUT_TEST_FOLDER"):
        return Path(named)
    folder = tmp_path_factory.getbasetemp()
    return folder.parent if "PYTEST_XDIST_WORKER" in os.environ else folder


@pytest.fixture(scope="session")
def built_once(shared_folder):
    """Build a config once for all processes, and give its path, its table and its engine."""

    def get(name, source):
        path = shared_folder / f"{name}.nc"
        with FileLock(path.with_suffix(".lock")):
            if not path.exists():
                build(source, path)
        return SimpleNamespace(
            path=path, table=lutlib.open_table(path), engine=lutgen.load_engine(source)
        )

    return get


@pytest.fixture(scope="session")
def shipped(built_once, pytestconfig):
    """The same for a config of configs/, by its name."""

    @cache
    def get(name):
        if name in LONG_BUILDS and pytestconfig.getoption("markexpr") == "not slow":
            pytest.fail(f"{name} takes long to build: mark this test as slow")
        return built_once(name, ROOT / "configs" / f"{name}.toml")

    return get


@pytest.fixture(scope="session")
def small_mixture(built_once):
    """The same for a table that holds an envelope, and is quick to build."""
    settings = config("pr", {"pentane": 0.5, "octane": 0.5}, "ph", p=(1e5, 1e6), T=(300, 600))
    return built_once("small-mixture", settings)


@pytest.fixture(scope="session")
def cmake_build(shared_folder):
    """The folder in which CMake has built the kit, once for all processes. A warning fails it."""
    need("cc", "c++", "gfortran", "cmake", "pkg-config", "nc-config")
    kit = shared_folder / "with a space"
    flags = (
        "-DCMAKE_C_FLAGS=-Wall -Wextra -pedantic -Werror",
        "-DCMAKE_Fortran_FLAGS=-std=f2008 -Wall -Werror",
    )
    with FileLock(shared_folder / "cmake.lock"):
        if not kit.exists():
            write_sdk(kit)
            run("cmake", "-S", kit, "-B", kit / "build", *flags)
        run("cmake", "--build", kit / "build", "-j2")
    return kit / "build"


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Run lutgen in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def call(*arguments):
        capsys.readouterr()
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
        out, err = capsys.readouterr()
        return SimpleNamespace(status=status, out=out, err=err)

    return call


@pytest.hookimpl(tryfirst=True)  # Before pytest selects by marks.
def pytest_collection_modifyitems(items):
    for item in items:
        parameters = item.callspec.params.values() if hasattr(item, "callspec") else ()
        if any(isinstance(value, str) and value in LONG_BUILDS for value in parameters):
            item.add_marker(pytest.mark.slow)
        if any(isinstance(value, str) and value == LONGEST_BUILD for value in parameters):
            item.add_marker(pytest.mark.longest)
    # One process builds the shipped tables first, while the other runs the files that need none.
    with_tables = {item.path for item in items if "built_once" in item.fixturenames}
    items.sort(key=lambda item: (item.path.name != "test_shipped.py", item.path in with_tables))
