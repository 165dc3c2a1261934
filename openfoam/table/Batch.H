// SPDX-License-Identifier: GPL-3.0-or-later
// The answers of one batch call to the kernel.
#ifndef realGas_Batch_H
#define realGas_Batch_H

#include <algorithm>
#include <type_traits>
#include <vector>

#include "DynamicList.H"
#include "realgas_lut.h"
#include "scalarField.H"

namespace Foam {
namespace realGas {

static_assert(std::is_same<scalar, double>::value, "the kernel needs OpenFOAM in double precision");

// One column for each property, and a status for each state. Its memory serves call after call.
class Batch {
  public:
    explicit Batch(std::vector<int> properties) : properties_(std::move(properties)) {}

    // Look up these states. Returns the largest status.
    int fill(const rgl_table *table, const rgl_pair pair, const UList<scalar> &first,
             const UList<scalar> &second, const int options) {
        statuses_.resize(first.size());
        values_.resize(statuses_.size() * properties_.size());
        if (first.empty()) return RGL_OK;
        return rgl_states(table, pair, statuses_.size(), first.cdata(), second.cdata(),
                          int(properties_.size()), properties_.data(), values_.data(),
                          statuses_.data(), nullptr, options);
    }

    label size() const { return label(statuses_.size()); }
    const std::vector<int> &properties() const { return properties_; }

    int status(const label i) const { return statuses_[i]; }
    bool hasAnswer(const label i) const { return status(i) < RGL_OUT_OF_RANGE; }
    label count(const rgl_status status) const {
        return label(std::count(statuses_.begin(), statuses_.end(), status));
    }

    // Make state i that of another batch, which has the same properties.
    void copyState(const label i, const Batch &other, const label from) {
        statuses_[i] = other.statuses_[from];
        for (size_t column = 0; column < properties_.size(); ++column) {
            values_[column * size() + i] = other.values_[column * other.size() + from];
        }
    }

    // The states without an answer.
    labelList unanswered() const {
        DynamicList<label> found;
        for (label i = 0; i < size(); ++i) {
            if (!hasAnswer(i)) found.append(i);
        }
        return labelList(std::move(found));
    }

    // A view of the column of a property that was asked for.
    UList<scalar> operator[](const int property) {
        const auto found = std::find(properties_.begin(), properties_.end(), property);
        if (found == properties_.end()) {
            FatalErrorInFunction << "The batch lacks property " << property << abort(FatalError);
        }
        return UList<scalar>(values_.data() + (found - properties_.begin()) * size(), size());
    }

  private:
    std::vector<int> properties_;
    std::vector<double> values_;
    std::vector<signed char> statuses_;
};

} // namespace realGas
} // namespace Foam

#endif
