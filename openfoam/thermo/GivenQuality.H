// SPDX-License-Identifier: GPL-3.0-or-later
// When a quality that a case gives must stand in for its temperature.
#ifndef realGas_GivenQuality_H
#define realGas_GivenQuality_H

#include "Table.H"

namespace Foam {
namespace realGas {

// p and T do not decide a pure fluid's state in two phases. Nor do they at saturation, where the
// rounding of a written T can put it on the other side. Flag each state that needs its quality:
//
//   - between 0 and 1, unless p and T give that quality already, as they do for a mixture;
//   - 0 or 1, if T is that of the saturated phase.
//
// A quality outside 0 to 1 stops the run.
boolList needsQuality(const Table &table, const scalarField &p, const scalarField &T,
                      const scalarField &quality, const Place &place);

} // namespace realGas
} // namespace Foam

#endif
