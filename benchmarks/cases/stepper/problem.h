#pragma once

#include <tgm/stepper.h>

#include <deal.II/lac/sparse_matrix.h>
#include <deal.II/lac/vector.h>

namespace tgm::benchmark
{
using Vector = dealii::Vector<double>;
using Matrix = dealii::SparseMatrix<double>;
// The solution at equally spaced times, of which the last is the end.
using Frames = std::vector<Vector>;

struct Setting
{
  enum class Cells
  {
    uniform,
    distorted,
    tiny,     // distorted, and refined six times at the centre
    disc,     // the unit disc, refined n_cells times
    following // refined twice around the spot, anew in each of n_legs parts of the time
  };
  enum class Kind
  {
    heat,       // u_t - lap u = bump cos(2 pi t) to t = 1, from its periodic solution
    convection, // the same in a flow
    rough,      // the heat equation from the indicator function of a disc
    pulsed,     // the heat equation with bump sin^4(2 pi t), from rest
    laser,      // the same with a spot that goes round a circle
    allen_cahn, // u_t - 0.04^2 lap u = u - u^3 to t = 20, from a flower, with no walls
    fisher,     // u_t - 0.04^2 lap u = u - u^2 to t = 5, from a bump, with no walls
    wave        // u_tt - lap u = bump pulse(t) to t = 4, from rest, with a diagonal mass
  };
  static constexpr unsigned n_legs = 20;

  unsigned dimension, n_cells;
  Cells cells;
  Kind kind;
  unsigned n_outputs = 1;
  // With matrices that only multiply, and a cycle of algebraic multigrid. Otherwise with a
  // factorisation.
  bool has_multigrid = false;
  unsigned degree = has_multigrid ? 1 : 2;
};

// M y' + K y = source(t, y) or M y'' + K y = source(t, y), on one mesh.
class Problem
{
public:
  explicit Problem(const Setting &setting, unsigned leg = 0);

  bool is_wave() const { return setting.kind == Setting::Kind::wave; }
  bool is_fisher() const { return setting.kind == Setting::Kind::fisher; }
  bool reacts() const { return setting.kind == Setting::Kind::allen_cahn || is_fisher(); }
  double duration() const { return end - start; }

  Vector source(double t, const Vector &y) const;
  // Unless it reacts or the spot moves, the source is this times `load`.
  double factor(double t) const;
  // The diagonal of the source's Jacobian.
  double reaction_rate(unsigned i, double y) const;

  double norm(Vector y) const;
  // A solution on another problem's mesh, on this one.
  Vector take_over(const Problem &other, Vector y) const;
  // For the kinds heat and convection.
  Frames periodic_solution() const;

  // In one call from y, with the source declared where it is a product.
  Frames by_tgm(const StepperOptions &options, const Vector &y, StepperStatus *status = nullptr,
                const std::function<void()> &before_end = {}) const;
  void reinit(Stepper<Vector> &stepper, const Stepper<Vector>::Function &f) const;

  const Setting setting;
  double start = 0, end = 1;
  dealii::AffineConstraints<double> constraints;
  dealii::SparsityPattern pattern, diagonal_pattern;
  Matrix M, K;
  Vector load, initial;

private:
  template <int dim>
  void make_mesh(dealii::Triangulation<dim> &mesh) const;
  template <int dim>
  void assemble(dealii::Triangulation<dim> &mesh, dealii::DoFHandler<dim> &dofs);
  dealii::Point<3> spot(double t) const;

  dealii::Triangulation<2> square;
  dealii::Triangulation<3> cube;
  dealii::DoFHandler<2> square_dofs;
  dealii::DoFHandler<3> cube_dofs;
  // The mass's row sums, and the support points.
  Vector lumped;
  std::vector<dealii::Point<3>> points;
};
} // namespace tgm::benchmark

extern template class tgm::Stepper<dealii::Vector<double>>;
