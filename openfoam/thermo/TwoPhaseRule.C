// SPDX-License-Identifier: GPL-3.0-or-later
#include "TwoPhaseRule.H"

namespace Foam {
namespace realGas {
namespace {

labelList twoPhaseStates(Batch &batch) {
    return findIndices(batch[RGL_PHASE], scalar(RGL_TWO_PHASE));
}

// h just outside the side that has this quality, 0 or 1; NaN where the table lacks that side. The
// kernel answers from there several times as fast as from the side's own quality.
tmp<scalarField> enthalpyBeside(const Table &table, const scalarField &p, const scalar quality,
                                const Place &place) {
    const scalar step = quality == 0 ? 1e-3 : -1e-3; // Inwards, to where its fast ways begin.
    const scalar overshoot = 0.01; // Of that step, so 1e-5 of the heat of vaporisation.
    Batch nearer({RGL_H}), farther({RGL_H});
    table.attempt({RGL_P_QUALITY, p, scalarField(p.size(), quality + step), place}, nearer);
    table.attempt({RGL_P_QUALITY, p, scalarField(p.size(), quality + 2 * step), place}, farther);
    return nearer[RGL_H] + (1 + overshoot) * (nearer[RGL_H] - farther[RGL_H]);
}

// Look some states of `side` up again, from other inputs.
void retry(const Table &table, const Inputs &inputs, const labelUList &states, Batch &side) {
    const scalarField first(inputs.first, states), second(inputs.second, states);
    Batch again(side.properties());
    table.attempt({inputs.pair, first, second, inputs.place}, again);
    forAll(states, k) side.copyState(states[k], again, k);
}

// The liquid or the vapour of each two-phase state: saturated at its p, or failing that at its T.
// The latter states are added to `substituted`.
Batch saturated(const Table &table, const Inputs &states, const scalar quality, const bool viscous,
                labelHashSet &substituted) {
    std::vector<int> properties{RGL_PHASE, RGL_V, RGL_CP, RGL_EXPANSIVITY};
    if (viscous) properties.insert(properties.end(), {RGL_VISCOSITY, RGL_CONDUCTIVITY});
    Batch side(properties);
    const scalarField p(states.first), qualities(p.size(), quality);
    table.attempt({RGL_P_H, p, enthalpyBeside(table, p, quality, states.place)(), states.place},
                  side);

    labelList missed = side.unanswered();
    missed.append(twoPhaseStates(side));
    retry(table, {RGL_P_QUALITY, p, qualities, states.place}, missed, side);

    missed = side.unanswered();
    retry(table, {RGL_T_QUALITY, states.second, qualities, states.place}, missed, side);
    substituted.insert(missed);
    return side;
}

} // namespace

label applyTwoPhaseRule(const Table &table, const Inputs &inputs, Batch &batch,
                        const bool viscous) {
    const labelList wet = twoPhaseStates(batch);
    if (wet.empty()) return 0;

    const scalarField p(batch[RGL_P], wet), T(batch[RGL_T], wet), quality(batch[RGL_QUALITY], wet);
    const Inputs states{RGL_P_T, p, T, inputs.place};
    labelHashSet substituted;
    Batch liquid = saturated(table, states, 0, viscous, substituted);
    Batch vapour = saturated(table, states, 1, viscous, substituted);
    for (const label k : liquid.unanswered()) liquid.copyState(k, vapour, k);
    for (const label k : vapour.unanswered()) vapour.copyState(k, liquid, k);
    for (const label k : vapour.unanswered()) {
        table.stop(inputs, wet[k],
                   "two phases, but the table holds no bubble or dew point for them");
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

    label lessAccurate = 0; // Those of another status have been counted.
    for (const label k : substituted) lessAccurate += batch.status(wet[k]) == RGL_OK;
    return lessAccurate;
}

} // namespace realGas
} // namespace Foam
