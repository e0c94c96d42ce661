#pragma once

#include "evaluation/gatherer.h"
#include "evaluation/padded_slab.h"
#include "expression/expression.h"

namespace tgm
{
// dx(a*dx(u)) at the point j, as the sum over r = +-1, ..., +-8 of
//   c_r |r| (u_{j+r} - u_j) / (h^2 R_{j,r}),
// where c_r is the central stencil of order 16 for u_xx, and R_{j,r} adds up the means of 1/a over
// the links between the two points. A steady flux is exact, wherever a jumps. The sum is symmetric,
// and adds no energy at any contrast, since c_1 exceeds the sum of r^2 |c_r| over the even r.
class PairFluxes final : public Gatherer
{
public:
  // The node is an Op::pair_fluxes, and the parity that of u.
  PairFluxes(const Space &space, const Node &node, Parity parity);

  void add(const double *values, Range lines) override;
  void finish() override;
  void fill(double *values, Range lines) const override;

private:
  PaddedSlab padded;
  unsigned axis;
  Parity parity;
  std::size_t line_values;
  // c_r r / h^2, from r = 1.
  std::array<double, PaddedSlab::reach> weights{};
  // Both are padded. A link has the place of the point at which it starts.
  Array<double> u, resistances;
};

// The value at the point before or after each along an axis. Unless that wraps around, an end keeps
// its own. It is collective.
Array<double> at_neighbours(const Array<double> &values, const Grid &grid, unsigned axis, int step,
                            bool wraps, const Communicator &ranks);
} // namespace tgm
