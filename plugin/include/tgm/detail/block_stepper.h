#pragma once

// Not part of TGM's interface: the compiled half of tgm::Stepper. It sees plain arrays only, so
// one library serves applications built against either of deal.II's libraries.

#include <tgm/grid.h>

#include <functional>
#include <memory>
#include <vector>

namespace tgm::detail
{
struct MeshDescription
{
  unsigned dimension = 1;
  // Cell by cell.
  std::vector<Point> vertices;
  std::vector<std::size_t> cell_dofs;
  // For each degree of freedom, the one that it is constrained to equal, or itself.
  std::vector<std::size_t> masters;
};

using Values = std::vector<double>;
using RightHandSide = std::function<void(double t, const Values &y, Values &result)>;
using LinearMap = std::function<void(const Values &y, Values &result)>;
using Load = std::function<void(double t, Values &result)>;

struct DeclaredTerm
{
  Values shape;
  std::function<double(double)> factor;
};

class BlockStepper
{
public:
  BlockStepper(const MeshDescription &mesh, unsigned n_nodes, double tolerance, unsigned n_threads);
  ~BlockStepper();

  // Either y' = f(t, y), or sum of matrices[n] y^(n) = load(t).
  void learn(const RightHandSide &f, double time);
  void learn(const std::vector<LinearMap> &matrices, Load load);
  bool has_learnt() const;

  void declare_source(std::vector<DeclaredTerm> terms);

  // `f` is empty in the matrix form. `y` is the solution and its lower time derivatives.
  void step(const RightHandSide &f, double t, double dt, std::vector<Values> &y);

  double residual() const;

private:
  class Implementation;
  std::unique_ptr<Implementation> implementation;
};
} // namespace tgm::detail
