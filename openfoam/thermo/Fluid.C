// SPDX-License-Identifier: GPL-3.0-or-later
#include "Fluid.H"

#include <cmath>

#include "TwoPhaseRule.H"

namespace Foam {
namespace realGas {
namespace {

std::vector<int> propertiesFor(const Solver solver, const bool viscous) {
    std::vector<int> properties{RGL_P,  RGL_T,           RGL_RHO,     RGL_C,
                                RGL_CP, RGL_EXPANSIVITY, RGL_QUALITY, RGL_PHASE};
    if (solver == Solver::densityBased) properties.push_back(RGL_E);
    else properties.insert(properties.end(), {RGL_H, RGL_CV, RGL_DRHODP_H});
    if (viscous) properties.insert(properties.end(), {RGL_VISCOSITY, RGL_CONDUCTIVITY});
    return properties;
}

} // namespace

Fluid::Fluid(const dictionary &settings, const Time &runTime, const Solver solver)
    : table_(settings, runTime), solver_(solver),
      viscous_(!settings.getOrDefault<bool>("inviscid", false)),
      batch_(propertiesFor(solver, viscous_)) {
    if (viscous_ && !table_.hasTransport()) {
        FatalIOErrorInFunction(settings)
            << "The table has no viscosity and conductivity. Build it with them, "
            << "or set `inviscid true;`" << exit(FatalIOError);
    }
}

int Fluid::lookUp(const Inputs &inputs, Batch &batch) {
    const int largestStatus = table_.lookUp(inputs, batch);
    if (largestStatus != RGL_OK) {
        tally_.add(inputs.place, batch.count(RGL_CLAMPED), batch.count(RGL_REDUCED_ACCURACY));
    }
    return largestStatus;
}

const Fluid::States &Fluid::evaluate(const Inputs &inputs) {
    const int largestStatus = lookUp(inputs, batch_);
    nameSupercriticalQuality();
    tally_.add(inputs.place, 0, applyTwoPhaseRule(table_, inputs, batch_, viscous_));
    if (largestStatus != RGL_OK) requireNumbers(inputs);
    derive(inputs);
    return states_;
}

// The table has no quality above both Tc and pc, but a field cannot hold NaN.
void Fluid::nameSupercriticalQuality() {
    UList<scalar> quality = batch_[RGL_QUALITY];
    const UList<scalar> rho = batch_[RGL_RHO];
    const scalar criticalDensity = table_.data().rho_critical;
    forAll(quality, i) {
        if (std::isnan(quality[i])) quality[i] = std::isgreater(rho[i], criticalDensity) ? 0 : 1;
    }
}

// Where a table's model is unsound, an answer of reduced accuracy may lack some properties.
void Fluid::requireNumbers(const Inputs &inputs) {
    for (const int property : batch_.properties()) {
        const UList<scalar> column = batch_[property];
        forAll(column, i) {
            if (!std::isfinite(column[i]))
                table_.stop(inputs, i, "the table's model is unsound here");
        }
    }
}

void Fluid::derive(const Inputs &inputs) {
    const label size = batch_.size();
    const auto take = [&](const Quantity quantity, const UList<scalar> &values) {
        states_[quantity].shallowCopy(values);
        return values.cdata();
    };
    const auto make = [&](const Quantity quantity) {
        derived_[quantity].resize(size);
        take(quantity, UList<scalar>(derived_[quantity].data(), size));
        return derived_[quantity].data();
    };

    const scalar *p = take(Quantity::p, batch_[RGL_P]), *cp = take(Quantity::Cp, batch_[RGL_CP]);
    // The solver's density stands even in a clamped state, so that rho/psi is the table's p.
    const scalar *rho =
        take(Quantity::rho, inputs.pair == RGL_RHO_E ? inputs.first : batch_[RGL_RHO]);
    take(Quantity::T, batch_[RGL_T]);
    take(Quantity::quality, batch_[RGL_QUALITY]);

    const scalar *c = batch_[RGL_C].cdata();
    scalar *gamma = make(Quantity::gamma);
    for (label i = 0; i < size; ++i) gamma[i] = rho[i] * sqr(c[i]) / p[i];

    scalar *alpha = make(Quantity::alpha);
    if (viscous_) {
        take(Quantity::mu, batch_[RGL_VISCOSITY]);
        const scalar *conductivity = batch_[RGL_CONDUCTIVITY].cdata();
        for (label i = 0; i < size; ++i) alpha[i] = conductivity[i] / cp[i];
    } else {
        std::fill_n(make(Quantity::mu), size, 0);
        std::fill_n(alpha, size, 0);
    }

    if (solver_ == Solver::pressureBased) {
        take(Quantity::he, batch_[RGL_H]);
        take(Quantity::psi, batch_[RGL_DRHODP_H]);
        take(Quantity::Cpv, batch_[RGL_CP]);
        take(Quantity::Cv, batch_[RGL_CV]);
    } else {
        take(Quantity::he, batch_[RGL_E]);
        const scalar *expansivity = batch_[RGL_EXPANSIVITY].cdata();
        scalar *psi = make(Quantity::psi), *Cpv = make(Quantity::Cpv), *Cv = make(Quantity::Cv);
        for (label i = 0; i < size; ++i) psi[i] = rho[i] / p[i];
        for (label i = 0; i < size; ++i) Cpv[i] = cp[i] - expansivity[i] / psi[i];
        for (label i = 0; i < size; ++i) Cv[i] = cp[i] / gamma[i];
    }
}

} // namespace realGas
} // namespace Foam
