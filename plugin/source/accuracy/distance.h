#pragma once

#include "base/array.h"
#include "base/communicator.h"

namespace tgm
{
// The root of the sum over all ranks of |a - b|^2. An empty b stands for zero.
double distance(const Communicator &ranks, const Array<double> &a, const Array<double> &b = {});

// Norms of one field.
struct Discrepancy
{
  double error;
  double size;    // of the better of two solutions
  double largest; // that it has been
};

// The worst field's error over its size. Once a field is zero as far as can be told, its error
// counts against the largest that any field has been.
double relative_error(const std::vector<Discrepancy> &fields);
} // namespace tgm
