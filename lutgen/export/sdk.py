"""Write out the kit: the very sources that the Python extension is compiled from, and on request
the OpenFOAM plug-in with its cases."""

import errno
import stat
from dataclasses import dataclass, field
from pathlib import Path

import lutlib
from lutgen._errors import ConfigError
from lutgen._files import shipped_folder, write_text

_SUFFIXES = (".c", ".h", ".f90", ".txt")
_KERNEL = Path(lutlib.__file__).parent / "kernel"
_EXECUTABLE = stat.S_IXUSR | stat.S_IXGRP | stat.S_IXOTH
# wmake's list of sources, in the plug-in. It names the library, and so shows whose folder it is.
_SOURCE_LIST = Path("Make", "files")


@dataclass
class Kit:
    """The files that were written, and the cases that were there already and are left alone."""

    files: list[Path] = field(default_factory=list)
    kept_cases: list[str] = field(default_factory=list)


def write_sdk(folder: Path, *, openfoam: bool = False) -> Kit:
    """Write into a folder, or upgrade an earlier copy there."""
    if (project := folder / "CMakeLists.txt").exists():
        _require_ours(project, project, b"project(realgas_lut ")
    kit = Kit()
    texts = {
        folder / source.name: source.read_text(encoding="utf-8")
        for source in sorted(_KERNEL.iterdir())
        if source.suffix in _SUFFIXES
    }
    if openfoam:
        plugin = folder / "openfoam"
        if plugin.resolve() == shipped_folder("openfoam").resolve():
            raise ConfigError(f"{plugin} is what the kit is made from; choose a new folder")
        if plugin.is_file() or any(plugin.glob("*")):
            _require_ours(plugin, plugin / _SOURCE_LIST, b"librealGasTable")
        texts |= {plugin / name: text for name, text in _plugin_sources().items()}
        for case, files in _cases().items():
            if (plugin / "cases" / case).exists():  # The user may have changed it.
                kit.kept_cases.append(case)
            else:
                texts |= {plugin / "cases" / case / name: text for name, text in files.items()}
    for path, text in texts.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        write_text(path, text)
        if text.startswith("#!"):  # A wheel does not keep the mode of a script.
            path.chmod(path.stat().st_mode | _EXECUTABLE)
        kit.files.append(path)
    return kit


def _require_ours(path: Path, witness: Path, mark: bytes) -> None:
    """Refuse to overwrite `path`, unless the file `witness` has the mark of an earlier kit."""
    if not (witness.is_file() and mark in witness.read_bytes()):
        raise FileExistsError(
            errno.EEXIST, "it is another project's; choose a new folder", str(path)
        )


def _texts_under(folder: Path) -> dict[Path, str]:
    return {
        path.relative_to(folder): path.read_text(encoding="utf-8")
        for path in sorted(folder.rglob("*"))
        if path.is_file()
    }


def _plugin_sources() -> dict[Path, str]:
    texts = _texts_under(shipped_folder("openfoam"))
    texts[_SOURCE_LIST] += "".join(f"../{path.name}\n" for path in sorted(_KERNEL.glob("*.c")))
    return {name: text for name, text in texts.items() if name.parts[0] != "cases"}


def _cases() -> dict[str, dict[Path, str]]:
    """Each case is whole: it gets those files of cases/common that it has not itself."""
    cases = {
        case.name: _texts_under(case) for case in (shipped_folder("openfoam") / "cases").iterdir()
    }
    common = cases.pop("common")
    return {name: common | files for name, files in sorted(cases.items())}
