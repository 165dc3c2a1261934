"""Writing out the kernel's sources. tests/lutlib/kernel compiles and runs them."""


def test_the_sdk_never_overwrites_another_project(cli, tmp_path):
    (tmp_path / "CMakeLists.txt").write_text("project(solver)")
    assert (
        cli("sdk", ".").status == 2
        and (tmp_path / "CMakeLists.txt").read_text() == "project(solver)"
    )
    assert cli("sdk", "lut").status == cli("sdk", "lut").status == 0
