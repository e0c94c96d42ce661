#include "checks/checks.h"

#include "base/text.h"
#include "evaluation/symbol.h"

namespace tgm
{
namespace
{
// 0 where the operator has no value.
double growth_on(const std::vector<Axis> &axes, const StateEquation &equation,
                 const Communicator &ranks)
{
  const Space space(Grid(axes), equation.complex, ranks);
  double rate = 0;
  try
  {
    rate = fastest_growth(make_mode_system(equation, space, Discretisation::spectral));
  }
  catch (const InputError &)
  {
  }
  return space.communicator.max(rate);
}

// An equation is ill-posed if the rate has no bound as the waves get shorter. Small grids on small
// boxes sample the waves that are much shorter than this grid's.
bool is_ill_posed(const StateEquation &equation)
{
  const auto growth_at = [&](double refinement)
  {
    std::vector<Axis> axes;
    for (unsigned a = 0; a < equation.grid.dimension(); ++a)
      axes.push_back({7, 0, 7 * equation.grid.axis(a).spacing() / refinement});
    return growth_on(axes, equation, {});
  };
  const double rate = growth_at(8);
  return rate > 0 && growth_at(32) > 1.5 * rate;
}

// Odd derivatives are zero at the Nyquist mode, and what is left of the operator may be unstable.
bool is_caused_by_nyquist(const StateEquation &equation, const Communicator &ranks, double rate)
{
  std::vector<Axis> axes;
  bool changed = false;
  for (unsigned a = 0; a < equation.grid.dimension(); ++a)
    if (Axis &axis = axes.emplace_back(equation.grid.axis(a));
        (equation.op.odd_axes() >> a & 1U) != 0 && axis.points % 2 == 0 && !axis.has_walls())
    {
      ++axis.points;
      changed = true;
    }
  return changed && 2 * growth_on(axes, equation, ranks) < rate;
}

Findings judge_rounding(const StateEquation &equation, const std::string &growth, double e_foldings)
{
  if (e_foldings <= -std::log(std::numeric_limits<double>::epsilon()) || equation.needs_stages)
    return {};
  return {{part::linear_operator,
           growth + ", so rounding errors may outgrow the solution." +
             (equation.legendre ? " If it grows faster with more points, check the signs in the "
                                  "operator and in the walls' conditions."
                                : "")}};
}
} // namespace

Findings judge_growth(const StateEquation &equation, const std::vector<StateEquation> &frozen,
                      const Communicator &ranks, double rate, double duration)
{
  const std::string growth = "A mode grows like exp(" + rounded_text(rate) + " t)";
  if (rate == 0)
    return {};
  if (equation.legendre)
    return judge_rounding(equation, growth, rate * duration);
  if (frozen.empty() ? is_ill_posed(equation)
                     : std::any_of(frozen.begin(), frozen.end(), is_ill_posed))
    return {{part::linear_operator, growth +
                                      ", and shorter waves would grow faster still. The "
                                      "equation is ill-posed: check the signs in the operator."}};
  // Where coefficients vary, growth in one place need not be that of any mode.
  if (!frozen.empty())
    return {};
  if (rate * duration > 1 && is_caused_by_nyquist(equation, ranks, rate))
    return {{part::points, growth + " only because odd derivatives vanish at the grid's highest "
                                    "mode. Use an odd number of Grid/Points."}};
  return judge_rounding(equation, growth, rate * duration);
}
} // namespace tgm
