#pragma once

#include "elements/patch.h"
#include "expression/kernel.h"

#include <unordered_map>

namespace tgm::elements
{
// The fields at one time.
struct State
{
  double time = 0;
  // All local unknowns, and then those of each time derivative.
  std::vector<Array<double>> values = {};
  // Of the reductions in the expressions that will be evaluated.
  std::unordered_map<Expr, Complex, ExprHash, ExprEqual> reductions = {};
};

// Pointwise expressions at a patch's points. On a mesh of complex fields, each has two parts.
class Integrands
{
public:
  // One that `is_repeated` keeps its geometry. It is collective.
  Integrands(Patch patch, const std::vector<Expr> &expressions, Patch::Needs needs,
             bool is_repeated);

  // The results are expression after expression, and part after part. They may be changed.
  using Visitor =
    std::function<void(Range batch, const Patch::Geometry &, std::vector<Array<double>> &results)>;
  void for_each_batch(const State &state, const Visitor &visit);

  Patch patch;

private:
  // One real part of something that the expressions hold.
  struct Leaf
  {
    Expr origin;
    unsigned part;
    Array<double> at_local_points = {}; // of an array or of noise
    Array<double> values = {};          // in the batch
  };

  Expr add_leaf(const Expr &origin, std::vector<Kernel::Argument> &arguments);
  void fill(Leaf &leaf, const State &state, Range batch, const Patch::Geometry &geometry);

  Patch::Needs needs;
  bool is_repeated;
  std::vector<Leaf> leaves;
  std::optional<Kernel> kernel;
  std::vector<Patch::Geometry> geometries;
  std::vector<Array<double>> results;
  Array<double> slope;
};

// One part of values at this rank's own points, with the ghosts. It is collective.
TGM_EXPORT Array<double> at_local_points(const Mesh &mesh, const Array<double> &values,
                                         unsigned width, unsigned part);
} // namespace tgm::elements
