#include "stepper/systems/linear_system.h"

namespace tgm::stepper
{
namespace
{
// An inverse is meant to be exact, so a larger relative residual shows a mistake.
constexpr double worst_inverse = 1e-3;
} // namespace

void require_size(const Components &components, const Entries &entries, const std::string &name)
{
  if (components.communicator().any(entries.size() != components.n_entries()))
    throw InputError(name + " does not have the size or the partition of the vectors at reinit(). "
                            "Call it again when the mesh changes.");
}

void accept(const Components &components, Entries &result, const std::string &name)
{
  require_size(components, result, name);
  components.clear_constrained(result);
}

void LinearSystem::note_rates(const Communicator &ranks, const Entries &rates, double power,
                              Costs &costs)
{
  double largest = 0;
  std::array<double, 2> sums{}; // of the logarithms, and their number
  for (const double rate : rates)
    if (std::isnormal(rate))
    {
      largest = std::max(largest, std::abs(rate));
      sums[0] += std::ilogb(rate) + 0.5;
      sums[1] += 1;
    }
  ranks.sum(sums.data(), sums.size());
  costs.fastest_rate = std::max(costs.fastest_rate, std::pow(ranks.max(largest), power));
  if (sums[1] > 0)
    costs.typical_rate = std::max(costs.typical_rate, std::exp2(power * sums[0] / sums[1]));
}

RateSystem::RateSystem(const ConstrainedDofs &dofs, const ProbedOperator &jacobian,
                       const Entries &response, const detail::Call &call, double tolerance,
                       Journal &journal)
  : dofs(dofs), jacobian_(jacobian), call(call),
    solver_(dofs.components(), journal, tolerance,
            {[&](double tau, Entries b, Entries &x)
             {
               dofs.distribute(b);
               call.solve_shifted(tau, b, x);
               accept(dofs.components(), x, "What the inverse returns");
             },
             [&](double tau, const Entries &x, Entries &product)
             {
               jacobian.apply(x, product);
               rescale(product, -tau);
               add_scaled(product, 1, x);
             },
             [&](double tau, Entries sizes)
             {
               add_scaled(sizes, std::abs(tau), jacobian.gains().times(sizes));
               return sizes;
             },
             [] { return true; }, jacobian.noise(), "The inverse of 1 - tau J", worst_inverse})
{
  Entries rates = components().spread(jacobian.scales());
  for (std::size_t i = 0; i < rates.size(); ++i)
    rates[i] = rates[i] > 0 ? response[i] / rates[i] : 0;
  note_rates(dofs.communicator(), rates, 1, costs_);
}

void RateSystem::resolve(double tau, const Entries &y, const Entries &load, Entries &result)
{
  Entries b = y;
  add_scaled(b, tau, load);
  solver_.solve(tau, b, result);
}

void RateSystem::multiply_lowest(const Entries &y, Entries &result) const
{
  jacobian_.apply(y, result);
  rescale(result, -1);
}

std::string RateSystem::lack_of_resolvent() const
{
  return call.solve_shifted ? ""
         : call.withholds_inverse
           ? "Set AdditionalData::use_inverse to let the stepper call the inverse."
           : "Pass the inverse of 1 - tau J beside f, and set AdditionalData::use_inverse.";
}
} // namespace tgm::stepper
