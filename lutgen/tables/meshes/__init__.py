"""One class for each mesh kind. `kind.py` says what a kind must tell the builder."""

from lutgen.tables.meshes.density_energy import DensityEnergy
from lutgen.tables.meshes.kind import MeshKind
from lutgen.tables.meshes.pressure_enthalpy import PressureEnthalpy
from lutgen.tables.meshes.pressure_temperature import PressureTemperature

__all__ = ["MESH_KINDS"]

#: By the value of `inputs` in a config.
MESH_KINDS: dict[str, type[MeshKind]] = {
    kind.name: kind for kind in (PressureTemperature, PressureEnthalpy, DensityEnergy)
}
