// SPDX-License-Identifier: GPL-3.0-or-later
// Counts of the states whose answers the table does not vouch for.
#ifndef realGas_Tally_H
#define realGas_Tally_H

#include <cstdint>

#include "Place.H"
#include "PstreamReduceOps.H"
#include "Vector2D.H"
#include "messageStream.H"

namespace Foam {
namespace realGas {

class Tally {
  public:
    // A coupled patch only repeats the states of cells, which are counted where they lie.
    void add(const Place &place, const label clamped, const label reducedAccuracy) {
        if (place.isCoupled()) return;
        clamped_ += clamped;
        reducedAccuracy_ += reducedAccuracy;
    }

    // Log the counts of all processors, unless they are zero, and start again.
    void report() {
        Vector2D<label> counts(clamped_, reducedAccuracy_);
        reduce(counts, sumOp<Vector2D<label>>());
        clampedSinceStart_ += counts.x();
        if (counts.x()) {
            Info << "realGasTable: clamped " << counts.x() << " states; " << clampedSinceStart_
                 << " since the start" << endl;
        }
        if (counts.y())
            Info << "realGasTable: reduced accuracy in " << counts.y() << " states" << endl;
        clamped_ = reducedAccuracy_ = 0;
    }

  private:
    label clamped_ = 0, reducedAccuracy_ = 0;
    int64_t clampedSinceStart_ = 0;
};

} // namespace realGas
} // namespace Foam

#endif
