#pragma once

#include "base/array.h"

#include <tgm/stepper_options.h>

#include <functional>
#include <optional>
#include <set>

// What the module needs to step an equation on its mesh. Arrays hold this rank's own unknowns, and
// all calls are collective.
namespace tgm
{
// The sum over n of A_n y^(n) = load(t) + nonlinear(t, y), in all rows but the fixed ones.
struct SemiDiscrete
{
  // Of real fields: a row's and a column's.
  using Coupling = std::pair<unsigned, unsigned>;
  // Adds one cell's block, row after row, to A_n.
  using BlockSink =
    std::function<void(unsigned n, Coupling, std::size_t cell, const double *block)>;

  struct Term
  {
    Array<double> shape;
    std::function<double(double)> factor;
  };

  // For each n, where A_n has blocks.
  std::vector<std::set<Coupling>> couplings;
  std::function<void(const BlockSink &)> assemble;

  // The load is the sum of the terms, and of what this adds, if it is given.
  std::vector<Term> terms;
  std::function<void(double t, double *load)> add_other_load;
  // It gets y and its time derivatives below the highest. It may be empty.
  std::function<void(double t, const std::vector<const double *> &y, double *load)> add_nonlinear;

  std::vector<std::size_t> fixed;
  // Of those unknowns, or one of their time derivatives.
  std::function<std::vector<double>(double t, unsigned order)> fixed_values;
  bool fixed_values_vary = false;

  unsigned order() const { return static_cast<unsigned>(couplings.size() - 1); }
};

// One of deal.II's own methods.
enum class Baseline
{
  rk4,
  backward_euler,
  crank_nicolson,
  sdirk2
};

struct MarcherOptions
{
  // Without one, tgm::Stepper marches.
  std::optional<Baseline> baseline;
  StepperOptions stepper;
  double start_time;
};

class Marcher
{
public:
  // y and its time derivatives below the highest.
  using State = std::vector<Array<double>>;

  virtual ~Marcher() = default;

  // The states at some increasing times. Without a tolerance, the last is one step away. Throws
  // RunError if the solution is unstable or not finite.
  virtual std::vector<State> evolve(const State &y, double t, const std::vector<double> &times) = 0;
  virtual const StepperStatus &status() const = 0;
  virtual double stability_limit() const { return HUGE_VAL; }
};
} // namespace tgm
