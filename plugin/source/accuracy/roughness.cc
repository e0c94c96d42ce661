#include "accuracy/roughness.h"

#include <algorithm>

namespace tgm
{
std::optional<RoughestStep> find_roughest_step(const StateEquation &problem, double step,
                                               double most_work)
try
{
  const double n_steps = std::floor((problem.end_time - problem.start_time) / step);
  std::optional<RoughestStep> roughest;
  double worst = 0;
  for (const Expr &factor : time_factors(problem))
  {
    if ((most_work -= 150 * n_steps * static_cast<double>(factor->size)) < 0)
      break;
    double size = 0;
    double largest = 0;
    double time = 0;
    double squares = 0;
    Complex sum = 0;
    for (std::uint64_t n = 0; n < static_cast<std::uint64_t>(n_steps); ++n)
    {
      const double middle = problem.start_time + (static_cast<double>(n) + 0.5) * step;
      const auto at = [&](double offset) { return evaluate(factor, {}, middle + offset * step); };
      // Simpson's rule against Gauss's. The ends are moved in, past a switch on the step's end.
      const double end = 0.5 - 1e-9;
      const double node = 0.5 / std::sqrt(3.);
      const Complex gauss = (at(-node) + at(node)) / 2.;
      const Complex defect = (at(-end) + 4. * at(0) + at(end)) / 6. - gauss;
      size = std::max(size, std::abs(gauss));
      squares += std::norm(defect);
      sum += defect;
      if (std::abs(defect) > largest)
      {
        largest = std::abs(defect);
        time = middle;
      }
    }
    if (largest > std::max(worst, 1e-8) * size && std::isfinite(squares))
    {
      worst = largest / size;
      roughest = {time, std::max(std::sqrt(squares), std::abs(sum)) / largest};
    }
  }
  return roughest;
}
catch (const RunError &) // a time series need not cover a span that is only planned
{
  return {};
}
} // namespace tgm
