// SPDX-License-Identifier: GPL-3.0-or-later
// An inlet from a reservoir at rest: realGasTotalPressure for p, with realGasTotalTemperature for
// T.
//
// The fluid arrives along the reservoir's isentrope, so an inflow at the speed U has the state
// (h0 - U^2/2, s0), which may have two phases. An outflow has the reservoir's own state.
#ifndef realGas_TotalStateInlet_H
#define realGas_TotalStateInlet_H

#include "Batch.H"
#include "Cloneable.H"
#include "fixedValueFvPatchFields.H"

namespace Foam {
namespace realGas {

class ThermoFields;

// A fixed value that keeps the reservoir's value beside it, as the entry p0 or T0.
template <char Symbol> class WithTotalValue : public fixedValueFvPatchScalarField {
    using Cells = volScalarField::Internal;

  public:
    WithTotalValue(const fvPatch &patch, const Cells &cells)
        : fixedValueFvPatchScalarField(patch, cells), total_(patch.size(), Zero) {}

    WithTotalValue(const fvPatch &patch, const Cells &cells, const dictionary &entries)
        : fixedValueFvPatchScalarField(patch, cells), total_(key(), entries, patch.size()) {
        const bool hasValue = entries.found("value");
        operator==(hasValue ? scalarField("value", entries, patch.size()) : total_);
    }

    WithTotalValue(const WithTotalValue &other, const fvPatch &patch, const Cells &cells,
                   const fvPatchFieldMapper &mapper)
        : fixedValueFvPatchScalarField(other, patch, cells, mapper), total_(other.total_, mapper) {}

    WithTotalValue(const WithTotalValue &other, const Cells &cells)
        : fixedValueFvPatchScalarField(other, cells), total_(other.total_) {}

    const scalarField &total() const { return total_; }

    void autoMap(const fvPatchFieldMapper &mapper) override {
        fixedValueFvPatchScalarField::autoMap(mapper);
        total_.autoMap(mapper);
    }

    void rmap(const fvPatchScalarField &part, const labelList &faces) override {
        fixedValueFvPatchScalarField::rmap(part, faces);
        total_.rmap(refCast<const WithTotalValue>(part).total_, faces);
    }

    void write(Ostream &out) const override {
        fixedValueFvPatchScalarField::write(out);
        total_.writeEntry(key(), out);
    }

  private:
    static word key() { return std::string{Symbol, '0'}; }

    scalarField total_;
};

class TotalPressureInlet : public Cloneable<TotalPressureInlet, WithTotalValue<'p'>> {
  public:
    TypeName("realGasTotalPressure");
    using Cloneable::Cloneable;
    void updateCoeffs() override;
};

// The thermo writes its values, with the rest of the patch's state.
class TotalTemperatureInlet : public Cloneable<TotalTemperatureInlet, WithTotalValue<'T'>> {
  public:
    TypeName("realGasTotalTemperature");
    using Cloneable::Cloneable;
};

// h and s of the reservoir, for each face. The run stops unless the patch has both conditions.
Batch reservoirStates(const ThermoFields &thermo, const fvPatch &patch);

} // namespace realGas
} // namespace Foam

#endif
