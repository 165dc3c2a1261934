// SPDX-License-Identifier: GPL-3.0-or-later
#include "ThermoFields.H"

#include "EnergyPatchFields.H"
#include "EnthalpyAt.H"
#include "GivenQuality.H"
#include "TotalStateInlet.H"

namespace Foam {
namespace realGas {
namespace {

bool isFixedValue(const volScalarField &field, const label patchIndex) {
    return isA<fixedValueFvPatchScalarField>(field.boundaryField()[patchIndex]);
}

} // namespace

ThermoFields::ThermoFields(const basicThermo &thermo, const Solver solver,
                           const ByQuantity<volScalarField *> &inherited,
                           const wordList &energyPatchTypes, const wordList &energyPatchBaseTypes)
    : fluid_(thermo, thermo.time(), solver), fields_(inherited) {
    const fvMesh &mesh = thermo.p().mesh();
    const auto named = [&](const word &name) {
        return IOobject(thermo.phasePropertyName(name), mesh.time().timeName(), mesh);
    };
    const auto own = [&](const Quantity quantity, volScalarField *made) {
        ownFields_.append(made);
        fields_[quantity] = made;
    };
    const dimensionedScalar noEnergy(dimEnergy / dimMass, Zero), noNumber(dimless, Zero);
    const dimensionedScalar noCapacity(dimEnergy / dimMass / dimTemperature, Zero);

    own(Quantity::he,
        new volScalarField(named(solver == Solver::densityBased ? "e" : "h"), mesh, noEnergy,
                           withRealGasTypes(energyPatchTypes), energyPatchBaseTypes));
    own(Quantity::Cp, new volScalarField(named("thermo:Cp"), mesh, noCapacity));
    own(Quantity::Cv, new volScalarField(named("thermo:Cv"), mesh, noCapacity));
    own(Quantity::Cpv, new volScalarField(named("thermo:Cpv"), mesh, noCapacity));
    own(Quantity::gamma, new volScalarField(named("thermo:gamma"), mesh, noNumber));

    IOobject quality(thermo.phasePropertyName("quality"), mesh.time().timeName(), mesh,
                     IOobject::READ_IF_PRESENT, IOobject::AUTO_WRITE);
    const bool hasQuality = quality.typeHeaderOk<volScalarField>(true);
    own(Quantity::quality, new volScalarField(quality, mesh, noNumber));
    start(hasQuality);
}

ThermoFields &ThermoFields::of(const fvPatchScalarField &patchField) {
    const auto *found = dynamic_cast<const ThermoFields *>(&basicThermo::lookupThermo(patchField));
    if (!found) {
        FatalErrorInFunction << patchField.type() << " on patch " << patchField.patch().name()
                             << " needs `thermoType realGasTable;`" << exit(FatalError);
    }
    return const_cast<ThermoFields &>(*found); // OpenFOAM's registry hands out constants only.
}

tmp<scalarField> ThermoFields::at(const Quantity quantity, const Inputs &inputs) const {
    return tmp<scalarField>::New(fluid_.evaluate(inputs)[quantity]);
}

// A run starts from p and T, and from the quality if the start time has that field.
void ThermoFields::start(const bool hasQuality) {
    const fvMesh &mesh = field(Quantity::p).mesh();
    fromTemperature(Place::cells(mesh), hasQuality);
    for (const fvPatch &patch : mesh.boundary()) startPatch(patch, hasQuality);
    startEnergyGradients(field(Quantity::he));
    fluid_.report();
}

void ThermoFields::startPatch(const fvPatch &patch, const bool hasQuality) {
    if (isFixedValue(field(Quantity::T), patch.index())) return updatePatch(patch);
    const Place faces = Place::faces(patch);
    if (patch.coupled()) return fromTemperature(faces, hasQuality);
    const labelList others = copyFromLikeCells(patch, Quantity::T);
    fromTemperature(faces.only(others), hasQuality);
}

void ThermoFields::update() {
    volScalarField &p = field(Quantity::p);
    const Place cells = Place::cells(p.mesh());
    const scalarField &he = cells.of(field(Quantity::he));
    if (fluid_.solver() == Solver::densityBased) {
        fromInputs({RGL_RHO_E, cells.of(solverDensity()), he, cells}, {Quantity::he});
        // The solver does this too, but later. It would then multiply the new p of the patches by
        // a psi that belongs to their old p, which only a perfect gas forgives.
        p.correctBoundaryConditions();
    } else {
        fromInputs({RGL_P_H, cells.of(p), he, cells}, {Quantity::p, Quantity::he});
    }
    for (const fvPatch &patch : p.mesh().boundary()) updatePatch(patch);
    fluid_.report();
}

// OpenFOAM does not tell a psiThermo the density. Only a solver that conserves rho and rhoE has
// one that decides the state; sonicFoam and its like solve for p.
const volScalarField &ThermoFields::solverDensity() const {
    const fvMesh &mesh = field(Quantity::p).mesh();
    if (!mesh.foundObject<volScalarField>("rhoE")) {
        FatalErrorInFunction << "realGasTable cannot serve this solver, which takes psi for rho/p "
                             << "and solves for p. Use rhoCentralFoam, rhoPimpleFoam or "
                             << "rhoSimpleFoam." << exit(FatalError);
    }
    return mesh.lookupObject<volScalarField>("rho");
}

void ThermoFields::updatePatch(const fvPatch &patch) {
    if (patch.size() == 0) return;
    const Place faces = Place::faces(patch);
    if (isA<TotalTemperatureInlet>(field(Quantity::T).boundaryField()[patch.index()])) {
        fromReservoir(patch);
    } else if (isFixedValue(field(Quantity::T), patch.index())) {
        fromTemperature(faces, isFixedValue(field(Quantity::quality), patch.index()));
    } else if (!patch.coupled()) {
        fromEnergy(patch, fromConduction(patch, copyFromLikeCells(patch, Quantity::he)));
    } else if (fluid_.solver() == Solver::densityBased) {
        // The very look-up that the neighbouring processor makes for its cells.
        fromInputs({RGL_RHO_E, faces.of(solverDensity()), faces.of(field(Quantity::he)), faces},
                   {Quantity::p, Quantity::he});
    } else {
        fromEnergy(patch, identity(patch.size()));
    }
}

void ThermoFields::fromTemperature(const Place &place, const bool heedsQuality) {
    const scalarField p(place.pick(field(Quantity::p))), T(place.pick(field(Quantity::T)));
    if (!heedsQuality) return fromInputs({RGL_P_T, p, T, place}, {Quantity::p, Quantity::T});

    const scalarField quality(place.pick(field(Quantity::quality)));
    const boolList needed = needsQuality(table(), p, T, quality, place);
    DynamicList<label> byT, byQuality;
    forAll(needed, i) { (needed[i] ? byQuality : byT).append(place[i]); }
    fromTemperature(place.only(byT), false);
    const Place wet = place.only(byQuality);
    fromInputs(
        {RGL_P_QUALITY, wet.pick(field(Quantity::p))(), wet.pick(field(Quantity::quality))(), wet},
        {Quantity::p});
}

// The flow has come from the reservoir along an isentrope, to the patch's pressure.
void ThermoFields::fromReservoir(const fvPatch &patch) {
    const Place faces = Place::faces(patch);
    Batch reservoir = reservoirStates(*this, patch);
    fromInputs({RGL_P_S, faces.of(field(Quantity::p)), reservoir[RGL_S], faces}, {Quantity::p});
}

// Where heat is conducted, the face's T follows from its cell's by Fourier's law. Its energy, which
// went through the slope Cpv, would swing to and fro across a peak of cp. Returns the other faces:
// those that conduct nothing, and those with saturation between them and their cell.
labelList ThermoFields::fromConduction(const fvPatch &patch, const labelUList &candidates) {
    const Place faces = Place::faces(patch), place = faces.only(candidates);
    const fvPatchScalarField &condition = field(Quantity::T).boundaryField()[patch.index()];
    const scalarField rise(condition.snGrad() / patch.deltaCoeffs(), candidates);
    if (std::count(rise.begin(), rise.end(), 0) == rise.size()) return labelList(candidates);

    const labelList cells(labelUIndList(patch.faceCells(), candidates));
    const scalarField p(place.pick(field(Quantity::p)));
    const scalarField T(scalarField(field(Quantity::T), cells) + rise);
    Batch trial({RGL_QUALITY});
    table().attempt({RGL_P_T, p, T, place}, trial);
    const UList<scalar> quality = trial[RGL_QUALITY];

    DynamicList<label> chosen, chosenFaces, others;
    forAll(candidates, i) {
        const bool sameSide =
            p[i] >= table().data().p_critical || quality[i] == field(Quantity::quality)[cells[i]];
        if (rise[i] != 0 && trial.hasAnswer(i) && sameSide) {
            chosen.append(i);
            chosenFaces.append(candidates[i]);
        } else {
            others.append(candidates[i]);
        }
    }
    fromInputs({RGL_P_T, scalarField(p, chosen), scalarField(T, chosen), faces.only(chosenFaces)},
               {Quantity::p});
    return labelList(std::move(others));
}

void ThermoFields::fromEnergy(const fvPatch &patch, const labelUList &chosen) {
    const Place faces = Place::faces(patch).only(chosen);
    const scalarField p(faces.pick(field(Quantity::p))), he(faces.pick(field(Quantity::he)));
    if (fluid_.solver() == Solver::pressureBased) {
        return fromInputs({RGL_P_H, p, he, faces}, {Quantity::p, Quantity::he});
    }
    const scalarField cellDensity(patch.patchInternalField<scalar>(solverDensity())(), chosen);
    const scalarField h(enthalpyAt(table(), p, he, cellDensity, faces));
    fromInputs({RGL_P_H, p, h, faces}, {Quantity::p, Quantity::he});
}

// A face with its cell's p and `other` has its cell's state, as on an adiabatic wall or a wedge.
// Returns the remaining faces.
labelList ThermoFields::copyFromLikeCells(const fvPatch &patch, const Quantity other) {
    const Place faces = Place::faces(patch);
    const labelUList &cells = patch.faceCells();
    const volScalarField &p = field(Quantity::p), &second = field(other);
    const scalarField &faceP = faces.of(p), &faceSecond = faces.of(second);
    DynamicList<label> alike, theirCells, others;
    forAll(cells, face) {
        if (faceP[face] == p[cells[face]] && faceSecond[face] == second[cells[face]]) {
            alike.append(face);
            theirCells.append(cells[face]);
        } else {
            others.append(face);
        }
    }
    for (const Quantity quantity : allQuantities) {
        if (!fields_[quantity]) continue;
        store(quantity, scalarField(field(quantity).primitiveField(), theirCells),
              faces.only(alike));
    }
    return labelList(std::move(others));
}

// Look the states up, and write every quantity but the given ones.
void ThermoFields::fromInputs(const Inputs &inputs, const std::initializer_list<Quantity> given) {
    const Fluid::States &states = fluid_.evaluate(inputs);
    for (const Quantity quantity : allQuantities) {
        if (!fields_[quantity] || std::count(given.begin(), given.end(), quantity)) continue;
        store(quantity, states[quantity], inputs.place);
    }
}

void ThermoFields::store(const Quantity quantity, const UList<scalar> &values, const Place &place) {
    const bool isTheCases = quantity == Quantity::quality && place.isPatch() &&
                            isFixedValue(field(quantity), place.patchIndex());
    if (!isTheCases) place.store(values, field(quantity));
}

} // namespace realGas
} // namespace Foam
