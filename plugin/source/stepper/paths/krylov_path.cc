#include "base/text.h"
#include "green/companion.h"
#include "krylov/conjugate_gradients.h"
#include "krylov/propagator.h"
#include "stepper/paths/path.h"

namespace tgm::stepper
{
namespace
{
Entries stack(const State &parts)
{
  Entries all;
  for (const Entries &part : parts)
    all.insert(all.end(), part.begin(), part.end());
  return all;
}

void unstack(const Entries &all, State &parts)
{
  const std::size_t n = all.size() / parts.size();
  for (std::size_t k = 0; k < parts.size(); ++k)
    parts[k].assign(all.begin() + k * n, all.begin() + (k + 1) * n);
}

// The first-order form of a matrix equation, on the stacked state.
class StackedSystem
{
public:
  StackedSystem(const Matrices &matrices, LinearMap given_solver, double tolerance)
    : matrices(matrices), components(matrices.back()->components().stacked(matrices.size() - 1)),
      parts(matrices.size() - 1)
  {
    const ProbedOperator &leading = *matrices.back();
    const bool is_given = bool(given_solver);
    solver = is_given ? std::move(given_solver) : conjugate_gradients(leading);
    const Entries probe = leading.components().random();
    Entries difference;
    leading.apply(probe, difference);
    std::string fault;
    try
    {
      solve(difference);
      add_scaled(difference, -1, probe);
      if (const double error = leading.components().norm(difference);
          !(error <= noise_margin * tolerance))
        fault = "A solve was off by a relative " + rounded_text(error, 2) + ".";
    }
    catch (const NotConverged &failure)
    {
      fault = failure.what();
    }
    if (!fault.empty())
      throw InputError(
        "The matrix of the highest time derivative is singular, or " +
        std::string(is_given ? "the solver does not invert it without its constrained rows and "
                               "columns"
                             : "it is not symmetric and definite, and needs a solver of its own") +
        ". " + fault);
    jacobian.emplace(
      components, [this](const Entries &y, Entries &result) { apply(y, result); }, tolerance,
      "The solver for the leading matrix");
  }

  void solve(Entries &load)
  {
    solver(load, solution);
    load.swap(solution);
  }

  std::optional<ProbedOperator> jacobian;

private:
  void apply(const Entries &y, Entries &result)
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
    result.resize(y.size());
    const auto set = [&](unsigned part, const Entries &rate)
    { std::copy(rate.begin(), rate.end(), result.begin() + part * rate.size()); };
    form.for_each_rate([&](unsigned part, unsigned next) { set(part, parts[next]); },
                       [&](unsigned part, unsigned /*unknown*/) { set(part, force); });
  }

  const Matrices &matrices;
  Components components;
  LinearMap solver;
  State parts;
  Companion form{{static_cast<unsigned>(parts.size())}};
  Entries force, product, solution;
};

class KrylovPath : public Propagator
{
public:
  KrylovPath(const ProbedOperator &jacobian, std::unique_ptr<StackedSystem> stacked,
             const StepperOptions &options)
    : stacked(std::move(stacked)), jacobian(jacobian),
      arnoldi(jacobian, options.krylov_tolerance, options.max_basis_size)
  {
  }

  void prepare(Tableau given_tableau, Source given_source) override
  {
    tableau = std::move(given_tableau);
    source = std::move(given_source);
    for (detail::DeclaredTerm &term : source.products)
      solve_leading(term.shape);
  }

  void advance(double t, double dt, State &y) override
  {
    Entries all = stack(y);
    krylov::advance(
      arnoldi, tableau,
      [&](double time, const Entries &stage)
      {
        unstack(stage, y);
        Entries rate(y[0].size(), 0.);
        if (source.rest)
        {
          source.rest(time, y, rate);
          solve_leading(rate);
        }
        for (const detail::DeclaredTerm &term : source.products)
          add_scaled(rate, term.factor(time), term.shape);
        rate.insert(rate.begin(), stage.size() - rate.size(), 0.);
        return rate;
      },
      t, {dt, t + dt}, all);
    unstack(all, y);
  }

  double apply_jacobian(const Entries &y, Entries &result) const override
  {
    jacobian.apply(y, result);
    return 0;
  }

  void solve_leading(Entries &load) override
  {
    if (stacked)
      stacked->solve(load);
  }

  void describe(StepperStatus &report) const override
  {
    report.path = Path::krylov;
    report.residual = std::max(report.residual, jacobian.noise());
    report.n_substeps = arnoldi.n_substeps();
  }

private:
  std::unique_ptr<StackedSystem> stacked;
  const ProbedOperator &jacobian;
  Arnoldi arnoldi;
  Tableau tableau;
  Source source;
};
} // namespace

std::unique_ptr<Propagator> make_krylov_path(const ProbedOperator &jacobian,
                                             const StepperOptions &options)
{
  return std::make_unique<KrylovPath>(jacobian, nullptr, options);
}

std::unique_ptr<Propagator> make_krylov_path(const Matrices &matrices, LinearMap solver,
                                             const StepperOptions &options)
{
  auto stacked =
    std::make_unique<StackedSystem>(matrices, std::move(solver), options.check_tolerance);
  const ProbedOperator &jacobian = *stacked->jacobian;
  return std::make_unique<KrylovPath>(jacobian, std::move(stacked), options);
}
} // namespace tgm::stepper
