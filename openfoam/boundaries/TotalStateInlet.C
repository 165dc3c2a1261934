// SPDX-License-Identifier: GPL-3.0-or-later
#include "TotalStateInlet.H"

#include "ThermoFields.H"
#include "addToRunTimeSelectionTable.H"
#include "surfaceFields.H"

namespace Foam {
namespace realGas {

Batch reservoirStates(const ThermoFields &thermo, const fvPatch &patch) {
    const fvPatchScalarField &p = thermo.field(Quantity::p).boundaryField()[patch.index()];
    const fvPatchScalarField &T = thermo.field(Quantity::T).boundaryField()[patch.index()];
    if (!isA<TotalPressureInlet>(p) || !isA<TotalTemperatureInlet>(T)) {
        FatalErrorInFunction << "Patch " << patch.name() << " needs realGasTotalPressure for p "
                             << "together with realGasTotalTemperature for T, but has " << p.type()
                             << " and " << T.type() << exit(FatalError);
    }
    const scalarField &p0 = refCast<const TotalPressureInlet>(p).total();
    const scalarField &T0 = refCast<const TotalTemperatureInlet>(T).total();
    Batch reservoir({RGL_H, RGL_S});
    thermo.lookUp({RGL_P_T, p0, T0, Place::faces(patch)}, reservoir);
    return reservoir;
}

void TotalPressureInlet::updateCoeffs() {
    if (updated()) return;
    const ThermoFields &thermo = ThermoFields::of(*this);
    const vectorField &U = patch().lookupPatchField<volVectorField, vector>("U");
    const scalarField &outflow = patch().lookupPatchField<surfaceScalarField, scalar>("phi");

    Batch reservoir = reservoirStates(thermo, patch()), inflow({RGL_P});
    const scalarField h(reservoir[RGL_H] - neg0(outflow) * magSqr(U) / 2);
    thermo.lookUp({RGL_H_S, h, reservoir[RGL_S], Place::faces(patch())}, inflow);
    operator==(scalarField(inflow[RGL_P]));
    fixedValueFvPatchScalarField::updateCoeffs();
}

makePatchTypeField(fvPatchScalarField, TotalPressureInlet);
makePatchTypeField(fvPatchScalarField, TotalTemperatureInlet);

} // namespace realGas
} // namespace Foam
