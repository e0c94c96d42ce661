#include "krylov/galerkin.h"
#include "stepper/paths/path.h"

namespace tgm::stepper
{
namespace
{
Entries stack(State parts)
{
  Entries all = std::move(parts[0]);
  for (std::size_t k = 1; k < parts.size(); ++k)
    all.insert(all.end(), parts[k].begin(), parts[k].end());
  return all;
}

void unstack(const Entries &all, State &parts)
{
  const std::size_t n = all.size() / parts.size();
  for (std::size_t k = 0; k < parts.size(); ++k)
    parts[k].assign(all.begin() + k * n, all.begin() + (k + 1) * n);
}

class KrylovPaths : public Propagator
{
public:
  KrylovPaths(LinearSystem &system, std::string obstacle, const StepperOptions &options,
              Journal &journal)
    : system(system), obstacle(std::move(obstacle)), options(options), journal(journal),
      scheme(exponential_scheme(options.nonlinear_scheme)), oscillates(system.oscillates())
  {
    // As for a few short steps. The first one decides.
    const auto [of_polynomial, of_rational] = expected_costs(0, options.krylov_tolerance);
    const bool is_available = system.lack_of_resolvent().empty();
    if (demands_solves() || (options.path != Path::krylov && is_available &&
                             8 * of_rational + system.costs().shift < 8 * of_polynomial))
      take(Path::rational, cheaper);
    else if (options.path != Path::krylov && is_available)
      note(Path::krylov, "");
    else
      take(Path::krylov, "");
  }

  double follow(const PolynomialSource &source, double /*t*/, double dt, Accuracy accuracy,
                const Outputs &outputs, State &y) override
  {
    const Entries reference =
      accuracy.reference != nullptr ? stack(*accuracy.reference) : Entries();
    Leg leg{dt,
            source,
            accuracy.tolerance,
            accuracy.reference != nullptr ? &reference : nullptr,
            outputs.fractions,
            [&](std::size_t index, const Entries &all)
            {
              State seen(y.size());
              unstack(all, seen);
              outputs.observe(index, seen);
            },
            least_size(options)};
    return run(dt, accuracy.tolerance, 1, y,
               [&](Exponential &method, Entries &all)
               {
                 if (path == Path::rational)
                   return for_linear_leg(leg).follow(leg, all);
                 for (std::size_t k = 0; k < source.terms.size(); ++k)
                   leg.source.terms[k].shape =
                     rates.get(source.terms[k].shape,
                               [&](Entries shape)
                               {
                                 system.solve_leading(shape);
                                 return std::make_shared<const Entries>(std::move(shape));
                               });
                 return method.follow(leg, all);
               });
  }

  double advance(const StageSource &sample, double t, double dt, double tolerance,
                 State &y) override
  {
    const auto source = [&](double time, const Entries &stage)
    {
      Entries values;
      unstack(stage, y);
      sample(time, y, values);
      if (path == Path::krylov)
        system.solve_leading(values);
      return values;
    };
    return run(dt, tolerance, double(scheme.nodes.size()), y,
               [&](Exponential &method, Entries &all)
               {
                 return krylov::advance(method, scheme, tolerance, least_size(options), source, t,
                                        {dt, t + dt}, all);
               });
  }

  unsigned highest_degree() const override { return 16; }

  double apply_jacobian(const Entries &y, Entries &result) override
  {
    system.jacobian().apply(y, result);
    return 0;
  }

  void solve_leading(Entries &load) override { system.solve_leading(load); }

  // What the Krylov path would have cost adds up from call to call, until it outweighs the set-up.
  LinearSystem *system_for_many_steps(double span) override
  {
    const std::string lack = rational.fault.empty() ? system.lack_of_resolvent() : rational.fault;
    if (options.path == Path::multistep && !lack.empty())
      throw InputError(
        "AdditionalData::path demands the multistep path, which needs shifted solves. " + lack);
    if (!lack.empty() || (options.path != Path::automatic && options.path != Path::multistep))
      return nullptr;
    const double tolerance = std::max(options.tolerance, options.krylov_tolerance);
    cost_without_solves += usual_legs * expected_costs(span / usual_steps, tolerance).first;
    const LinearSystem::Costs costs = system.costs();
    const bool pays = path == Path::rational || !polynomial.fault.empty() ||
                      cost_without_solves > costs.shift + usual_legs * costs.solve;
    return pays ? &system : nullptr;
  }

private:
  static constexpr const char *cheaper =
    "Shifted solves cost less than products with the operator.";
  // About what a Runge-Kutta scheme takes for a span, under a tolerance.
  static constexpr double usual_steps = 10;
  static constexpr double usual_legs = 120;

  bool demands_solves() const
  {
    return options.path == Path::rational || options.path == Path::multistep;
  }

  // A rough solver is better spent on a Galerkin basis than on refining each solve.
  Exponential &for_linear_leg(const Leg &leg)
  {
    if (leg.size < 0 || !system.solver().may_be_rough() || !system.is_self_adjoint())
      return *rational.method;
    if (!galerkin &&
        system.solver().is_rough(system.shift() > 0 ? system.shift() : galerkin_shift(leg)))
      galerkin = make_galerkin(
        {system.components(),
         [this](const Entries &y, Entries &result) { system.multiply_leading(y, result); },
         [this](const Entries &y, Entries &result) { system.multiply_lowest(y, result); },
         system.masses()},
        {[this](double tau, const Entries &b, Entries &x) { system.solver().cycle(tau, b, x); },
         [this](const Entries &sizes) { return system.solver().reaches_smooth_modes(sizes); }},
        *rational.method, options.max_basis_size);
    return galerkin ? *galerkin : *rational.method;
  }

  // One of the two, and how its work has compared with what was expected.
  struct Choice
  {
    std::unique_ptr<Exponential> method;
    double bias = 1;
    // Why it cannot be taken.
    std::string fault;
  };

  // If the Krylov path turns out not to apply, it takes the other.
  void take(Path wanted, const std::string &why)
  {
    if (wanted == Path::krylov && !polynomial.method)
      try
      {
        polynomial.method = make_polynomial(system.jacobian(), options.max_basis_size);
        journal.residual = std::max(journal.residual, system.jacobian().noise());
      }
      catch (const InputError &error)
      {
        polynomial.fault = error.what();
        const std::string lack = options.path == Path::krylov
                                   ? "Leave AdditionalData::path automatic."
                                 : rational.fault.empty() ? system.lack_of_resolvent()
                                                          : rational.fault;
        if (!lack.empty())
          throw InputError(polynomial.fault + " The rational path needs no such solve. " + lack);
        return take(Path::rational, polynomial.fault);
      }
    if (wanted == Path::rational && !rational.method)
      rational.method = make_rational(system, options.max_basis_size);
    note(wanted, why);
  }

  void note(Path taken, const std::string &why)
  {
    path = taken;
    reason = obstacle + (why.empty() || options.path != Path::automatic ? "" : " " + why);
    missed_saving = 0;
    report();
  }

  void report()
  {
    journal.path = path;
    const std::string solver = system.describe_solver();
    journal.reason = reason + (solver.empty() || path == Path::krylov ? "" : " " + solver);
  }

  // Of one leg on each path, from the numbers of iterations that are usual.
  std::pair<double, double> expected_costs(double dt, double tolerance) const
  {
    const LinearSystem::Costs costs = system.costs();
    const double digits = -std::log(tolerance);
    const double stiffness = std::abs(dt) * costs.fastest_rate;
    const double n_products = oscillates
                                ? stiffness
                                : std::max(1.3 * std::sqrt(stiffness * digits),
                                           1.7 * stiffness * digits / options.max_basis_size);
    const double n_solves = 0.9 * digits * stiffness / (1 + stiffness) +
                            (oscillates ? 0.6 * std::abs(dt) * costs.typical_rate : 0);
    return {(6 + n_products) * (costs.product + polynomial_overhead()),
            (6 + n_solves) * (costs.solve + rational_overhead)};
  }

  double polynomial_overhead() const { return oscillates ? 12 : 30; }
  static constexpr double rational_overhead = 30;

  // Changes the path once what it would have saved outweighs the price of changing.
  void choose(double of_polynomial, double of_rational)
  {
    const std::string lack = system.lack_of_resolvent();
    if (options.path == Path::krylov || !rational.fault.empty())
      return;
    if (options.path == Path::rational && !lack.empty())
      throw InputError(
        "AdditionalData::path demands the rational path, which needs shifted solves. " + lack);
    const double shift = system.costs().shift;
    const double entry = polynomial.method ? 0 : system.costs().first_product;
    if (!lack.empty())
    {
      const bool would_help = of_polynomial > 3 * of_rational + shift;
      take(Path::krylov, would_help ? "The rational path would be faster. " + lack : "");
      if (would_help)
        journal.warn("solver", "The problem is stiff, and without shifted solves it takes many "
                               "products with the operator. " +
                                 lack);
    }
    else if (demands_solves() || !polynomial.fault.empty())
      take(Path::rational, polynomial.fault);
    else if (path == Path::krylov)
    {
      missed_saving = std::max(0., missed_saving + of_polynomial - 1.2 * of_rational);
      if (missed_saving > (rational.method ? of_rational : shift - entry))
        take(Path::rational, cheaper);
      else if (!polynomial.method)
        take(Path::krylov, "");
    }
    else if (missed_saving = std::max(0., missed_saving + of_rational - 1.2 * of_polynomial);
             missed_saving > of_polynomial + entry)
      take(Path::krylov, "Products with the operator cost less than shifted solves.");
  }

  template <typename Work>
  double run(double dt, double tolerance, double n_legs, State &y, const Work &work)
  {
    const auto [of_polynomial, of_rational] = expected_costs(dt, tolerance);
    choose(n_legs * polynomial.bias * of_polynomial, n_legs * rational.bias * of_rational);
    const bool is_rational = path == Path::rational;
    Choice &choice = is_rational ? rational : polynomial;
    // A wrong solver shows in the first solves, before any output.
    const State start = is_rational && !has_solved ? y : State();
    Entries all = stack(std::exchange(y, State(y.size())));
    double error = 0;
    try
    {
      choice.method->work = {};
      error = work(*choice.method, all);
    }
    catch (const NoResolvent &failure)
    {
      if (has_solved)
        throw;
      galerkin.reset();
      rational = {nullptr, 1, failure.what()};
      take(Path::krylov, rational.fault);
      journal.warn("resolvent",
                   rational.fault + " The Krylov path is taken instead, which may be slow.");
      return run(dt, tolerance, n_legs, y = start, work);
    }
    unstack(all, y);
    has_solved = has_solved || (is_rational && journal.n_solves > 0);
    if (!is_rational)
      system.release();

    report();
    const Exponential::Work &done = choice.method->work;
    const LinearSystem::Costs costs = system.costs();
    const double cost = is_rational ? done.n_iterations * (costs.solve + rational_overhead) +
                                        std::max(0., done.n_shifts - 1) * costs.shift
                                    : done.n_iterations * (costs.product + polynomial_overhead());
    if (done.n_iterations > 0)
      choice.bias =
        std::sqrt(choice.bias * cost / (n_legs * (is_rational ? of_rational : of_polynomial)));
    journal.n_substeps += done.n_substeps;
    return error;
  }

  LinearSystem &system;
  std::string obstacle;
  const StepperOptions &options;
  Journal &journal;
  Tableau scheme;
  bool oscillates;
  Choice polynomial, rational;
  std::unique_ptr<Exponential> galerkin;
  Path path = Path::krylov;
  std::string reason;
  double cost_without_solves = 0;
  double missed_saving = 0;
  bool has_solved = false;
  ShapeCache<std::shared_ptr<const Entries>> rates;
};
} // namespace

std::unique_ptr<Propagator> make_krylov_paths(LinearSystem &system, std::string obstacle,
                                              const StepperOptions &options, Journal &journal)
{
  return std::make_unique<KrylovPaths>(system, std::move(obstacle), options, journal);
}
} // namespace tgm::stepper
