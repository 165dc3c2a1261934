// SPDX-License-Identifier: GPL-3.0-or-later
// Counts of the states whose answers the table does not vouch for.
#ifndef realGas_Tally_H
#define realGas_Tally_H

#include <cstdint>

#include "PstreamReduceOps.H"
#include "Vector2D.H"
#include "messageStream.H"

namespace Foam {
namespace realGas {

class Tally {
  public:
    label clamped = 0, reducedAccuracy = 0;

    // Log the counts of all processors, unless they are zero, and start again.
    void report() {
        Vector2D<label> counts(clamped, reducedAccuracy);
        reduce(counts, sumOp<Vector2D<label>>());
        clampedSinceStart_ += counts.x();
        if (counts.x()) {
            Info << "realGasTable: clamped " << counts.x() << " states; " << clampedSinceStart_
                 << " since the start" << endl;
        }
        if (counts.y())
            Info << "realGasTable: reduced accuracy in " << counts.y() << " states" << endl;
        clamped = reducedAccuracy = 0;
    }

  private:
    int64_t clampedSinceStart_ = 0;
};

} // namespace realGas
} // namespace Foam

#endif
