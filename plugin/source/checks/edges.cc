#include "checks/checks.h"

#include "analysis/wall_polynomials.h"
#include "base/text.h"

#include <algorithm>

namespace tgm
{
namespace
{
using Index = std::array<std::size_t, 3>;

constexpr double notable = 1e-2;

// The value at the nearest grid point.
Expr look_up(const std::shared_ptr<const GridData> &data, const Grid &grid)
{
  const auto part = [&](std::size_t offset)
  {
    return callback(uses_space,
                    [data, grid, offset](const Point &point, double /*time*/)
                    {
                      std::size_t k = 0;
                      for (unsigned a = grid.dimension(); a-- > 0;)
                      {
                        const Axis &axis = grid.axis(a);
                        k = k * axis.points + nearest_point(axis, point[a]);
                      }
                      return data->values[(data->complex ? 2 * k : k) + offset];
                    });
  };
  return data->complex ? part(0) + constant({0, 1}) * part(1) : part(0);
}

// The terms of `e` that decide how it meets the ends of an axis, in a form that evaluate() can
// take, with the initial values for the fields. None if that cannot be told.
std::vector<Expr> pointwise_terms(const Expr &e, const Problem &problem, unsigned axis)
{
  const Boundary boundary = problem.grid.axis(axis).boundary;
  const bool periodic = boundary == Boundary::periodic;
  std::vector<Expr> terms;
  bool known = true;
  const auto resolve = [&](const Expr &node) -> Expr
  {
    const bool whole = node->op == Op::data &&
                       node->data->values.size() == problem.grid.size() * (node->complex ? 2 : 1);
    known = known && node->op != Op::derivative && node->op != Op::reduction &&
            node->op != Op::field && node->op != Op::callback && (node->op != Op::data || whole);
    return whole ? look_up(node->data, problem.grid) : nullptr;
  };
  const auto initial = [&](const Expr &node) -> Expr
  {
    if (node->op != Op::field || problem.fields[node->index].order == 0)
      return nullptr;
    return at_time(problem.initial[problem.fields[node->index].component + node->time_order],
                   problem.start_time);
  };
  // A sheet that runs into an open side is cut off there.
  const auto along_sheet = [&](const Expr &node)
  {
    const bool is_sheet = node->op == Op::delta && node->index != axis;
    return is_sheet && is_open(problem.grid.axis(axis)) ? constant(1) : nullptr;
  };
  for (const Expr &term : summands(e))
    if (!(periodic && holds_fields(term) && holds(term, Op::derivative)))
      if (const Expr given = substitute(substitute(term, initial), along_sheet);
          !any_holds({given}, {Op::noise, Op::delta, Op::points}))
        terms.push_back(substitute(given, resolve));
  return known ? terms : std::vector<Expr>();
}

// Compares the worst mismatch on the two faces of an axis with the function's size.
class AxisProbe
{
public:
  AxisProbe(std::vector<Expr> terms, bool sampled, const Grid &grid, unsigned a)
    : terms(std::move(terms)), sampled(sampled), grid(grid), a(a), axis(grid.axis(a))
  {
    for (const Expr &term : this->terms)
    {
      uses |= term->uses;
      cost += static_cast<double>(term->size);
    }
  }

  // The mismatch, and the size that it is notable against.
  std::optional<std::pair<double, double>> fault(std::vector<double> times)
  {
    if (cost > 20000 || axis.points < 2 || (periodic() && (uses >> a & 1U) == 0))
      return {};
    times.resize((uses & uses_time) != 0 ? times.size() : 1);
    const double per_face = 1e5 / cost / static_cast<double>(times.size());
    const auto per_axis = static_cast<std::size_t>(std::clamp(std::sqrt(per_face), 3., 25.));
    const unsigned b = (a + 1) % 3;
    const unsigned c = (a + 2) % 3;
    for (const double time : times)
      for (const std::size_t j : spread(b, per_axis))
        for (const std::size_t k : spread(c, per_axis))
        {
          Index index{};
          index[b] = j;
          index[c] = k;
          examine(index, time);
        }
    if (worst == 0)
      return {};
    // A narrow peak near the face would fall between evenly spread samples.
    for (const double time : times)
      climb(worst_index, time);
    const double size =
      periodic() ? std::max(most.real() - least.real(), most.imag() - least.imag()) : peak;
    if (worst > notable * size && worst > 1e-9 * largest_term && worst > 4 * roughness)
      return std::pair(worst, std::max(size, worst));
    return {};
  }

private:
  bool periodic() const { return axis.boundary == Boundary::periodic; }

  // Up to n indices along an axis, both ends among them.
  std::vector<std::size_t> spread(unsigned direction, std::size_t n) const
  {
    const std::size_t points = (uses >> direction & 1U) != 0 ? grid.axis(direction).points : 1;
    std::vector<std::size_t> indices(std::min(n, points));
    for (std::size_t k = 1; k < indices.size(); ++k)
      indices[k] = k * (points - 1) / (indices.size() - 1);
    return indices;
  }

  // With the coordinate along the axis replaced, if one is given.
  Complex value(const Index &index, double time, std::optional<double> coordinate = {})
  {
    Point point{};
    for (unsigned d = 0; d < 3; ++d)
      point[d] = d == a && coordinate ? *coordinate : grid.axis(d).coordinate(index[d]);
    Complex sum = 0;
    for (const Expr &term : terms)
    {
      const Complex part = evaluate(term, point, time);
      largest_term = std::max(largest_term, std::abs(part));
      sum += part;
    }
    if (is_finite(sum))
    {
      peak = std::max(peak, std::abs(sum));
      least = {std::min(least.real(), sum.real()), std::min(least.imag(), sum.imag())};
      most = {std::max(most.real(), sum.real()), std::max(most.imag(), sum.imag())};
    }
    return sum;
  }

  void examine(Index index, double time)
  {
    // Just inside the ends, since a sawtooth has one value on both.
    const double inset =
      periodic()
        ? std::max(1e-9 * axis.spacing(), 1e-15 * (std::abs(axis.lower) + std::abs(axis.upper)))
        : 0;
    const Complex lower = value(index, time, axis.lower + inset);
    const Complex upper =
      value(index, time, sampled ? axis.coordinate(axis.points - 1) : axis.upper - inset);
    const auto on_end = [&](bool is_upper)
    {
      return is_half_open(axis) && !is_open_at(axis, is_upper) ? 0
                                                               : std::abs(is_upper ? upper : lower);
    };
    const double mismatch =
      periodic() ? std::abs(upper - lower) : std::max(on_end(false), on_end(true));
    if (std::isfinite(mismatch) && mismatch > worst)
    {
      worst = mismatch;
      worst_index = index;
    }
    // Samples differ across the edge as they do between any neighbours.
    for (std::size_t j = 0; sampled && j < std::min<std::size_t>(axis.points - 1, 6); ++j)
      for (const std::size_t first : {j, axis.points - 2 - j})
        roughness = std::max(roughness, std::abs(value(index, time, axis.coordinate(first + 1)) -
                                                 value(index, time, axis.coordinate(first))));
  }

  // Moves to the largest value along each axis in turn.
  void climb(Index index, double time)
  {
    const auto n = static_cast<std::size_t>(std::clamp(2e4 / cost, 16., 1024.));
    for (const unsigned d : {a, (a + 1) % 3, (a + 2) % 3, a})
    {
      std::vector<std::size_t> line = spread(d, n);
      const std::size_t last = line.back();
      for (std::size_t j = 1; j < last / n * 4; j += 1 + j / 4)
        line.insert(line.end(), {j, last - j});
      double best = 0;
      Index trial = index;
      for (const std::size_t j : line)
      {
        trial[d] = j;
        if (const double size = std::abs(value(trial, time)); size > best)
        {
          best = size;
          index = trial;
        }
      }
    }
  }

  std::vector<Expr> terms;
  bool sampled;
  const Grid &grid;
  unsigned a;
  const Axis &axis;
  unsigned uses = 0;
  double cost = 1;

  double worst = 0;
  Index worst_index{};
  double roughness = 0;
  double peak = 0;
  double largest_term = 0;
  Complex least{HUGE_VAL, HUGE_VAL};
  Complex most{-HUGE_VAL, -HUGE_VAL};
};

std::optional<Finding> describe_fault(const Expr &e, Part part, const Problem &problem,
                                      Parity parity, const std::vector<double> &times,
                                      bool at_open_sides, std::optional<Wall> own_wall = {})
{
  for (unsigned a = 0; a < problem.grid.dimension(); ++a)
  {
    Boundary boundary = problem.grid.axis(a).boundary;
    if (is_legendre(problem.grid.axis(a)) || (own_wall && own_wall->axis == a))
      continue;
    if (problem.grid.axis(a).has_walls())
      boundary = (odd_at_both(parity) >> a & 1U) != 0 && problem.wall_values.empty()
                   ? Boundary::dirichlet
                   : Boundary::neumann;
    if (boundary == Boundary::neumann || is_open(problem.grid.axis(a)) != at_open_sides)
      continue;
    const bool periodic = boundary == Boundary::periodic;
    std::optional<std::pair<double, double>> fault;
    try
    {
      const std::vector<Expr> terms = pointwise_terms(e, problem, a);
      const bool sampled = std::any_of(terms.begin(), terms.end(),
                                       [](const Expr &term) { return holds(term, Op::callback); });
      fault = AxisProbe(terms, sampled, problem.grid, a).fault(times);
    }
    catch (const RunError &) // a time series need not reach past the last grid point
    {
    }
    catch (const InputError &) // the initial values may take it past a limit
    {
    }
    if (!fault)
      continue;
    return Finding{part,
                   quote(to_text(e, problem.fields.names()))
                     .append(periodic ? " jumps by " : " does not vanish: it reaches ")
                     .append(rounded_text(fault->first, 3) + " (")
                     .append(rounded_text(100 * fault->first / fault->second, 3) + "% of its ")
                     .append(periodic        ? "range) across the periodic edge in "
                             : at_open_sides ? "peak) on an open side in "
                                             : "peak) on a Dirichlet wall in ")
                     .append(1, "xyz"[a])
                     .append(at_open_sides
                               ? ". What lies outside is damped, so the result is not that of "
                                 "unbounded space. Use a box that holds all of it."
                               : ". Expect ripples and slow convergence in space."),
                   boundary == Boundary::dirichlet};
  }
  return {};
}

Findings find_faults(const Problem &problem, bool at_open_sides)
{
  Findings faults;
  for (unsigned c = 0; c < problem.initial.size(); ++c)
    if (const auto fault = describe_fault(problem.initial[c], part::initial_values, problem,
                                          problem.fields.of_component(c).odd_walls,
                                          {problem.start_time}, at_open_sides))
      faults.push_back(*fault);
  const bool sound_start = faults.empty();
  std::vector<double> times = problem.span().samples();
  times.erase(times.begin() + 11, times.end() - 1);
  for (std::size_t row = 0; row < problem.source.size(); ++row)
  {
    const Expr &e = problem.source[row];
    // The fields would repeat their own faults.
    if (holds_fields(e) && !sound_start)
      continue;
    if (const auto fault = describe_fault(e, part::source, problem, problem.fields[row].row_walls,
                                          times, at_open_sides))
      faults.push_back(*fault);
  }
  for (const auto &[field, wall, value] : problem.wall_values)
    if (const auto fault =
          describe_fault(on_wall(value, wall, place_of(wall, problem.grid)),
                         part::walls[wall.number()], problem, 0, times, at_open_sides, wall);
        fault && (value->uses & uses_grid) == 0 &&
        (value->uses & uses_space & ~(1U << wall.axis)) != 0)
      faults.push_back(*fault);
  return faults;
}
} // namespace

Findings find_edge_faults(const Problem &problem)
{
  return find_faults(problem, false);
}

Findings find_open_side_faults(const Problem &given)
{
  return find_faults(given, true);
}
} // namespace tgm
