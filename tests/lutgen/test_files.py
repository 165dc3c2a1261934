"""No failure harms a file that is already there."""

import subprocess
import sys

from support import AIR_CONFIG, ROOT


def test_an_output_never_replaces_an_input(cli, shipped):
    path = shipped("air").path
    assert (
        cli("export", path, "--format", "csv", "-o", path).status
        == cli("report", path, "--json", path).status
        == 2
    )
    assert cli("info", path).status == 0


def test_a_full_disk_harms_no_existing_table(tmp_path):
    """A limit on the size of files stands in for it: the chunks fit, and the table does not."""
    (tmp_path / "t.nc").write_text("earlier")
    code = (
        "import resource, sys; from lutgen.tables import build; write = build.write_table\n"
        "def limited(*a):\n"
        "    resource.setrlimit(resource.RLIMIT_FSIZE, (50000, 50000)); return write(*a)\n"
        "build.write_table = limited; from lutgen.cli.main import main; sys.exit(main())"
    )
    done = subprocess.run(
        [sys.executable, "-c", code, "build", AIR_CONFIG, "-o", "t.nc"],
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 2 and "disk full" in done.stderr and done.stderr.count("\n") == 1
    assert (tmp_path / "t.nc").read_text() == "earlier" and not list(tmp_path.glob("*partial*"))


def test_an_unwritable_folder_is_reported_before_the_work(cli):
    done = cli("build", ROOT / "configs" / "steam.toml", "-o", "/proc/t.nc")
    assert done.status == 2 and "cannot write here" in done.err
