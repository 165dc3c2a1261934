// SPDX-License-Identifier: GPL-3.0-or-later
// The thermo's fields, and how the cells and each kind of patch get their states.
#ifndef realGas_ThermoFields_H
#define realGas_ThermoFields_H

#include "Fluid.H"
#include "basicThermo.H"

namespace Foam {
namespace realGas {

// The part of the thermo that does not depend on OpenFOAM's base class. The boundary conditions
// reach the table through it.
class ThermoFields {
  public:
    // The thermo of this patch's mesh. The run stops unless it is realGasTable.
    static ThermoFields &of(const fvPatchScalarField &patchField);

    const Table &table() const { return fluid_.table(); }
    volScalarField &field(const Quantity quantity) const { return *fields_[quantity]; }

    // The table's own properties, at other states than those of the fields.
    void lookUp(const Inputs &inputs, Batch &batch) const { fluid_.lookUp(inputs, batch); }

    // One quantity at other states than those of the fields.
    tmp<scalarField> at(Quantity quantity, const Inputs &inputs) const;

    // Bring the fields on one patch up to date with its boundary conditions.
    void updatePatch(const fvPatch &patch);

  protected:
    // `inherited` has the fields that OpenFOAM's base class owns. The others are made here.
    ThermoFields(const basicThermo &thermo, Solver solver,
                 const ByQuantity<volScalarField *> &inherited, const wordList &energyPatchTypes,
                 const wordList &energyPatchBaseTypes);
    virtual ~ThermoFields() = default;

    // Bring every field up to date with the solver's variables.
    void update();

    mutable Fluid fluid_; // Its scratch memory and its counts change with every evaluation.

  private:
    void start(bool hasQuality);
    void startPatch(const fvPatch &patch, bool hasQuality);
    const volScalarField &solverDensity() const;
    void fromTemperature(const Place &place, bool heedsQuality);
    void fromReservoir(const fvPatch &patch);
    labelList fromConduction(const fvPatch &patch, const labelUList &candidates);
    void fromEnergy(const fvPatch &patch, const labelUList &chosen);
    void fromInputs(const Inputs &inputs, std::initializer_list<Quantity> given);
    labelList copyFromLikeCells(const fvPatch &patch, Quantity other);
    void store(Quantity quantity, const UList<scalar> &values, const Place &place);

    ByQuantity<volScalarField *>
        fields_; // A density-based thermo has no rho: that is the solver's.
    PtrList<volScalarField> ownFields_;
};

} // namespace realGas
} // namespace Foam

#endif
