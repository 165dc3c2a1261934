// SPDX-License-Identifier: GPL-3.0-or-later
// `thermoType realGasTable;` gives each solver the thermo of the kind that it asks for.
#include "TableThermo.H"

#include "addToRunTimeSelectionTable.H"

namespace Foam {

using DensityBasedThermo = realGas::TableThermo<psiThermo>;
using PressureBasedThermo = realGas::TableThermo<rhoThermo>;

defineTemplateTypeNameAndDebugWithName(DensityBasedThermo, "realGasTable", 0);
defineTemplateTypeNameAndDebugWithName(PressureBasedThermo, "realGasTable", 0);

addToRunTimeSelectionTable(psiThermo, DensityBasedThermo, fvMesh);
addToRunTimeSelectionTable(rhoThermo, PressureBasedThermo, fvMesh);
addToRunTimeSelectionTable(fluidThermo, PressureBasedThermo, fvMesh);
addToRunTimeSelectionTable(basicThermo, PressureBasedThermo, fvMesh);

} // namespace Foam
