"""Writing out the kit. tests/lutlib/kernel and tests/openfoam compile and run it."""

import os
from pathlib import Path


def test_the_sdk_never_overwrites_another_project(cli, tmp_path):
    (tmp_path / "CMakeLists.txt").write_text("project(solver)")
    assert (
        cli("sdk", ".").status == 2
        and (tmp_path / "CMakeLists.txt").read_text() == "project(solver)"
    )
    assert cli("sdk", "lut").status == cli("sdk", "lut").status == 0


def test_the_openfoam_folder_comes_on_request_and_alone_is_gpl(cli):
    assert cli("sdk", "lut").status == 0 and not Path("lut/openfoam").exists()
    assert "GPL-3" in cli("sdk", "lut", "--openfoam").out
    plugin = Path("lut/openfoam")
    assert "GNU GENERAL PUBLIC LICENSE" in (plugin / "COPYING").read_text()
    assert all("GPL-3.0-or-later" in path.read_text() for path in plugin.glob("*/*.[CH]"))
    assert not any("GPL" in path.read_text() for path in Path("lut").glob("*.*"))


def test_wmake_is_given_every_source(cli):
    cli("sdk", "lut", "--openfoam")
    plugin = Path("lut/openfoam").resolve()
    lines = (plugin / "Make" / "files").read_text().splitlines()
    listed = {(plugin / line).resolve() for line in lines if line.endswith((".c", ".C"))}
    assert listed == {*plugin.glob("*/*.C"), *plugin.parent.glob("*.c")}


def test_an_upgrade_renews_the_plug_in_and_keeps_changed_cases(cli):
    cli("sdk", "lut", "--openfoam")
    source, case = Path("lut/openfoam/thermo/Fluid.C"), Path("lut/openfoam/cases/nozzle")
    assert os.access(case / "Allrun", os.X_OK) and (case / "system" / "fvSolution").exists()
    for path in (source, case / "0.orig" / "p"):
        path.write_text("changed")
    assert "nozzle" in cli("sdk", "lut", "--openfoam").out
    assert source.read_text() != "changed" == (case / "0.orig" / "p").read_text()


def test_a_folder_openfoam_of_the_users_is_refused_before_anything_is_written(cli):
    Path("openfoam").mkdir()
    Path("openfoam/README.md").write_text("mine")
    done = cli("sdk", ".", "--openfoam")
    assert done.status == 2 and "another project's" in done.err
    assert [str(path) for path in Path().rglob("*.*")] == ["openfoam/README.md"]


def test_the_kit_never_overwrites_its_own_source(cli, tmp_path, monkeypatch):
    cli("sdk", ".", "--openfoam")
    monkeypatch.setattr("lutgen.export.sdk.shipped_folder", lambda name: tmp_path / name)
    assert "what the kit is made from" in cli("sdk", ".", "--openfoam").err
