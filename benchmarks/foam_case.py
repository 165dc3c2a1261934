"""Build the OpenFOAM plug-in as a user does, and copy, change, run and read its cases.

The benchmarks and the tests share it. Where OpenFOAM is set up and has wmake, that builds the
plug-in. Otherwise the script for Debian's package does.
"""

import os
import re
import shutil
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from lutgen.export.sdk import write_sdk
from lutlib.numerics.arrays import Floats

# Open MPI refuses to run as root, as in a container, and on fewer cores than ranks.
MPI_ANYWHERE = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
}
DIMENSIONS = {
    "p": "1 -1 -2 0",
    "T": "0 0 0 1",
    "U": "0 1 -1 0",
    "quality": "0 0 0 0",
    "k": "0 2 -2 0",
    "epsilon": "0 2 -3 0",
    "nut": "0 2 -1 0",
    "alphat": "1 -1 -1 0",
}


class RunFailed(RuntimeError):
    """A program failed. The message is the end of its output."""


def _run(command: list[str], folder: Path, environment: dict[str, str]) -> str:
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    if done.returncode:
        raise RunFailed((done.stdout + done.stderr)[-4000:])
    return done.stdout + done.stderr


@dataclass
class Plugin:
    """The folder `openfoam` of a kit."""

    folder: Path

    @classmethod
    def build(cls, kit: Path, objects: Sequence[Path] = ()) -> "Plugin":
        """Write a kit and build its plug-in, unless an earlier call has.

        Debian's build takes these `objects` of the kernel as they are, if there are any.
        """
        plugin = cls(kit / "openfoam")
        if not (plugin.folder / "build.log").exists():
            write_sdk(kit, openfoam=True)
            (plugin.folder / "build").mkdir(exist_ok=True)
            for path in objects:
                shutil.copy(path, plugin.folder / "build" / path.name.replace(".c.o", ".o"))
            command = "wmake" if shutil.which("wmake") else "./build-debian.sh"
            environment = os.environ | {"FOAM_USER_LIBBIN": str(plugin.folder / "lib")}
            (plugin.folder / "build.log").write_text(_run([command], plugin.folder, environment))
        return plugin

    def case(self, name: str, folder: Path, table: Path) -> "Case":
        """A copy of a ready case, with this table."""
        shutil.copytree(self.folder / "cases" / name, folder)
        case = Case(folder, self)
        case.set("constant/thermophysicalProperties", table=f'"{table}"')
        return case

    def run(self, command: list[str], folder: Path, *, poison: bool = True) -> str:
        """Run with traps on. `poison` fills new memory with a NaN that trips them, and is slow."""
        checks = {"FOAM_SIGFPE": "true", "FOAM_SETNAN": str(poison).lower()}
        environment = os.environ | MPI_ANYWHERE | checks
        if (setup := self.folder / "env.sh").exists():
            return _run(
                ["sh", "-c", '. "$0" && exec "$@"', str(setup), *command], folder, environment
            )
        libraries = [str(self.folder / "lib"), *environment.get("LD_LIBRARY_PATH", "").split(":")]
        return _run(
            command, folder, environment | {"LD_LIBRARY_PATH": ":".join(filter(None, libraries))}
        )


@dataclass
class Case:
    folder: Path
    plugin: Plugin

    def set(self, file: str, **entries: object) -> None:
        """Replace or add entries at the top level of a dictionary. Each takes one line."""
        text = (self.folder / file).read_text()
        for key, value in entries.items():
            line = f"{key} {value}" if str(value).startswith("{") else f"{key} {value};"
            text, found = re.subn(rf"^{key} .*", line, text, flags=re.MULTILINE)
            text += "" if found else f"{line}\n"
        (self.folder / file).write_text(text)

    def replace(self, file: str, old: str, new: str) -> None:
        text = (self.folder / file).read_text()
        if old not in text:
            raise ValueError(f"{file} has no {old!r}")
        (self.folder / file).write_text(text.replace(old, new))

    def start_with(self, name: str, value: object, **patches: str) -> None:
        """Write a first field, from a value or an array. Unnamed patches have a zero gradient."""
        conditions = "".join(
            f"{patch} {{ value $internalField; type {text}; }}\n"
            for patch, text in ({'".*"': "zeroGradient"} | patches).items()
        )
        kind = "volVectorField" if name == "U" else "volScalarField"
        (self.folder / "0.orig" / name).write_text(
            f"FoamFile {{ version 2.0; format ascii; class {kind}; object {name}; }}\n"
            f"dimensions [{DIMENSIONS[name]} 0 0 0];\ninternalField {entry_of(value)};\n"
            f'boundaryField\n{{\n{conditions}#includeEtc "caseDicts/setConstraintTypes"\n}}\n'
        )

    @property
    def solver(self) -> str:
        return str(
            re.findall(r"^application (\w+)", self.text("system/controlDict"), re.MULTILINE)[0]
        )

    def run(self, *options: str) -> str:
        """Run Allrun, and return the solver's log."""
        self.plugin.run(["./Allrun", *options], self.folder)
        return self.text(f"log.{self.solver}")

    def text(self, file: str) -> str:
        return (self.folder / file).read_text()

    def field(self, name: str, patch: str | None = None) -> Floats:
        """The last written values in the cells or on a patch. A uniform field gives one value."""
        times = [path.name for path in self.folder.glob("[0-9]*") if path.name != "0.orig"]
        cells, patches = self.text(f"{max(times, key=float)}/{name}").split("boundaryField")
        if patch is None:
            return _numbers(cells.split("internalField")[1].split(";")[0])
        return _numbers(patches.split(f" {patch}\n")[1].split(" value ")[1].split(";")[0])

    def points(self) -> Floats:
        """The mesh's vertices, in m."""
        return _numbers(
            re.split(r"\n\d+\n", self.text("constant/polyMesh/points"))[1].split("//")[0]
        )


def entry_of(value: object) -> str:
    """One value for all cells or faces, or an array of scalars, as OpenFOAM reads it."""
    if isinstance(value, np.ndarray):
        return f"nonuniform List<scalar> {len(value)} ({' '.join(map(str, value))})"
    return f"uniform {value}"


def _numbers(text: str) -> Floats:
    """From `uniform 1`, `uniform (1 2 3)`, or a list of either. Vectors are rows."""
    is_list = not text.strip().startswith("uniform")
    text = text[text.index("(") + 1 :] if is_list else text.replace("uniform", "")
    numbers = np.array(text.replace("(", " ").replace(")", " ").split(), dtype=float)
    return numbers.reshape(-1, 3) if "(" in text else numbers
