"""Find the shipped files, and write a file so that a failure never harms the one already there."""

import errno
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from lutgen._errors import ConfigError


def shipped_folder(name: str) -> Path:
    """A folder of data that is installed inside the package, and stands beside it in a checkout."""
    package = Path(__file__).parent
    return package / name if (package / name).is_dir() else package.parent / name


def check_output(path: Path, *inputs: object, size: int = 0) -> None:
    """Fail now, not after the work, if `path` cannot be written or is one of the inputs."""
    if path.is_dir():
        raise IsADirectoryError(errno.EISDIR, "this is a folder, not a file", str(path))
    if path.exists() and not path.is_file():
        raise OSError(errno.EINVAL, "this is not a regular file", str(path))
    for source in inputs:
        is_file = isinstance(source, str | os.PathLike) and os.path.exists(source)
        if is_file and path.exists() and path.samefile(str(source)):
            raise ConfigError(f"{path} is an input of this command; choose another output")
    folder = path.resolve().parent
    if not folder.is_dir():
        raise FileNotFoundError(errno.ENOENT, "no such folder", str(path.parent))
    probe = _beside(path)
    try:
        probe.touch(exist_ok=False)
    except OSError as error:
        raise OSError(error.errno, f"cannot write here: {error.strerror}", str(folder)) from None
    probe.unlink()
    if size > (free := shutil.disk_usage(folder).free):
        message = f"no space: {size / 1e6:,.1f} MB are needed, and {free / 1e6:,.1f} MB are free"
        raise OSError(errno.ENOSPC, message, str(folder))


def _beside(path: Path) -> Path:
    return path.resolve().with_name(f".{secrets.token_hex(6)}.partial{path.suffix[:20]}")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Give a temporary path, which takes the place of `path` once it is written whole."""
    check_output(path)
    temporary = _beside(path)
    try:
        yield temporary
        with temporary.open("rb+") as file:
            os.fsync(file.fileno())
        if path.exists():
            shutil.copymode(path, temporary)
        os.replace(temporary, path.resolve())
    finally:
        temporary.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    with replacing(path) as temporary:
        temporary.write_text(text, encoding="utf-8", newline="\n")
