// SPDX-License-Identifier: GPL-3.0-or-later
// The table that a case names, and what happens at a state that it does not hold.
#ifndef realGas_Table_H
#define realGas_Table_H

#include <memory>

#include "Batch.H"
#include "Place.H"

namespace Foam {
namespace realGas {

// The two inputs of a batch of states, and where they lie. It owns nothing.
struct Inputs {
    rgl_pair pair;
    const UList<scalar> &first, &second;
    Place place;
};

class Table {
  public:
    // Read the entries `table` and `outOfRange`, and open the file.
    Table(const dictionary &settings, const Time &runTime);

    const rgl_data_1 &data() const { return *rgl_data_of(table_.get()); }
    bool hasTransport() const;

    // Answer every state, or stop the run. States are clamped if the case asks for it.
    // Returns the largest status.
    int lookUp(const Inputs &inputs, Batch &batch) const;

    // Answer what can be answered. The caller reads the statuses.
    void attempt(const Inputs &inputs, Batch &batch, int options = 0) const;

    // Stop the run, because state i has this problem.
    void stop(const Inputs &inputs, label i, const std::string &problem) const;

  private:
    void describeRange(Ostream &message) const;
    void describeNearest(const Inputs &inputs, label i, Ostream &message) const;

    fileName path_;
    bool clamps_;
    std::unique_ptr<rgl_table, void (*)(rgl_table *)> table_;
};

} // namespace realGas
} // namespace Foam

#endif
