// SPDX-License-Identifier: GPL-3.0-or-later
#include "EnergyPatchFields.H"

#include "ThermoFields.H"
#include "addToRunTimeSelectionTable.H"

namespace Foam {
namespace realGas {
namespace {

// The boundary condition of T on a patch, brought up to date.
const fvPatchScalarField &evaluatedTemperature(const ThermoFields &thermo, const fvPatch &patch) {
    fvPatchScalarField &T = thermo.field(Quantity::T).boundaryFieldRef()[patch.index()];
    T.evaluate();
    return T;
}

} // namespace

void FixedEnergy::updateCoeffs() {
    if (updated()) return;
    ThermoFields &thermo = ThermoFields::of(*this);
    evaluatedTemperature(thermo, patch());
    thermo.updatePatch(patch()); // It writes this patch's values too.
    fixedValueFvPatchScalarField::updateCoeffs();
}

void GradientEnergy::updateCoeffs() {
    if (updated()) return;
    const ThermoFields &thermo = ThermoFields::of(*this);
    const scalarField &Cpv = Place::faces(patch()).of(thermo.field(Quantity::Cpv));
    gradient() = Cpv * evaluatedTemperature(thermo, patch()).snGrad();
    fixedGradientFvPatchScalarField::updateCoeffs();
}

void MixedEnergy::updateCoeffs() {
    if (updated()) return;
    const ThermoFields &thermo = ThermoFields::of(*this);
    const auto &T = refCast<const mixedFvPatchScalarField>(evaluatedTemperature(thermo, patch()));
    const Place faces = Place::faces(patch());
    const scalarField &Cpv = faces.of(thermo.field(Quantity::Cpv));

    // A line through the cell's state gives the very heat flux that the condition of T means,
    // however cp varies between that state and the reference temperature.
    valueFraction() = T.valueFraction();
    refGrad() = Cpv * T.refGrad();
    refValue() = patchInternalField() + Cpv * (T.refValue() - T.patchInternalField());

    // Where T is wholly fixed, as at an inflow, the reference temperature is the fluid's own.
    const labelList fixed = findIndices(valueFraction(), scalar(1));
    const scalarField p(faces.of(thermo.field(Quantity::p)), fixed), TFixed(T.refValue(), fixed);
    refValue().rmap(thermo.at(Quantity::he, {RGL_P_T, p, TFixed, faces.only(fixed)}), fixed);
    mixedFvPatchScalarField::updateCoeffs();
}

wordList withRealGasTypes(wordList types) {
    for (word &type : types) {
        if (type == fixedEnergyFvPatchScalarField::typeName) type = FixedEnergy::typeName;
        if (type == gradientEnergyFvPatchScalarField::typeName) type = GradientEnergy::typeName;
        if (type == mixedEnergyFvPatchScalarField::typeName) type = MixedEnergy::typeName;
    }
    return types;
}

void startEnergyGradients(volScalarField &he) {
    for (fvPatchScalarField &patch : he.boundaryFieldRef()) {
        if (auto *gradient = dynamic_cast<GradientEnergy *>(&patch)) {
            gradient->gradient() = patch.fvPatchScalarField::snGrad();
        } else if (auto *mixed = dynamic_cast<MixedEnergy *>(&patch)) {
            mixed->refGrad() = patch.fvPatchScalarField::snGrad();
        }
    }
}

makePatchTypeField(fvPatchScalarField, FixedEnergy);
makePatchTypeField(fvPatchScalarField, GradientEnergy);
makePatchTypeField(fvPatchScalarField, MixedEnergy);

} // namespace realGas
} // namespace Foam
