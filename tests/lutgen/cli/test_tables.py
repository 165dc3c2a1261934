"""The commands init, build, info and report."""

from pathlib import Path

from support import AIR_CONFIG


def test_init_build_info_and_report(cli):
    assert "sco2" in cli("init").out and "did you mean 'air'" in cli("init", "aer").err
    assert cli("init", "air").status == cli("build", "air.toml", "-o", "café ü.nc").status == 0
    shown = cli("info", "café ü.nc").out
    assert "N2 0.7803" in shown and "200 to 1770" in shown and "matches its checksum" in shown
    assert "Every tolerance holds" in cli("report", "café ü.nc").out
    Path("air.toml").write_text("# mine")
    assert cli("init", "air").status == 2 and Path("air.toml").read_text() == "# mine"


def test_a_given_mesh_that_misses_its_tolerance_is_written_and_exits_1(cli):
    Path("c.toml").write_text(
        AIR_CONFIG.read_text()
        .replace("max = 1770", "max = 1770, points = 8")
        .replace('"5 MPa"', '"5 MPa", points = 4')
    )
    assert cli("build", "c.toml").status == 1
    done = cli("report", "c.nc")
    assert done.status == 1 and "FAIL" in done.out
