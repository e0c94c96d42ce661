#include "analysis/rewriting.h"
#include "checks/checks.h"
#include "evaluation/medium.h"
#include "evaluation/symbol.h"
#include "system/absorbers.h"

namespace tgm
{
namespace
{
// The frequencies of the wave with this number along an axis, in their order.
std::vector<double> frequencies_of(const StateEquation &frozen, unsigned axis, double wavenumber)
{
  std::vector<Axis> axes(frozen.grid.dimension());
  axes[axis] = {3, 0, 2 * pi / wavenumber};
  const Space space(Grid(axes), true);
  const std::optional<ModeSystem> system =
    unconstrained_system(frozen, space, Discretisation::spectral);
  std::vector<double> frequencies;
  space.for_each_mode(
    [&](std::size_t mode, const ModeIndex &index)
    {
      if (system && index[axis] == 1)
        for (const Complex rate : clean_eigenvalues(*system, system->block_of_mode[mode]))
          frequencies.push_back(rate.imag());
    });
  std::sort(frequencies.begin(), frequencies.end());
  return frequencies;
}

// The largest group velocity along an axis, of the waves that the grid holds.
double fastest_group(const std::vector<StateEquation> &frozen, unsigned axis, double spacing)
{
  // A viscous medium carries only its long waves.
  constexpr int n_octaves = 10;
  // Of a frequency that is the same at all wavenumbers.
  constexpr double rounding = 1e-6;
  double speed = 0;
  for (const StateEquation &equation : frozen)
  {
    std::vector<double> longer = frequencies_of(equation, axis, pi / spacing);
    for (int octave = 0; octave < n_octaves; ++octave)
    {
      const double k = std::ldexp(pi / spacing, -octave);
      const std::vector<double> shorter =
        std::exchange(longer, frequencies_of(equation, axis, k / 2));
      for (std::size_t j = 0; j < std::min(shorter.size(), longer.size()); ++j)
        if (const double rise = std::abs(shorter[j] - longer[j]);
            rise > rounding * std::abs(shorter[j]))
          speed = std::max(speed, rise / (k / 2));
    }
  }
  return speed;
}

// A term whose coefficient holds t or a field has gone to the source whole, and its waves with it.
std::string remedy_for_no_waves(const Problem &problem)
{
  const char *const for_diffusion = "For diffusion, use walls that are far enough away.";
  for (const Expr &row : problem.source)
    for (const Expr &term : summands(row))
      if (term->space_order > 0 && (term->uses & uses_fields) != 0)
        return std::string(
                 "A term is in the source if its coefficient, or that of the highest time "
                 "derivative, holds t or a field. Write its constant part as a term of its own, as "
                 "in 'dt(u,2) = lap(u) + a*lap(u)', where a vanishes at the open sides. ") +
               for_diffusion;
  return for_diffusion;
}

// Each derivative across a layer is multiplied by a factor that falls from 1 to almost 0, as if the
// layer were very thick. That reflects nothing, but slows and shortens the waves, until a damping
// of short waves takes them. Neither adds energy, whatever the equation.
class Stretching
{
public:
  // The figures are fitted to reflect least, for waves from 4 spacings to the layer's thickness.
  Stretching(const Layers &layers, const Problem &problem, const Space &of_box)
    : fields(problem.fields)
  {
    constexpr double least_factor = 1e-4;
    constexpr double strength = 18;
    // The longest waves would cross the layer in the end. A sponge takes them, but it would reflect
    // them in an equation of higher order in time.
    const double sponge_strength = fields.n_components() == fields.size() ? 2 : 0;
    StateEquation medium{problem};
    for (Expr &row : medium.op.varying)
      row = rewritten(row, problem, problem.span(), 0);
    const std::vector<StateEquation> frozen = frozen_equations(medium, of_box);
    const auto power = [](const Expr &base, double exponent) {
      return apply(Op::power, {base, constant(exponent)});
    };
    for (unsigned a = 0; a < problem.grid.dimension(); ++a)
    {
      if (!is_open(problem.grid.axis(a)))
        continue;
      const double spacing = problem.grid.axis(a).spacing();
      const double speed = fastest_group(frozen, a, spacing);
      if (speed == 0)
        throw ProblemError(
          part::boundary,
          std::string("Open sides let waves leave, but the left-hand side carries none along ") +
            "xyz"[a] + ". " + remedy_for_no_waves(problem));
      const Expr depth = layers.depth(a);
      factors[a] = constant(least_factor) +
                   constant(1 - least_factor) * power(constant(1) - power(depth, 3), 4.5);
      dampings[a] =
        constant(strength * speed / spacing * std::pow(spacing / pi, 4)) * power(depth, 2.25);
      sponges[a] = constant(sponge_strength * speed / spacing) * power(depth, 12);
    }
  }

  Expr stretched(const Expr &root) const
  {
    const auto stretch = [&](const Expr &e) -> Expr
    {
      if (e->op != Op::derivative || (e->uses & uses_fields) == 0)
        return nullptr;
      Expr sum = constant(0);
      for (const auto &[given, coefficient] : e->derivatives)
      {
        Orders orders = given;
        for (unsigned a = 0; a < 3; ++a)
          orders[a] = factors[a] ? 0 : orders[a];
        Expr term = differentiate({{orders, coefficient}}, e->arguments[0], e->symbol);
        for (unsigned a = 0; a < 3; ++a)
        {
          // A symbol cannot be stretched, and fades instead.
          term = factors[a] && e->symbol ? factors[a] * term : term;
          for (unsigned k = 0; factors[a] && k < given[a]; ++k)
            term = factors[a] * derivative_along(a, term);
        }
        sum = sum + term;
      }
      return sum;
    };
    return substitute_upwards(root, stretch);
  }

  // It acts on the last component of each field.
  Expr damped(const Expr &root) const
  {
    const auto damp = [&](const Expr &e) -> Expr
    {
      if (e->op != Op::field || e->time_order < fields[e->index].order)
        return nullptr;
      const Expr last = field(e->index, e->time_order - 1, e->complex);
      Expr sum = e;
      for (unsigned a = 0; a < 3; ++a)
      {
        const auto twice = [a](const Expr &argument)
        { return derivative_along(a, derivative_along(a, argument)); };
        if (factors[a])
          sum = sum + factors[a] * (twice(dampings[a] * twice(last)) + sponges[a] * last);
      }
      return sum;
    };
    return substitute(root, damp);
  }

private:
  const Fields &fields;
  // Null along the other axes.
  std::array<Expr, 3> factors, dampings, sponges;
};

void require_local_rates(const Expr &row, const Fields &fields)
{
  visit(row,
        [&](const Expr &outer)
        {
          if (outer->op == Op::derivative)
            visit(outer,
                  [&](const Expr &e)
                  {
                    if (e->op == Op::field && e->time_order == fields[e->index].order)
                      throw ProblemError(
                        part::boundary,
                        "Open sides cannot serve an equation whose highest time derivative is "
                        "differentiated in space. "
                        "Use a larger box, and damp the waves near its sides by a term in Source.");
                  });
        });
}
} // namespace

void add_stretched_layers(const Layers &layers, const Problem &problem, const Space &of_box,
                          Problem &wide)
{
  std::vector<Expr> rows;
  for (unsigned row = 0; row < problem.fields.size(); ++row)
  {
    rows.push_back(
      with_exact_derivatives(problem.op.row(row, problem.complex), problem.grid, problem.span()));
    require_local_rates(rows.back(), problem.fields);
  }
  const Stretching stretching(layers, problem, of_box);
  for (unsigned row = 0; row < rows.size(); ++row)
  {
    rows[row] = stretching.damped(stretching.stretched(layers.continued(rows[row], true)));
    wide.source[row] = stretching.stretched(wide.source[row]);
  }
  wide.op.conductivity = nullptr;
  wide.op.set_rows(rows, problem.fields.names());
}
} // namespace tgm
