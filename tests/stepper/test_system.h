#pragma once

#include "dense_system.h"

#include <tgm/stepper.h>

#include <deal.II/fe/fe_q.h>

#include <gtest/gtest.h>

namespace tgm::testing
{
enum class Cells
{
  uniform,
  graded,
  distorted,
  ball,
  simplices,
  locally_refined,
  mixed_degrees
};

struct Variant
{
  /// A letter per face: periodic, Dirichlet, Neumann, Dirichlet for the first component only, or
  /// Dirichlet on half of the face.
  std::string faces = "pppppp";
  Cells cells = Cells::uniform;
  bool lumped = false;
  /// Otherwise the flow is along the periodic axes only.
  bool flows_into_walls = false;
  /// Otherwise a reaction couples the components.
  bool coupled_by_x_derivative = false;
  double diffusion = 0.05;
  /// The amplitudes of coefficients that vary in space.
  double diffusion_ripple = 0;
  double reaction_ripple = 0;
};

/// Advection, diffusion and reaction, none of it symmetric, with boundary values that are not zero,
/// on a randomly numbered box with unequal sides.
template <int dim>
class TestSystem : public DenseSystem
{
public:
  TestSystem(const dealii::FiniteElement<dim> &fe, const std::vector<unsigned> &n_cells,
             Variant variant = {});

  /// With the boundary values times `factor`.
  dealii::AffineConstraints<double> make_constraints(double factor) const;

  /// The error of a stepper in its plainest use.
  template <typename VectorType>
  double stepper_error(Stepper<VectorType> &stepper, const VectorType &layout) const
  {
    stepper.reinit(dof_handler, constraints, f<VectorType>());
    return error_of_steps(layout, [&](double t, double dt, VectorType &y)
                          { return stepper.evolve_one_time_step(f<VectorType>(), t, dt, y); });
  }

  dealii::Triangulation<dim> mesh;
  dealii::DoFHandler<dim> dof_handler;
  dealii::AffineConstraints<double> constraints;

private:
  void make_mesh(const std::vector<unsigned> &n_cells);
  void add_couplings(dealii::AffineConstraints<double> &lines) const;
  void add_cell_terms();
  void add_fluxes();
  void condense();

  Variant variant;
  dealii::Tensor<1, dim> sides, velocity;
};

/// The system for tests in which the element does not matter.
inline TestSystem<2> plain_system(const Variant &variant = {})
{
  return {dealii::FE_Q<2>(2), {4, 3}, variant};
}

inline StepperOptions on_path(Path path)
{
  StepperOptions options;
  options.path = path;
  return options;
}

/// Expects an exception whose message holds the cause.
template <typename Error = InputError>
void expect_error(const std::string &cause, const std::function<void()> &action)
{
  try
  {
    action();
    ADD_FAILURE() << "Accepted, though: " << cause;
  }
  catch (const Error &error)
  {
    EXPECT_PRED_FORMAT2(::testing::IsSubstring, cause, error.what());
  }
}

/// Those that need no inverse and no entries.
constexpr std::array<Path, 2> both_paths = {Path::transform, Path::krylov};
} // namespace tgm::testing

// Compiled once, in test_system.cc.
extern template class tgm::Stepper<dealii::Vector<double>>;
