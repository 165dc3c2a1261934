// SPDX-License-Identifier: GPL-3.0-or-later
#include "GivenQuality.H"

namespace Foam {
namespace realGas {

boolList needsQuality(const Table &table, const scalarField &p, const scalarField &T,
                      const scalarField &quality, const Place &place) {
    // Both cover the rounding of OpenFOAM's usual six written digits.
    const scalar sameT = 1e-5, sameQuality = 1e-4;

    const Inputs byQuality{RGL_P_QUALITY, p, quality, place};
    Batch fromQuality({RGL_T}), fromT({RGL_QUALITY, RGL_PHASE});
    table.attempt(byQuality, fromQuality);
    table.attempt({RGL_P_T, p, T, place}, fromT);
    const UList<scalar> TFound = fromQuality[RGL_T];
    const UList<scalar> qualityFound = fromT[RGL_QUALITY], phaseFound = fromT[RGL_PHASE];

    boolList needed(p.size());
    forAll(needed, i) {
        if (quality[i] < 0 || quality[i] > 1) {
            table.stop(byQuality, i, "a quality must lie between 0 and 1");
        } else if (quality[i] == 0 || quality[i] == 1) {
            needed[i] = fromQuality.hasAnswer(i) && mag(TFound[i] - T[i]) < sameT * T[i];
        } else {
            needed[i] = !fromT.hasAnswer(i) || phaseFound[i] != scalar(RGL_TWO_PHASE) ||
                        mag(qualityFound[i] - quality[i]) > sameQuality;
        }
    }
    return needed;
}

} // namespace realGas
} // namespace Foam
