#pragma once

#include "base/array.h"
#include "base/communicator.h"

namespace tgm
{
// The root of the sum over all ranks of |a - b|^2. An empty b stands for zero.
TGM_EXPORT double distance(const Communicator &ranks, const Array<double> &a,
                           const Array<double> &b = {});

// Norms of one field.
struct Discrepancy
{
  double error;
  double size;             // of the better of two solutions
  double largest;          // that it has been
  bool is_passive = false; // as in Field
};

// The worst field's error over its size. Once a field is zero as far as can be told, its error
// counts against the largest that it has been. A passive one may never have been more than the
// others' rounding errors, and then counts against those fields.
double relative_error(const std::vector<Discrepancy> &fields);
} // namespace tgm
