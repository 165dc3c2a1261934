// SPDX-License-Identifier: GPL-3.0-or-later
// The input pair (p, e), which a density-based solver's patches have, and the kernel lacks.
#ifndef realGas_EnthalpyAt_H
#define realGas_EnthalpyAt_H

#include "Table.H"

namespace Foam {
namespace realGas {

// h in J/kg, at p in Pa and e in J/kg. `rho` is a rough guess of the densities, in kg/m3.
tmp<scalarField> enthalpyAt(const Table &table, const scalarField &p, const scalarField &e,
                            const scalarField &rho, const Place &place);

} // namespace realGas
} // namespace Foam

#endif
