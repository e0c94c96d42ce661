#include "evaluation/medium.h"

#include "analysis/lifting.h"
#include "analysis/rewriting.h"
#include "base/text.h"
#include "evaluation/fine_values.h"
#include "evaluation/grid_evaluator.h"
#include "evaluation/pair_fluxes.h"
#include "evaluation/symbol.h"
#include "spectral/stencil_weights.h"

#include <algorithm>
#include <numeric>

namespace tgm
{
namespace
{
// The largest parts of the varying terms that hold no field.
std::vector<Expr> coefficients_of(const LinearOperator &op)
{
  std::vector<Expr> found;
  for (const Expr &row : op.varying)
    substitute(row,
               [&](const Expr &e) -> Expr
               {
                 if (holds_fields(e))
                   return nullptr;
                 if (!is_constant(e) && std::none_of(found.begin(), found.end(),
                                                     [&](const Expr &f) { return same(e, f); }))
                   found.push_back(e);
                 return e;
               });
  return found;
}

// The number on the whole grid of the first point at which the test holds.
template <typename Test>
std::optional<std::size_t> first_point(const Space &space, const Test &test)
{
  std::size_t k = 0;
  while (k < space.slab.size() && !test(k))
    ++k;
  const double first = space.communicator.min(
    k < space.slab.size() ? static_cast<double>(space.slab.first_point() + k) : HUGE_VAL);
  return first < HUGE_VAL ? std::optional(static_cast<std::size_t>(first)) : std::nullopt;
}

Complex value_at(const Array<double> &values, std::size_t point, const Space &space)
{
  Complex value = 0;
  if (const std::size_t k = point - space.slab.first_point(); k < space.slab.size())
    std::copy_n(&values[k * space.width()], space.width(), as_doubles(&value));
  space.communicator.sum(as_doubles(&value), 2);
  return value;
}

Complex average(const Array<double> &values, const Space &space)
{
  Complex sum = 0;
  for (std::size_t k = 0; k < values.size(); ++k)
    as_doubles(&sum)[k % space.width()] += values[k];
  space.communicator.sum(as_doubles(&sum), 2);
  return sum / static_cast<double>(space.grid().size());
}

std::string place_text(const Grid &grid, std::size_t point)
{
  std::vector<std::string> coordinates;
  for (unsigned a = 0; a < grid.dimension(); ++a)
    coordinates.push_back("xyz"[a] + (" = " + rounded_text(grid.point(point)[a])));
  return join(coordinates, ", ");
}

// At the points, with one double for each.
Array<double> real_values(const Expr &e, const Space &space)
{
  return sample(Space(space.grid(), false, space.communicator, space.threads), e, 0);
}

// Null if it has none.
Expr factor_on_links(const Expr &coefficient)
{
  Expr found;
  visit(coefficient, [&](const Expr &e) { found = e->data && e->data->is_on_links ? e : found; });
  return found;
}

// The means of 1/a from each point to the next. One factor of a is given on those links, and the
// others are smooth, such as a layer's stretching.
std::shared_ptr<const GridData> resistances_of(const Expr &a, unsigned axis, const Space &space)
{
  const Expr on_links = factor_on_links(a);
  const Expr smooth =
    substitute(a, [&](const Expr &e) { return e == on_links ? constant(1) : nullptr; });
  Array<double> values = real_values(smooth, space);
  const Axis &along = space.grid().axis(axis);
  const Array<double> next =
    at_neighbours(values, space.grid(), axis, 1, is_periodic(along), space.communicator);
  for (std::size_t k = 0; k < values.size(); ++k)
    values[k] = 2 / ((values[k] + next[k]) * on_links->data->values[k]);
  // The mirror image of the last link lies beyond a wall.
  values = resampled(values, space.grid(), space.grid(), 1, space.communicator,
                     [&](unsigned b, std::size_t j)
                     {
                       const bool is_beyond =
                         b == axis && along.has_walls() && j + 1 == along.points;
                       return PointWeights{{is_beyond ? j - 1 : j, 1}};
                     });
  return std::make_shared<const GridData>(GridData{on_links->data->name, false, std::move(values)});
}

// Of one term of the argument of a first derivative. Null if it is no flux along that axis.
Expr tight_flux(const Derivatives &outer, const Expr &term, const Space &space,
                Discretisation discretisation)
{
  const Factors product = factors_of(term);
  const Orders once = outer.begin()->first;
  if (is_constant(product.known))
    return nullptr;
  Expr changed = constant(0);
  Expr kept = changed;
  for (const Expr &gradient : summands(product.unknown))
  {
    const Factors scaled = factors_of(gradient);
    const Expr &inner = scaled.unknown;
    if (inner->op != Op::derivative || inner->symbol || inner->derivatives.size() != 1 ||
        inner->derivatives.begin()->first != once)
    {
      kept = kept + gradient;
      continue;
    }
    const Expr a = product.known * scaled.known;
    const Expr &u = inner->arguments[0];
    const Derivatives twice = compose(outer, inner->derivatives);
    const unsigned axis = first_axis(once);
    if (const auto [scale, rest] = with_scale_apart(a); factor_on_links(rest))
      changed = changed + scale * constant(twice.begin()->second) *
                            pair_fluxes(axis, resistances_of(rest, axis, space), u);
    else if (discretisation != Discretisation::spectral)
      changed = changed + constant(0.5) * differentiate(twice, a * u) +
                constant(0.5) * (a * differentiate(twice, u) - differentiate(twice, a) * u);
    else
    {
      const Expr mean = constant(average(sample(space, a, 0), space));
      changed = changed + mean * differentiate(twice, u) + differentiate(outer, (a - mean) * inner);
    }
  }
  return is_zero(changed) ? nullptr : changed + differentiate(outer, product.known * kept);
}
} // namespace

void check_medium(const StateEquation &equation, const Space &space)
{
  const auto require = [&](const Expr &e, Part part, const auto &holds, const std::string &rule)
  {
    if (!e || is_constant(e))
      return;
    const Array<double> values = sample(space, rewritten(e, equation, equation.span(), 0), 0);
    const auto breaks = [&](std::size_t k) {
      return !holds(values[k * space.width()]) || std::isnan(values[(k + 1) * space.width() - 1]);
    };
    if (const auto point = first_point(space, breaks))
      throw ProblemError(part, rule + ", but " + quote(to_text(e)) + " is " +
                                 rounded_text(value_at(values, *point, space).real()) + " at " +
                                 place_text(space.grid(), *point) + ".");
  };
  require(
    equation.op.speed, part::coefficient, [](double c) { return c > 0 && c < 1e150; },
    "The wave speed must be above 0 and finite");
  require(
    equation.op.conductivity, part::coefficient, [](double c) { return c >= 0 && c < HUGE_VAL; },
    "The conductivity must be finite and not negative");
  // A Legendre axis may have a singular end.
  if (equation.legendre)
    return;
  const auto is_finite = [](double value) { return std::isfinite(value); };
  for (const Expr &factor : equation.row_factors)
    require(factor, part::left_hand_side, is_finite,
            "The coefficient of a highest time derivative must not vanish");
  for (const Expr &coefficient : coefficients_of(equation.op))
    require(coefficient, part::left_hand_side, is_finite, "The coefficients must be finite");
  // A field over a known function is classed as a quotient, whose divisor is finite.
  const auto require_divisor = [&](const Expr &e)
  {
    if (e->op == Op::divide && holds_fields(e->arguments[0]) && !e->arguments[1]->complex)
      require(
        e->arguments[1], part::left_hand_side, [](double value) { return value != 0; },
        "A term is singular. If that is at an end, such as r = 0, use Grid/Basis = legendre. Or "
        "move the grid's corner by half a spacing, since a divisor must not vanish");
  };
  for (const Expr &row : equation.op.varying)
    visit(row, require_divisor);
}

std::string describe_steepest_coefficient(const StateEquation &equation, const Space &space)
{
  // Beyond it, the products on the grid have eigenvalues far above those of any frozen equation.
  constexpr double steep_ratio = 10;
  const Grid &grid = space.grid();
  double steepest = steep_ratio;
  std::string text;
  for (const Expr &coefficient : coefficients_of(equation.op))
  {
    const Array<double> sizes = sample(space, apply(Op::abs, {coefficient}), 0);
    for (const double sign : {-1, 1})
    {
      const double extreme = largest_value(constant(sign) * apply(Op::abs, {coefficient}), space);
      const auto is_extreme = [&](std::size_t k)
      { return sign * sizes[k * space.width()] == extreme; };
      const std::size_t point = first_point(space, is_extreme).value_or(0);
      std::size_t stride = 1;
      for (unsigned a = 0; a < grid.dimension(); stride *= grid.axis(a++).points)
      {
        const Axis &axis = grid.axis(a);
        const std::size_t j = point / stride % axis.points;
        const std::size_t next = axis.points == 1 ? point : j > 0 ? point - stride : point + stride;
        const double ratio = std::pow(sign * extreme / value_at(sizes, next, space).real(), sign);
        if (!(ratio > steepest) || std::isinf(ratio))
          continue;
        steepest = ratio;
        std::vector<std::string> corner;
        for (unsigned b = 0; b < grid.dimension(); ++b)
          corner.push_back(rounded_text(grid.axis(b).lower + (b == a ? axis.spacing() / 2 : 0), 3));
        text =
          "The coefficient " + quote(to_text(coefficient)) + " changes by a factor of " +
          rounded_text(ratio, 2) + " within one spacing of " + place_text(grid, point) + ". " +
          (j == 0
             ? "Stay further from its singularity: use Lower corner = " + join(corner, ", ") + "."
             : "Smooth it over a few spacings.");
      }
    }
  }
  return text;
}

double bytes_of_averaging(const StateEquation &equation)
{
  // Measured: the values, the conductance, and their sums within each link.
  constexpr double n_fine_arrays = 5;
  double most = 0;
  for (const Expr &coefficient : coefficients_of(equation.op))
    if (may_jump_between_points(coefficient, equation.grid))
      most = std::max(most, count_fine_values(coefficient, equation.grid) *
                              (coefficient->complex ? 2 : 1));
  return n_fine_arrays * sizeof(double) * most;
}

double largest_value(const Expr &e, const Space &space)
{
  double largest = -HUGE_VAL;
  for (const double value : sample(space, e, 0))
    largest = std::max(largest, value);
  return space.communicator.max(largest);
}

void tighten_fluxes(StateEquation &equation, const Space &space, Discretisation discretisation)
{
  std::map<Expr, Expr> mismatches;
  const auto tighten = [&](const Expr &e) -> Expr
  {
    if (e->op != Op::derivative || e->symbol || e->derivatives.size() != 1)
      return nullptr;
    const Orders orders = e->derivatives.begin()->first;
    if (total_order(orders) != 1)
      return nullptr;
    Expr tight = differentiated_by_terms(
      e, [&](const Expr &term) { return tight_flux(e->derivatives, term, space, discretisation); });
    if (!tight)
      return nullptr;
    // The source makes up for what the old form did to wall values that the state keeps.
    const auto kept_part = [&](const Expr &node) {
      return node->op == Op::field ? equation.lifting->kept_part(node, first_axis(orders))
                                   : nullptr;
    };
    if (equation.lifting && equation.lifting->keeps_values())
      mismatches[tight] = substitute(tight - e, kept_part);
    return tight;
  };
  std::vector<Expr> rows;
  for (unsigned row = 0; row < equation.fields.size(); ++row)
    rows.push_back(substitute_upwards(equation.op.row(row, equation.complex), tighten));
  const auto mismatch = [&](const Expr &e) -> Expr
  {
    const auto found = mismatches.find(e);
    return found != mismatches.end() ? found->second : e->op == Op::field ? constant(0) : nullptr;
  };
  if (!mismatches.empty())
  {
    for (unsigned row = 0; row < rows.size(); ++row)
      equation.source[row] = equation.source[row] + substitute(rows[row], mismatch);
    classify_source(equation);
  }
  equation.op.set_rows(rows, equation.fields.names());
}

std::vector<StateEquation> frozen_equations(const StateEquation &equation, const Space &space)
{
  const std::vector<Expr> coefficients = coefficients_of(equation.op);
  std::vector<Array<double>> values;
  std::vector<std::vector<Complex>> settings(1);
  for (const Expr &coefficient : coefficients)
    settings[0].push_back(average(values.emplace_back(sample(space, coefficient, 0)), space));
  // Pair fluxes are local. Their rates go with a/m at one point, far below the product of the
  // means.
  std::vector<Expr> telling = coefficients;
  if (const auto flux = std::find_if(coefficients.begin(), coefficients.end(), factor_on_links);
      flux != coefficients.end())
  {
    settings.clear();
    for (const Expr &coefficient : coefficients)
      telling.push_back(coefficient * *flux);
  }
  for (std::size_t c = 0; c < telling.size(); ++c)
  {
    const Array<double> product =
      c < values.size() ? Array<double>() : sample(space, telling[c], 0);
    const Array<double> &own = c < values.size() ? values[c] : product;
    for (unsigned part = 0; part < space.width(); ++part)
      for (const double sign : {-1, 1})
      {
        const auto at = [&](std::size_t k) { return sign * own[k * space.width() + part]; };
        double most = -HUGE_VAL;
        for (std::size_t k = 0; k < space.slab.size(); ++k)
          most = std::max(most, at(k));
        most = space.communicator.max(most);
        const auto point = first_point(space, [&](std::size_t k) { return at(k) == most; });
        std::vector<Complex> setting;
        setting.reserve(values.size());
        for (const Array<double> &other : values)
          setting.push_back(value_at(other, point.value_or(0), space));
        if (std::find(settings.begin(), settings.end(), setting) == settings.end())
          settings.push_back(setting);
      }
  }

  std::vector<StateEquation> equations;
  for (const std::vector<Complex> &setting : settings)
  {
    const auto freeze = [&](const Expr &e) -> Expr
    {
      for (std::size_t k = 0; k < coefficients.size(); ++k)
        if (same(e, coefficients[k]))
          return constant(setting[k]);
      return nullptr;
    };
    std::vector<Expr> rows;
    for (unsigned row = 0; row < equation.fields.size(); ++row)
      rows.push_back(substitute_upwards(substitute(equation.op.row(row, equation.complex), freeze),
                                        [](const Expr &e)
                                        { return e->op == Op::odd ? e->arguments[0] : nullptr; }));
    Problem frozen{equation.grid, {}, equation.fields, equation.complex, {}, {}};
    frozen.op.set_rows(rows, equation.fields.names());
    equations.push_back({frozen});
  }
  return equations;
}

std::vector<ModeSystem> sample_modes(const std::vector<StateEquation> &frozen,
                                     Discretisation discretisation)
{
  std::vector<ModeSystem> systems;
  for (const StateEquation &equation : frozen)
  {
    // On three points, the modes are 0 and the wave of the box's length in both directions.
    for (const double stretch : {1, 2, 4, 16, 64})
    {
      std::vector<Axis> axes;
      for (unsigned a = 0; a < equation.grid.dimension(); ++a)
      {
        const Axis &axis = equation.grid.axis(a);
        const double shortest =
          axis.spacing() * (discretisation == Discretisation::spectral
                              ? 2
                              : 2 * pi / std::sqrt(largest_symbol(discretisation)));
        axes.push_back({axis.points > 1 ? 3U : 1U, 0, stretch * shortest});
      }
      systems.push_back(
        make_mode_system(equation, Space(Grid(axes), true), Discretisation::spectral));
    }
  }
  return systems;
}
} // namespace tgm
