// SPDX-License-Identifier: GPL-3.0-or-later
// The two copies that OpenFOAM asks of every boundary condition.
#ifndef realGas_Cloneable_H
#define realGas_Cloneable_H

#include "volFields.H"

namespace Foam {
namespace realGas {

// A boundary condition Derived, which has the constructors of Base.
template <class Derived, class Base> class Cloneable : public Base {
  public:
    using Base::Base;

    tmp<fvPatchScalarField> clone() const override {
        return tmp<fvPatchScalarField>(new Derived(self()));
    }
    tmp<fvPatchScalarField> clone(const volScalarField::Internal &cells) const override {
        return tmp<fvPatchScalarField>(new Derived(self(), cells));
    }

  private:
    const Derived &self() const { return static_cast<const Derived &>(*this); }
};

} // namespace realGas
} // namespace Foam

#endif
