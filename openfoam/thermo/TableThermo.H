// SPDX-License-Identifier: GPL-3.0-or-later
// OpenFOAM's thermo interface, answered from the ThermoFields.
#ifndef realGas_TableThermo_H
#define realGas_TableThermo_H

#include "EnthalpyAt.H"
#include "ThermoFields.H"
#include "psiThermo.H"
#include "rhoThermo.H"
#include "thermodynamicConstants.H"

namespace Foam {
namespace realGas {

// Base is psiThermo for a density-based solver, and rhoThermo for a pressure-based one.
template <class Base> class TableThermo : public Base, public ThermoFields {
    using Volume = tmp<volScalarField>;
    using Values = tmp<scalarField>;

  public:
    TypeName("realGasTable");

    TableThermo(const fvMesh &mesh, const word &phaseName)
        : Base(mesh, phaseName),
          ThermoFields(*this, solverOf(*this), inheritedFields(), this->heBoundaryTypes(),
                       this->heBoundaryBaseTypes()) {}

    void correct() override { update(); }
    word thermoName() const override { return typeName; }
    bool incompressible() const override { return false; }
    bool isochoric() const override { return false; }

    // The present state.

    volScalarField &he() override { return field(Quantity::he); }
    const volScalarField &he() const override { return field(Quantity::he); }
    Volume Cp() const override { return whole(Quantity::Cp); }
    Volume Cv() const override { return whole(Quantity::Cv); }
    Volume Cpv() const override { return whole(Quantity::Cpv); }
    Volume gamma() const override { return whole(Quantity::gamma); }
    Volume CpByCpv() const override { return Cp() / Cpv(); }
    Volume hc() const override { return uniform("hc", dimEnergy / dimMass, 0); }
    Volume W() const override {
        const scalar molarMass = constant::thermodynamic::RR / table().data().gas_constant;
        return uniform("W", dimMass / dimMoles, molarMass);
    }

    // Heat conduction: kappa for a gradient of T, and alphahe for a gradient of he.

    Volume kappa() const override { return renamed("kappa", Cp() * this->alpha_); }
    Volume alphahe() const override { return renamed("alphahe", forEnergy(this->alpha_)); }
    Volume kappaEff(const volScalarField &alphat) const override {
        return renamed("kappaEff", Cp() * (this->alpha_ + alphat));
    }
    Volume alphaEff(const volScalarField &alphat) const override {
        return renamed("alphaEff", forEnergy(this->alpha_ + alphat));
    }

    Values kappa(const label patch) const override {
        return on(Quantity::Cp, patch) * this->alpha(patch);
    }
    Values alphahe(const label patch) const override {
        return kappa(patch) / on(Quantity::Cpv, patch);
    }
    Values kappaEff(const scalarField &alphat, const label patch) const override {
        return on(Quantity::Cp, patch) * (this->alpha(patch) + alphat);
    }
    Values alphaEff(const scalarField &alphat, const label patch) const override {
        return kappaEff(alphat, patch) / on(Quantity::Cpv, patch);
    }

    // States of the caller's choice, on a patch.

    Values he(const scalarField &p, const scalarField &T, const label patch) const override {
        return at(Quantity::he, {RGL_P_T, p, T, facesOf(patch)});
    }
    Values Cp(const scalarField &p, const scalarField &T, const label patch) const override {
        return onPatchAt(Quantity::Cp, p, T, patch);
    }
    Values Cv(const scalarField &p, const scalarField &T, const label patch) const override {
        return onPatchAt(Quantity::Cv, p, T, patch);
    }
    Values Cpv(const scalarField &p, const scalarField &T, const label patch) const override {
        return onPatchAt(Quantity::Cpv, p, T, patch);
    }
    Values gamma(const scalarField &p, const scalarField &T, const label patch) const override {
        return onPatchAt(Quantity::gamma, p, T, patch);
    }
    Values CpByCpv(const scalarField &p, const scalarField &T, const label patch) const override {
        return Cp(p, T, patch) / Cpv(p, T, patch);
    }
    Values THE(const scalarField &he, const scalarField &p, const scalarField &,
               const label patch) const override {
        return temperatureAt(p, he, facesOf(patch));
    }

    // States of the caller's choice, in cells.

    Values he(const scalarField &p, const scalarField &T, const labelList &cells) const override {
        return at(Quantity::he, {RGL_P_T, p, T, allCells().only(cells)});
    }
    Values THE(const scalarField &he, const scalarField &p, const scalarField &,
               const labelList &cells) const override {
        return temperatureAt(p, he, allCells().only(cells));
    }
    // Later releases of OpenFOAM ask for these two, and v1912 does not: hence no `override`.
    Values Cp(const scalarField &p, const scalarField &T, const labelList &cells) const {
        return at(Quantity::Cp, {RGL_P_T, p, T, allCells().only(cells)});
    }
    Values rhoEoS(const scalarField &p, const scalarField &T, const labelList &cells) const {
        return at(Quantity::rho, {RGL_P_T, p, T, allCells().only(cells)});
    }

    Volume he(const volScalarField &p, const volScalarField &T) const override {
        Volume result = uniform("he", dimEnergy / dimMass, 0);
        const auto fill = [&](const Place &place) {
            place.store(at(Quantity::he, {RGL_P_T, place.of(p), place.of(T), place})(),
                        result.ref());
        };
        fill(allCells());
        for (const fvPatch &patch : p.mesh().boundary()) fill(Place::faces(patch));
        return result;
    }

  private:
    static Solver solverOf(const psiThermo &) { return Solver::densityBased; }
    static Solver solverOf(const rhoThermo &) { return Solver::pressureBased; }
    static volScalarField *densityOf(psiThermo &) { return nullptr; }
    static volScalarField *densityOf(rhoThermo &thermo) { return &thermo.rho(); }

    ByQuantity<volScalarField *> inheritedFields() {
        ByQuantity<volScalarField *> fields;
        fields[Quantity::p] = &this->p_;
        fields[Quantity::T] = &this->T_;
        fields[Quantity::rho] = densityOf(*this);
        fields[Quantity::psi] = &this->psi_;
        fields[Quantity::mu] = &this->mu_;
        fields[Quantity::alpha] = &this->alpha_;
        return fields;
    }

    Place allCells() const { return Place::cells(this->p_.mesh()); }
    Place facesOf(const label patch) const {
        return Place::faces(this->p_.mesh().boundary()[patch]);
    }

    const volScalarField &whole(const Quantity quantity) const { return field(quantity); }
    const scalarField &on(const Quantity quantity, const label patch) const {
        return field(quantity).boundaryField()[patch];
    }

    // Most callers pass the patch's own p and T. They mean its present state, which in two phases
    // those two do not decide.
    Values onPatchAt(const Quantity quantity, const scalarField &p, const scalarField &T,
                     const label patch) const {
        if (p == on(Quantity::p, patch) && T == on(Quantity::T, patch)) {
            return Values::New(on(quantity, patch));
        }
        return at(quantity, {RGL_P_T, p, T, facesOf(patch)});
    }

    Values temperatureAt(const scalarField &p, const scalarField &he, const Place &place) const {
        if (fluid_.solver() == Solver::pressureBased)
            return at(Quantity::T, {RGL_P_H, p, he, place});
        const scalarField rho(p * place.pick(this->psi_));
        return at(Quantity::T, {RGL_P_H, p, enthalpyAt(table(), p, he, rho, place)(), place});
    }

    // From a diffusivity for h to one for he.
    Volume forEnergy(const Volume &alpha) const {
        if (fluid_.solver() == Solver::pressureBased) return alpha * scalar(1);
        return CpByCpv() * alpha;
    }

    static Volume renamed(const word &name, Volume field) {
        field.ref().rename(name);
        return field;
    }

    Volume uniform(const word &name, const dimensionSet &dimensions, const scalar value) const {
        const fvMesh &mesh = this->p_.mesh();
        const IOobject unregistered(name, mesh.time().timeName(), mesh, IOobject::NO_READ,
                                    IOobject::NO_WRITE, false);
        return Volume::New(unregistered, mesh, dimensionedScalar(name, dimensions, value));
    }
};

} // namespace realGas
} // namespace Foam

#endif
