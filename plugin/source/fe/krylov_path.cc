#include "base/text.h"
#include "fe/conjugate_gradients.h"
#include "fe/krylov.h"
#include "fe/propagator.h"

#include <tgm/exceptions.h>

#include <map>

namespace tgm::fe
{
namespace
{
Values stack(const State &parts)
{
  Values all;
  for (const Values &part : parts)
    all.insert(all.end(), part.begin(), part.end());
  return all;
}

void unstack(const Values &all, State &parts)
{
  const std::size_t n = all.size() / parts.size();
  for (std::size_t k = 0; k < parts.size(); ++k)
    parts[k].assign(all.begin() + k * n, all.begin() + (k + 1) * n);
}

// The first-order form of a matrix equation, on the stacked state.
class Companion
{
public:
  Companion(const Matrices &matrices, LinearMap given_solver, double tolerance)
    : matrices(matrices), fields(matrices.back()->fields().stacked(matrices.size() - 1)),
      parts(matrices.size() - 1)
  {
    const AffineMap &leading = *matrices.back();
    const bool is_given = bool(given_solver);
    solver = is_given ? std::move(given_solver) : conjugate_gradients(leading);
    const Values probe = leading.fields().random();
    Values difference;
    leading.apply(probe, difference);
    solve(difference);
    add_scaled(difference, -1, probe);
    if (const double error = leading.fields().norm(difference);
        !(error <= noise_margin * tolerance))
      throw InputError(
        "The matrix of the highest time derivative is singular, or " +
        std::string(is_given ? "the solver does not invert it without its constrained rows and "
                               "columns"
                             : "it is not symmetric and definite, and needs a solver of its own") +
        ": a solve was off by a relative " + rounded_text(error, 2) + ".");
    jacobian.emplace(
      fields, [this](const Values &y, Values &result) { apply(y, result); }, tolerance,
      "The solver for the leading matrix");
  }

  void solve(Values &load)
  {
    solver(load, solution);
    load.swap(solution);
  }

  std::optional<AffineMap> jacobian;

private:
  void apply(const Values &y, Values &result)
  {
    unstack(y, parts);
    force.assign(parts[0].size(), 0.);
    for (std::size_t n = 0; n < parts.size(); ++n)
      if (matrices[n])
      {
        matrices[n]->apply(parts[n], product);
        add_scaled(force, -1, product);
      }
    solve(force);
    result.assign(y.begin() + force.size(), y.end());
    result.insert(result.end(), force.begin(), force.end());
  }

  const Matrices &matrices;
  Fields fields;
  LinearMap solver;
  State parts;
  Values force, product, solution;
};

class KrylovPath : public Propagator
{
public:
  KrylovPath(const AffineMap &jacobian, std::unique_ptr<Companion> companion,
             const StepperOptions &options)
    : companion(std::move(companion)), jacobian(jacobian),
      krylov(jacobian, options.krylov_tolerance, options.max_basis_size)
  {
  }

  void prepare(Tableau given_tableau, const std::vector<Values> &given_shapes) override
  {
    tableau = std::move(given_tableau);
    shapes = given_shapes;
    for (Values &shape : shapes)
      solve_leading(shape);
  }

  void advance(const Sampler &sampler, double t, double dt, State &y) override
  {
    const Values start = stack(y);
    std::vector<Values> samples;
    Sample sample;
    for (std::size_t j = 0; j < tableau.result.samples.size(); ++j)
    {
      if (j > 0 && !tableau.stages.empty())
        unstack(evaluate(tableau.stages[j - 1], dt, start, samples), y);
      sampler(t + tableau.nodes[j] * dt, y, sample);
      samples.push_back(to_rate(sample, y[0].size(), start.size()));
    }
    unstack(evaluate(tableau.result, dt, start, samples), y);
  }

  double apply_jacobian(const Values &y, Values &result) const override
  {
    jacobian.apply(y, result);
    return 0;
  }

  void solve_leading(Values &load) override
  {
    if (companion)
      companion->solve(load);
  }

  void describe(detail::Report &report) const override
  {
    report.path = Path::krylov;
    report.residual = std::max(report.residual, jacobian.noise());
    report.n_substeps = krylov.n_substeps();
  }

private:
  // What a sample adds to the rate of the stacked state.
  Values to_rate(const Sample &sample, std::size_t part_size, std::size_t size)
  {
    Values rate(part_size, 0.);
    if (sample.has_rest)
      solve_leading(rate = sample.rest);
    for (std::size_t k = 0; k < shapes.size(); ++k)
      add_scaled(rate, sample.factors[k], shapes[k]);
    rate.insert(rate.begin(), size - part_size, 0.);
    return rate;
  }

  // The parts of a row that share a scale make one sum of phi-functions.
  Values evaluate(const Tableau::Row &row, double dt, const Values &y,
                  const std::vector<Values> &samples)
  {
    std::map<double, std::vector<Values>> sums;
    const auto add = [&](const Weight &weight, double factor, const Values &vector)
    {
      for (const Weight::Part &part : weight.parts)
      {
        std::vector<Values> &b = sums[part.scale];
        if (b.size() <= part.order)
          b.resize(part.order + 1, Values(y.size(), 0.));
        add_scaled(b[part.order], factor * static_cast<double>(part.coefficient), vector);
      }
    };
    add(row.state, 1, y);
    for (std::size_t j = 0; j < row.samples.size(); ++j)
      add(row.samples[j], dt, samples[j]);
    Values total;
    for (auto &[scale, b] : sums)
      add_scaled(total, 1, krylov.phi_sum(scale * dt, std::move(b), y));
    return total;
  }

  std::unique_ptr<Companion> companion;
  const AffineMap &jacobian;
  Krylov krylov;
  Tableau tableau;
  std::vector<Values> shapes;
};
} // namespace

std::unique_ptr<Propagator> make_krylov_path(const AffineMap &jacobian,
                                             const StepperOptions &options)
{
  return std::make_unique<KrylovPath>(jacobian, nullptr, options);
}

std::unique_ptr<Propagator> make_krylov_path(const Matrices &matrices, LinearMap solver,
                                             const StepperOptions &options)
{
  auto companion =
    std::make_unique<Companion>(matrices, std::move(solver), options.check_tolerance);
  const AffineMap &jacobian = *companion->jacobian;
  return std::make_unique<KrylovPath>(jacobian, std::move(companion), options);
}
} // namespace tgm::fe
