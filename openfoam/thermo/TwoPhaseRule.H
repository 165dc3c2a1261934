// SPDX-License-Identifier: GPL-3.0-or-later
// What the homogeneous equilibrium model needs in two phases, and equilibrium does not define.
#ifndef realGas_TwoPhaseRule_H
#define realGas_TwoPhaseRule_H

#include "Table.H"

namespace Foam {
namespace realGas {

// The table gives no cp, expansivity, viscosity or conductivity in two phases. Fill them in from
// the saturated liquid and vapour at the same pressure; for a mixture, its bubble and dew point.
//
//   cp            the mean by mass
//   expansivity   the mean by volume
//   viscosity     the harmonic mean by mass, which is McAdams's rule
//   conductivity  the mean by volume
//
// Each is continuous at both sides. A mixture's table may not hold a side at that pressure. The
// side is then taken at the same temperature, or failing that the other side stands for both.
// Returns the number of such states. The batch must have p, T, the phase and the quality.
label applyTwoPhaseRule(const Table &table, const Inputs &inputs, Batch &batch, bool viscous);

} // namespace realGas
} // namespace Foam

#endif
