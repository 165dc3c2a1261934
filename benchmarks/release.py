"""The source of the last release, for the benchmarks that compare today's code with it."""

import io
import subprocess
import tarfile
import tempfile
from pathlib import Path

RELEASE_COMMIT = "8a58d5d"
REPOSITORY = Path(__file__).resolve().parents[1]


def release_tree(folder: Path) -> Path:
    """Unpack the release's commit as `folder`, unless it is there already, and return the folder.

    Nothing is compiled. The folder appears whole or not at all, so one that is found is complete.

    Raises:
        SystemExit: the folder holds something else, or git cannot give the commit.
    """
    folder = folder.resolve()
    if (folder / "lutgen").is_dir() and (folder / "setup.py").is_file():
        return folder
    if folder.exists() and not (folder.is_dir() and not any(folder.iterdir())):
        raise SystemExit(f"{folder} holds something other than the release; name another folder")
    archive = _archive()
    folder.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder.parent) as temporary:
        unpacked = Path(temporary) / "release"
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(unpacked, filter="data")
        unpacked.replace(folder)
    return folder


def _archive() -> bytes:
    command = ["git", "-C", str(REPOSITORY), "archive", "--format=tar", RELEASE_COMMIT]
    need = f"comparing with the release needs git, and a clone that has commit {RELEASE_COMMIT}"
    try:
        return subprocess.run(command, capture_output=True, check=True).stdout
    except FileNotFoundError:
        raise SystemExit(f"{need}: git is not installed") from None
    except subprocess.CalledProcessError as error:
        raise SystemExit(f"{need}: {error.stderr.decode(errors='replace').strip()}") from None
