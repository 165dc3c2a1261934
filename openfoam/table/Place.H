// SPDX-License-Identifier: GPL-3.0-or-later
// Where in the mesh the states of a batch lie.
#ifndef realGas_Place_H
#define realGas_Place_H

#include "fvMesh.H"
#include "volFields.H"

namespace Foam {
namespace realGas {

// All cells, or all faces of one patch, or a subset of either. It owns nothing.
class Place {
  public:
    static Place cells(const fvMesh &mesh) { return Place(mesh, noPatch); }
    static Place faces(const fvPatch &patch) {
        return Place(patch.boundaryMesh().mesh(), patch.index());
    }

    // The same cells or patch, but only these of its cells or faces.
    Place only(const labelUList &subset) const {
        Place part(*this);
        part.subset_ = &subset;
        return part;
    }

    bool isPatch() const { return patch_ != noPatch; }
    bool isCoupled() const { return isPatch() && mesh_.boundary()[patch_].coupled(); }
    label patchIndex() const { return patch_; }

    // The number of the cell or face at which state i lies.
    label operator[](const label i) const { return subset_ ? (*subset_)[i] : i; }

    // The values of all cells, or of the whole patch. This ignores the subset.
    const scalarField &of(const volScalarField &field) const {
        if (isPatch()) return field.boundaryField()[patch_];
        return field.primitiveField();
    }

    // One value for each state.
    tmp<scalarField> pick(const volScalarField &field) const {
        if (subset_) return tmp<scalarField>::New(of(field), *subset_);
        return tmp<scalarField>::New(of(field));
    }

    // Write one value for each state into a field, whatever its boundary condition.
    void store(const UList<scalar> &values, volScalarField &field) const {
        scalarField &target =
            isPatch() ? field.boundaryFieldRef()[patch_] : field.primitiveFieldRef();
        if (subset_) target.rmap(values, *subset_);
        else std::copy(values.begin(), values.end(), target.begin());
    }

    // Name the cell or face of state i, for a message.
    void describe(const label i, Ostream &message) const {
        const label index = (*this)[i];
        if (isPatch()) {
            const fvPatch &patch = mesh_.boundary()[patch_];
            message << "face " << index << " of patch " << patch.name() << ", at "
                    << patch.Cf()[index];
        } else {
            message << "cell " << index << ", at " << mesh_.C()[index];
        }
        if (Pstream::parRun()) message << " on processor " << Pstream::myProcNo();
        message << ", at time " << mesh_.time().timeName();
    }

  private:
    static constexpr label noPatch = -1;

    Place(const fvMesh &mesh, const label patch) : mesh_(mesh), patch_(patch) {}

    const fvMesh &mesh_;
    label patch_;
    const labelUList *subset_ = nullptr;
};

} // namespace realGas
} // namespace Foam

#endif
