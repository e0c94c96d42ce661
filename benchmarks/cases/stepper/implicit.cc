// Implicit methods with equal steps and one set-up of the solver. A reaction is explicit.

#include "base/text.h"
#include "baselines.h"
#include "shifted_inverse.h"

#include <arkode/arkode_butcher_dirk.h>
#include <arkode/arkode_butcher_erk.h>

#include <deque>

namespace tgm::benchmark
{
namespace
{
// The weight at x of node j, among n nodes at 0, 1, ...
double lagrange(std::size_t j, std::size_t n, double x)
{
  double weight = 1;
  for (std::size_t k = 0; k < n; ++k)
    if (k != j)
      weight *= (x - double(k)) / (double(j) - double(k));
  return weight;
}

// One step beyond the newest of these, which comes first.
void add_extrapolation(Vector &sum, const std::deque<Vector> &past)
{
  for (std::size_t j = 0; j < past.size(); ++j)
    sum.add(lagrange(j, past.size(), -1), past[j]);
}

void remember(std::deque<Vector> &past, Vector newest, std::size_t most)
{
  past.push_front(std::move(newest));
  if (past.size() > most)
    past.pop_back();
}

// In the form whose stages need one solve and one product each. Only the IMEX table also needs a
// solve with M in each step.
class RungeKutta
{
public:
  RungeKutta(const Problem &p, unsigned order)
    : p(p), implicit(own(ARKodeButcherTable_LoadDIRK(p.reacts()   ? ARKODE_ARK437L2SA_DIRK_7_3_4
                                                     : order == 4 ? ARKODE_ESDIRK437L2SA_7_3_4
                                                                  : ARKODE_ESDIRK547L2SA2_7_4_5))),
      of_source(p.reacts() ? own(ARKodeButcherTable_LoadERK(ARKODE_ARK437L2SA_ERK_7_3_4))
                           : implicit),
      last(implicit->stages - 1), forces(last + 1), sources(last + 1), increments(last + 1)
  {
    if (p.reacts())
      mass_inverse.emplace(p, 0);
  }

  // tau / h
  double diagonal() const { return implicit->A[last][last]; }

  void step(const ShiftedInverse &inverse, double t, double h, Vector &y, double reduction)
  {
    const Vector start = y;
    const Vector momentum = times(p.M, y);
    const bool is_known = !p.reacts() && forces[last].size() > 0;
    forces[0] = is_known ? forces[last] : times(p.K, y);
    sources[0] = is_known ? sources[last] : p.source(t, y);
    for (int i = 1; i <= last; ++i)
    {
      Vector b = momentum;
      for (int j = 0; j < i; ++j)
        b.add(-h * implicit->A[i][j], forces[j], h * of_source->A[i][j], sources[j]);
      if (!p.reacts())
        b.add(h * diagonal(), sources[i] = p.source(t + implicit->c[i] * h, y));
      add_extrapolation(y = start, increments[i]);
      y = inverse.solve(std::move(b), y, reduction);
      if (p.setting.has_multigrid)
        remember(increments[i], Vector(y) -= start, n_remembered);
      forces[i] = times(p.K, y);
      if (p.reacts())
        sources[i] = p.source(t + implicit->c[i] * h, y);
    }
    if (!p.reacts())
      return;
    Vector rest(y.size());
    for (int j = 0; j <= last; ++j)
      rest.add(h * (of_source->b[j] - of_source->A[last][j]), sources[j]);
    y += mass_inverse->once(rest);
  }

private:
  using Table = std::shared_ptr<std::remove_pointer_t<ARKodeButcherTable>>;
  static Table own(ARKodeButcherTable table) { return {table, ARKodeButcherTable_Free}; }
  static constexpr std::size_t n_remembered = 3;

  const Problem &p;
  Table implicit, of_source;
  int last;
  std::optional<ShiftedInverse> mass_inverse;
  // K y and the source at each stage, and how far that stage lay from the start in the last steps.
  std::vector<Vector> forces, sources;
  std::vector<std::deque<Vector>> increments;
};

bool is_output(const Problem &p, unsigned step, unsigned n_steps)
{
  return step % (n_steps / p.setting.n_outputs) == 0;
}

Frames by_runge_kutta(const Problem &p, Vector y, unsigned n_steps, unsigned order,
                      double reduction)
{
  const double h = p.duration() / n_steps;
  RungeKutta scheme(p, order);
  const ShiftedInverse inverse(p, h * scheme.diagonal());
  p.constraints.set_zero(y);
  Frames frames;
  for (unsigned step = 1; step <= n_steps; ++step)
  {
    scheme.step(inverse, p.start + (step - 1) * h, h, y, reduction);
    if (is_output(p, step, n_steps))
      frames.push_back(y);
  }
  return frames;
}

// The first steps of BDF, by interpolation between Runge-Kutta steps that have its shift.
class Start
{
public:
  Start(const Problem &p, const ShiftedInverse &inverse, double h, unsigned order, Vector y,
        double reduction)
    : p(p), needs_y(p.reacts() || p.setting.n_outputs > 1)
  {
    RungeKutta scheme(p, 5);
    spacing = inverse.shift / scheme.diagonal();
    stride = spacing / h;
    // Hermite's interpolation of M y, whose slope takes no solve, needs half the nodes.
    const unsigned n_nodes = needs_y ? order + 1 : std::max(3U, (order + 3) / 2);
    for (unsigned j = 0; j < n_nodes; ++j)
    {
      if (j > 0)
        scheme.step(inverse, p.start + (j - 1) * spacing, spacing, y, reduction / 10);
      nodes.push_back(needs_y ? y : times(p.M, y));
      if (!needs_y)
        slopes.push_back(p.source(p.start + j * spacing, y) -= times(p.K, y));
    }
  }

  unsigned n_steps() const { return static_cast<unsigned>(double(nodes.size() - 1) * stride); }

  Vector y_at(unsigned step) const
  {
    Vector sum(p.load.size());
    for (std::size_t j = 0; j < nodes.size(); ++j)
      sum.add(lagrange(j, nodes.size(), step / stride), nodes[j]);
    return sum;
  }

  Vector momentum_at(unsigned step) const
  {
    if (needs_y)
      return times(p.M, y_at(step));
    Vector sum(p.load.size());
    for (std::size_t j = 0; j < nodes.size(); ++j)
    {
      const double square = std::pow(lagrange(j, nodes.size(), step / stride), 2);
      const double distance = step / stride - double(j);
      double slope = 0;
      for (std::size_t k = 0; k < nodes.size(); ++k)
        slope += k == j ? 0 : 1 / (double(j) - double(k));
      sum.add((1 - 2 * slope * distance) * square, nodes[j], spacing * distance * square,
              slopes[j]);
    }
    return sum;
  }

private:
  const Problem &p;
  bool needs_y;
  // Of the nodes, in time and in steps of BDF.
  double spacing = 0, stride = 0;
  std::vector<Vector> nodes, slopes;
};

// It returns no frames if the steps are too few for its start.
Frames by_bdf(const Problem &p, Vector y, unsigned n_steps, unsigned order, double reduction)
{
  const double h = p.duration() / n_steps;
  double leading = 0;
  for (unsigned j = 1; j <= order; ++j)
    leading += 1. / j;
  const ShiftedInverse inverse(p, h / leading);
  p.constraints.set_zero(y);
  const Start start(p, inverse, h, order, y, reduction);
  if (start.n_steps() >= n_steps)
    return {};

  Frames frames;
  std::deque<Vector> momenta;
  std::deque<Vector> sources;
  std::deque<Vector> solutions;
  for (unsigned step = 1; step <= start.n_steps(); ++step)
  {
    if (is_output(p, step, n_steps))
      frames.push_back(start.y_at(step));
    if (step + order <= start.n_steps())
      continue;
    momenta.push_front(start.momentum_at(step));
    if (p.reacts())
      sources.push_front(p.source(p.start + step * h, start.y_at(step)));
  }
  for (unsigned step = start.n_steps() + 1; step <= n_steps; ++step)
  {
    const double t = p.start + step * h;
    Vector b = p.reacts() ? Vector(y.size()) : p.source(t, y);
    add_extrapolation(b, sources);
    b *= inverse.shift;
    for (unsigned j = 0; j < order; ++j)
      b.add(lagrange(j, order, -1) / (j + 1) / leading, momenta[j]);
    if (!solutions.empty())
      add_extrapolation(y = 0, solutions);
    // The first guesses are poor.
    y = inverse.solve(std::move(b), y, reduction * std::pow(0.2, order - solutions.size()));
    remember(momenta, times(p.M, y), order);
    if (p.setting.has_multigrid)
      remember(solutions, y, order);
    if (p.reacts())
      remember(sources, p.source(t, y), order);
    if (is_output(p, step, n_steps))
      frames.push_back(y);
  }
  return frames;
}

std::string name_of(const std::string &family, unsigned order, double reduction)
{
  return family + std::to_string(order) + "/" + rounded_text(reduction);
}
} // namespace

Method bdf(unsigned order, double reduction)
{
  const auto run = [=](const Problem &p, const Vector &y, unsigned n_steps)
  { return by_bdf(p, y, n_steps, order, reduction); };
  return with_steps(name_of("BDF", order, reduction), run, order, 3 * order);
}

Method runge_kutta(unsigned order, double reduction)
{
  const auto run = [=](const Problem &p, const Vector &y, unsigned n_steps)
  { return by_runge_kutta(p, y, n_steps, order, reduction); };
  return with_steps(name_of("RK", order, reduction), run, order, 1);
}
} // namespace tgm::benchmark
