#pragma once

#include "mesh/algebra.h"

#include <tgm/stepper.h>

namespace tgm::mesh
{
// By tgm::Stepper, as any application would use it.
template <typename Algebra>
class StepperMarcher final : public Marcher
{
  using Vector = typename Algebra::Vector;

public:
  StepperMarcher(Unknowns given, const SemiDiscrete &equation, const MarcherOptions &options)
    : unknowns(std::move(given)), equation(equation), layout(Algebra::vector(unknowns)),
      matrices(unknowns, equation), stepper(options.stepper)
  {
    std::vector<typename Stepper<Vector>::MatrixPointer> pointers;
    for (unsigned n = 0; n <= equation.order(); ++n)
      pointers.emplace_back(matrices[n]);
    std::function<Vector(double)> load;
    if (equation.add_other_load)
      load = [this](double time)
      { return filled([&](double *values) { add_load(this->equation, time, {}, values); }); };
    std::visit(
      [&](const auto *handler) {
        stepper.reinit_matrices(*handler, constraints_at(options.start_time), pointers, layout,
                                load);
      },
      unknowns.handler);
    if (!load && !equation.terms.empty())
    {
      std::vector<typename Stepper<Vector>::SourceTerm> terms;
      for (const SemiDiscrete::Term &term : equation.terms)
        terms.push_back({vector_of(term.shape), term.factor});
      stepper.declare_source(terms);
    }
    if (equation.fixed_values_vary)
      stepper.set_boundary_values([this](double time) { return constraints_at(time); });
    if (equation.add_nonlinear)
      stepper.set_nonlinear_term_with_derivatives([this](double time, const std::vector<Vector> &y)
                                                  { return nonlinear_term(time, y); });
  }

  std::vector<State> evolve(const State &from, double t, const std::vector<double> &times) override
  {
    std::vector<Vector> y;
    for (const Array<double> &values : from)
      y.push_back(vector_of(values));
    // Initial values and events need not respect the boundary's.
    set_fixed(equation, equation.fixed_values(t, 0), y[0].begin());
    std::vector<State> states;
    const auto keep = [&](double /*time*/, const std::vector<Vector> &reached)
    {
      State &state = states.emplace_back();
      for (const Vector &vector : reached)
        state.emplace_back(vector.begin(), vector.end());
    };
    if (times.size() > 1)
      stepper.evolve_through(times, t, y, keep);
    else
      keep(stepper.evolve_one_time_step(t, times[0] - t, y), y);
    return states;
  }

  const StepperStatus &status() const override { return stepper.get_status(); }

private:
  template <typename Fill>
  Vector filled(const Fill &fill) const
  {
    Vector vector = layout;
    fill(vector.begin());
    return vector;
  }

  Vector vector_of(const Array<double> &given) const
  {
    return filled([&](double *values) { std::copy(given.begin(), given.end(), values); });
  }

  Vector nonlinear_term(double time, const std::vector<Vector> &y) const
  {
    std::vector<const double *> pointers;
    pointers.reserve(y.size());
    for (const Vector &vector : y)
      pointers.push_back(vector.begin());
    return filled([&](double *values) { equation.add_nonlinear(time, pointers, values); });
  }

  dealii::AffineConstraints<double> constraints_at(double time) const
  {
    const std::vector<double> values = equation.fixed_values(time, 0);
    dealii::AffineConstraints<double> constraints;
    detail::keep_lines_of(unknowns.partitioner->locally_owned_range(), constraints);
    for (std::size_t k = 0; k < values.size(); ++k)
    {
      const auto unknown = unknowns.partitioner->local_to_global(equation.fixed[k]);
      constraints.add_line(unknown);
      constraints.set_inhomogeneity(unknown, values[k]);
    }
    constraints.close();
    return constraints;
  }

  Unknowns unknowns;
  const SemiDiscrete &equation;
  const Vector layout;
  Matrices<Algebra> matrices;
  Stepper<Vector> stepper;
};
} // namespace tgm::mesh
