// SPDX-License-Identifier: GPL-3.0-or-later
#include "TwoPhaseRule.H"

#include <cmath>

namespace Foam {
namespace realGas {
namespace {

// One side of the two-phase region at each of these pressures.
Batch saturated(const Table &table, const scalarField &p, const scalar quality, const Place &place,
                const bool viscous) {
    std::vector<int> properties{RGL_V, RGL_CP, RGL_EXPANSIVITY};
    if (viscous) properties.insert(properties.end(), {RGL_VISCOSITY, RGL_CONDUCTIVITY});
    Batch side(properties);
    table.attempt({RGL_P_QUALITY, p, scalarField(p.size(), quality), place}, side);
    return side;
}

void copyState(Batch &from, Batch &to, const label i) {
    for (const int property : from.properties()) to[property][i] = from[property][i];
}

} // namespace

label applyTwoPhaseRule(const Table &table, const Inputs &inputs, Batch &batch,
                        const bool viscous) {
    const UList<scalar> phase = batch[RGL_PHASE];
    DynamicList<label> wet;
    forAll(phase, i) {
        if (phase[i] == scalar(RGL_TWO_PHASE)) wet.append(i);
    }
    if (wet.empty()) return 0;

    const scalarField p(batch[RGL_P], wet), quality(batch[RGL_QUALITY], wet);
    Batch liquid = saturated(table, p, 0, inputs.place, viscous);
    Batch vapour = saturated(table, p, 1, inputs.place, viscous);
    label oneSided = 0;
    forAll(wet, k) {
        if (liquid.hasAnswer(k) && vapour.hasAnswer(k)) continue;
        if (liquid.hasAnswer(k)) copyState(liquid, vapour, k);
        else if (vapour.hasAnswer(k)) copyState(vapour, liquid, k);
        else table.stop(inputs, wet[k], "two phases, but no bubble or dew point at this pressure");
        oneSided += batch.status(wet[k]) == RGL_OK; // The others have been counted.
    }

    const scalarField vapourVolume(quality * vapour[RGL_V]);
    const scalarField voidFraction(vapourVolume / (vapourVolume + (1 - quality) * liquid[RGL_V]));
    const auto fillIn = [&](const int property, const scalarField &values) {
        UList<scalar> column = batch[property];
        forAll(wet, k) column[wet[k]] = values[k];
    };
    const auto fillInMean = [&](const int property, const scalarField &vapourShare) {
        fillIn(property, vapourShare * vapour[property] + (1 - vapourShare) * liquid[property]);
    };
    fillInMean(RGL_CP, quality);
    fillInMean(RGL_EXPANSIVITY, voidFraction);
    if (viscous) {
        fillIn(RGL_VISCOSITY,
               1 / (quality / vapour[RGL_VISCOSITY] + (1 - quality) / liquid[RGL_VISCOSITY]));
        fillInMean(RGL_CONDUCTIVITY, voidFraction);
    }
    return oneSided;
}

} // namespace realGas
} // namespace Foam
