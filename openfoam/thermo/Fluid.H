// SPDX-License-Identifier: GPL-3.0-or-later
// The table's properties, turned into the quantities that OpenFOAM's solvers ask for.
#ifndef realGas_Fluid_H
#define realGas_Fluid_H

#include <array>

#include "Table.H"
#include "Tally.H"

namespace Foam {
namespace realGas {

// What the solver advances. It decides the meaning of four quantities:
//
//             densityBased: rho and e           pressureBased: p and h
//   he        e                                 h
//   psi       rho/p                             drho/dp at constant h
//   Cpv       de/dT at constant p               cp
//   Cv        cp/gamma                          cv
//
// rhoCentralFoam takes Cp/(Cv psi) for the squared speed of sound, which this Cv makes true.
// For a perfect gas, all but the right-hand psi are OpenFOAM's usual quantities.
enum class Solver { densityBased, pressureBased };

// alpha is the conductivity over cp, and gamma is the isentropic exponent, rho c^2/p.
enum class Quantity { p, T, rho, he, psi, mu, alpha, Cp, Cv, Cpv, gamma, quality };
constexpr std::array<Quantity, 12> allQuantities{
    {Quantity::p, Quantity::T, Quantity::rho, Quantity::he, Quantity::psi, Quantity::mu,
     Quantity::alpha, Quantity::Cp, Quantity::Cv, Quantity::Cpv, Quantity::gamma,
     Quantity::quality}};

// One item for each Quantity.
template <class Item> class ByQuantity {
  public:
    Item &operator[](const Quantity quantity) { return items_[int(quantity)]; }
    const Item &operator[](const Quantity quantity) const { return items_[int(quantity)]; }

  private:
    std::array<Item, allQuantities.size()> items_{};
};

class Fluid {
  public:
    // Views of the Fluid's own memory, which its next evaluation overwrites.
    using States = ByQuantity<UList<scalar>>;

    Fluid(const dictionary &settings, const Time &runTime, Solver solver);

    const Table &table() const { return table_; }
    Solver solver() const { return solver_; }

    // As Table::lookUp, and counted for the log.
    int lookUp(const Inputs &inputs, Batch &batch);

    // Every quantity at these states, all finite; or the run stops.
    const States &evaluate(const Inputs &inputs);

    // Log the clamped and the less accurate states since the last report. All processors must call.
    void report() { tally_.report(); }

  private:
    void nameSupercriticalQuality();
    void requireNumbers(const Inputs &inputs);
    void derive(const Inputs &inputs);

    Table table_;
    Solver solver_;
    bool viscous_;
    Batch batch_;
    ByQuantity<std::vector<scalar>> derived_;
    States states_;
    Tally tally_;
};

} // namespace realGas
} // namespace Foam

#endif
