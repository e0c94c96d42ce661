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
    tiny // distorted, and refined six times at the centre
  };
  enum class Kind
  {
    heat,       // u_t - lap u = bump cos(2 pi t) to t = 1, from its periodic solution
    convection, // the same in a flow
    rough,      // the heat equation from the indicator function of a disc
    wave        // u_tt - lap u = bump pulse(t) to t = 4, from rest, with a diagonal mass
  };

  unsigned dimension, n_cells;
  Cells cells;
  Kind kind;
  unsigned n_outputs = 1;
};

// M y' + K y = factor(t) load or M y'' + K y = factor(t) load, with FE_Q(2) between walls.
class Problem
{
public:
  explicit Problem(const Setting &setting);

  bool is_wave() const { return setting.kind == Setting::Kind::wave; }
  double end() const { return is_wave() ? 4 : 1; }
  double factor(double t) const;

  // The largest relative L2 error among the frames.
  double error(const Frames &frames) const;

  // With the source declared, in one call with a tolerance or else in equal steps.
  Frames by_tgm(const StepperOptions &options, unsigned n_steps, StepperStatus *status = nullptr,
                const std::function<void()> &before_end = {}) const;
  void reinit(Stepper<Vector> &stepper, const Stepper<Vector>::Function &f) const;

  const Setting setting;
  dealii::AffineConstraints<double> constraints;
  dealii::SparsityPattern pattern, diagonal_pattern;
  Matrix M, K;
  Vector load, initial;

private:
  template <int dim>
  void assemble(dealii::Triangulation<dim> &mesh, dealii::DoFHandler<dim> &dofs);
  void find_periodic_solution();

  dealii::Triangulation<2> square;
  dealii::Triangulation<3> cube;
  dealii::DoFHandler<2> square_dofs;
  dealii::DoFHandler<3> cube_dofs;
  Frames exact;
};
} // namespace tgm::benchmark

extern template class tgm::Stepper<dealii::Vector<double>>;
