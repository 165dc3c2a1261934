// SPDX-License-Identifier: GPL-3.0-or-later
// The boundary conditions of h or e. A case never names them: they follow from those of T.
//
// OpenFOAM's own convert through look-ups from (p, T), at temperatures that may be no state of the
// fluid: the air outside a wall, or 0 K where a reference value is unused. And in two phases (p, T)
// is no state at all. These use the patch's present state instead.
#ifndef realGas_EnergyPatchFields_H
#define realGas_EnergyPatchFields_H

#include "Cloneable.H"
#include "fixedEnergyFvPatchScalarField.H"
#include "gradientEnergyFvPatchScalarField.H"
#include "mixedEnergyFvPatchScalarField.H"

namespace Foam {
namespace realGas {

// For a fixed T.
class FixedEnergy : public Cloneable<FixedEnergy, fixedEnergyFvPatchScalarField> {
  public:
    TypeName("realGasFixedEnergy");
    using Cloneable::Cloneable;
    void updateCoeffs() override;
};

// For a fixed gradient of T. The heat flux is the conductivity times that gradient.
class GradientEnergy : public Cloneable<GradientEnergy, gradientEnergyFvPatchScalarField> {
  public:
    TypeName("realGasGradientEnergy");
    using Cloneable::Cloneable;
    void updateCoeffs() override;
};

// For a blend of the two, as in inletOutlet and externalWallHeatFluxTemperature.
class MixedEnergy : public Cloneable<MixedEnergy, mixedEnergyFvPatchScalarField> {
  public:
    TypeName("realGasMixedEnergy");
    using Cloneable::Cloneable;
    void updateCoeffs() override;
};

// The patch types that OpenFOAM chose for the energy, with these three in place of its own.
wordList withRealGasTypes(wordList types);

// Give the patches the gradients that their values imply, until their first update.
void startEnergyGradients(volScalarField &he);

} // namespace realGas
} // namespace Foam

#endif
