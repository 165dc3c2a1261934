// SPDX-License-Identifier: GPL-3.0-or-later
#include "EnthalpyAt.H"

#include <cmath>

namespace Foam {
namespace realGas {

// Newton's method for h at (p, e). The slope de/dh lies between about 0.6 and 1 in every phase, so
// it needs no safeguard. Trial states are clamped, but the result is not: its look-up reports it.
tmp<scalarField> enthalpyAt(const Table &table, const scalarField &p, const scalarField &e,
                            const scalarField &rho, const Place &place) {
    const int mostSteps = 30;
    const scalar tolerance = 1e-9; // Of the last step, relative to R T.
    tmp<scalarField> result = e + p / rho;
    scalarField &h = result.ref();
    const Inputs trial{RGL_P_H, p, h, place};
    Batch batch({RGL_T, RGL_RHO, RGL_E, RGL_H, RGL_DRHODH_P});
    label unsettled = 0;
    for (int step = 0; step < mostSteps; ++step) {
        table.attempt(trial, batch, RGL_CLAMP);
        const UList<scalar> T = batch[RGL_T], density = batch[RGL_RHO], energy = batch[RGL_E];
        const UList<scalar> heldH = batch[RGL_H], drhodh = batch[RGL_DRHODH_P];
        unsettled = -1;
        forAll(h, i) {
            if (!batch.hasAnswer(i) || std::isnan(drhodh[i])) continue;
            const scalar dedh = 1 + p[i] * drhodh[i] / sqr(density[i]);
            const scalar next = heldH[i] + (e[i] - energy[i]) / dedh;
            if (mag(next - h[i]) > tolerance * table.data().gas_constant * T[i]) unsettled = i;
            h[i] = next;
        }
        if (unsettled < 0) return result;
    }
    table.stop(trial, unsettled, "the search for h at the given p and e did not converge");
    return result;
}

} // namespace realGas
} // namespace Foam
