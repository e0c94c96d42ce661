#include "integrators/stiff_bounds.h"

#include "base/text.h"
#include "system/state_evaluator.h"

#include <algorithm>

namespace tgm
{
namespace
{
// A review costs about one stage. Fields that the steps resolve change little in this many.
constexpr double review_interval = 4;
// A step is stable until a coefficient has about doubled. One far below its bound only loses
// accuracy. Each change costs a set-up.
constexpr double most_rise = 0.25;
constexpr double most_fall = 0.5;

Complex wanted_bound(const StiffTerm &term, FieldMap &map, double until)
{
  const Space &space = map.system().space;
  const StateEvaluator evaluate(map, map.time());
  std::vector<Expr> coefficients;
  coefficients.reserve(2);
  coefficients.push_back(term.coefficient);
  if ((term.coefficient->uses & uses_time) != 0)
    coefficients.push_back(substitute(term.coefficient, [&](const Expr &e)
                                      { return e->op == Op::time ? constant(until) : nullptr; }));
  Complex bound = 0;
  std::array<Interval, 2> ranges = {{{HUGE_VAL, -HUGE_VAL}, {HUGE_VAL, -HUGE_VAL}}};
  for (const Expr &coefficient : coefficients)
  {
    const Array<double> values = evaluate(coefficient);
    for (std::size_t k = 0; k < values.size(); ++k)
      if (Interval &range = ranges[k % space.width()]; std::isfinite(values[k]))
        range = {std::min(range.low, values[k]), std::max(range.high, values[k])};
  }
  for (unsigned part = 0; part < space.width(); ++part)
  {
    const double low = space.communicator.min(ranges[part].low);
    const double high = space.communicator.max(ranges[part].high);
    const double extreme = std::abs(low) > std::abs(high) ? low : high;
    if (low <= high)
      as_doubles(&bound)[part] = term.is_dissipative && part == 0 ? extreme : (low + high) / 2;
  }
  return bound;
}
} // namespace

bool is_review_due(const std::vector<StiffTerm> &terms, double n_parts)
{
  const auto holds_time = [](const StiffTerm &term)
  { return (term.coefficient->uses & uses_time) != 0; };
  return std::fmod(n_parts, review_interval) == 0 || n_parts < review_interval ||
         std::any_of(terms.begin(), terms.end(), holds_time);
}

std::vector<double> reviewed_bounds(const std::vector<StiffTerm> &terms, std::vector<double> bounds,
                                    FieldMap &map, double until)
{
  std::vector<double> wanted;
  bool serve = true;
  for (std::size_t k = 0; k < terms.size(); ++k)
  {
    const Complex own = wanted_bound(terms[k], map, until);
    const Complex used(bounds[2 * k], bounds[2 * k + 1]);
    serve = serve && std::abs(own - used) <=
                       (std::abs(own) > std::abs(used) ? most_rise : most_fall) * std::abs(used);
    wanted.insert(wanted.end(), {own.real(), own.imag()});
  }
  return serve ? bounds : wanted;
}

std::vector<std::string> describe_bounds(const Problem &problem, const std::vector<double> &bounds)
{
  std::vector<std::string> notes;
  for (std::size_t k = 0; k < problem.stiff_terms.size(); ++k)
  {
    const StiffTerm &stiff = problem.stiff_terms[k];
    const Expr taken = constant({bounds[2 * k], bounds[2 * k + 1]}) * stiff.term;
    notes.push_back("to stabilise row " + std::to_string(stiff.row + 1) + ", " +
                    quote(to_text(taken, problem.fields.names())) +
                    " is taken from both sides, and follows the coefficient " +
                    quote(to_text(stiff.coefficient, problem.fields.names())));
  }
  return notes;
}
} // namespace tgm
