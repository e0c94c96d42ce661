#pragma once

#include "krylov/exponential.h"
#include "stepper/systems/matrices.h"

#include <list>

namespace tgm::stepper
{
// Increasing fractions of a step, below 1, at which observe(index, y) is called.
struct Outputs
{
  Entries fractions;
  std::function<void(std::size_t, State &)> observe;
};

// The error that a step may have in each component, relative to its size at the end, or in the
// reference if that is larger.
struct Accuracy
{
  double tolerance;
  const State *reference = nullptr;
};

// Writes the whole source, given the state at a stage.
using StageSource = std::function<void(double t, const State &y, Entries &source)>;

// Steps y' = J y + s, or a matrix equation with the load s, on vectors whose constrained entries
// are zero. Both kinds of step return an estimate of the propagator's own relative error, which is
// to be within the tolerance. They may throw NotFinite.
class Propagator
{
public:
  virtual ~Propagator() = default;

  // With a source that is a polynomial in time.
  virtual double follow(const PolynomialSource &source, double t, double dt, Accuracy accuracy,
                        const Outputs &outputs, State &y) = 0;
  // By the exponential Runge-Kutta scheme of the options.
  virtual double advance(const StageSource &sample, double t, double dt, double tolerance,
                         State &y) = 0;

  // Up to which follow() is exact. It takes a polynomial of a higher degree to a few digits.
  virtual unsigned highest_degree() const = 0;

  // result = J y, with the J of the steps. Returns a bound on the error of a smooth y.
  virtual double apply_jacobian(const Entries &y, Entries &result) = 0;
  // Solves with the leading matrix.
  virtual void solve_leading(Entries &load) = 0;

  // The linear part, if its shifted solves are the cheapest way across a span that needs many
  // steps.
  virtual LinearSystem *system_for_many_steps(double /*span*/) { return nullptr; }
  // How fast the path's own model of the linear part may drift from the true one, at most.
  virtual double drift_rate() const { return 0; }
};

// What a path has made of the shapes that are still in use.
template <typename Value>
class ShapeCache
{
public:
  template <typename Make>
  const Value &get(const std::shared_ptr<const Entries> &shape, const Make &make)
  {
    known.remove_if([](const auto &entry) { return entry.first.expired(); });
    for (const auto &[key, value] : known)
      if (key.lock() == shape)
        return value;
    return known.emplace_back(shape, make(*shape)).second;
  }

private:
  std::list<std::pair<std::weak_ptr<const Entries>, Value>> known;
};

// All of these note their path in the journal. Their arguments must outlive them.

// These throw Unsuitable where they do not apply.
std::unique_ptr<Propagator> make_transform_path(const ConstrainedDofs &dofs,
                                                const ProbedOperator &jacobian,
                                                const StepperOptions &options, Journal &journal);
std::unique_ptr<Propagator> make_transform_path(const ConstrainedDofs &dofs,
                                                const Matrices &matrices,
                                                const StepperOptions &options, Journal &journal);

// The Krylov or the rational path, whichever costs less. `obstacle` is the transform path's.
std::unique_ptr<Propagator> make_krylov_paths(LinearSystem &system, std::string obstacle,
                                              const StepperOptions &options, Journal &journal);
} // namespace tgm::stepper
