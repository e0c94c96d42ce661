#pragma once

#include "analysis/compiled_problem.h"
#include "analysis/layers.h"
#include "base/text.h"
#include "green/spectral_stepper.h"
#include "spectral/space.h"

namespace tgm
{
// The solution has stopped being finite, or cannot be followed any further.
class TGM_EXPORT BlowUp : public RunError
{
public:
  using RunError::RunError;
  BlowUp(double time, const std::string &field)
    : RunError("The field " + quote(field) + " is not finite at t = " + rounded_text(time, 10) +
               ".")
  {
  }
};

// The source switches back and forth too often for a tolerance to be met.
class TGM_EXPORT Chatter : public RunError
{
public:
  using RunError::RunError;
};

// Roughly in nanoseconds of one core, for the whole grid. It is counted and not timed, so that all
// ranks and all runs decide alike.
struct Work
{
  double set_up = 0;
  double step = 0;
  double read = 0; // of one component
  // Of exact steps whose work grows with their length, on top of `step`.
  double per_time = 0;
};

using NamedNumbers = std::map<std::string, double *>;

// Advances a Problem in time. The step may change at every call.
class Integrator
{
public:
  virtual ~Integrator() = default;

  virtual double time() const = 0;

  // Takes the step as one, whatever the tolerance.
  virtual void advance(Step step) = 0;

  // With a tolerance, a step has several parts. These tell its next part, and take that
  // part. Give them the same step until time() is its end.
  virtual Step part_of(Step step) { return step; }
  virtual void advance_part(Step step) { advance(step); }

  // False once a step has produced a value that is not finite on this rank. It is cheap, and may
  // lag: what read() gives still needs checking.
  virtual bool is_finite() = 0;
  // After that: the field in which it began.
  virtual unsigned failed_field() { return 0; }

  // What the user should be told, and has not been yet.
  virtual Findings take_findings() { return {}; }

  // For a source that holds fields: each field's spectral_tail().
  virtual std::vector<double> tails() { return {}; }

  // A component of the state, or a constrained field, at the grid's points, at any time from time()
  // to the next stop. It never changes the trajectory. Complex values take two doubles.
  virtual void read(double time, unsigned component, Array<double> &values) = 0;

  // At each of some increasing times that read() could take: each field at each of the points,
  // anywhere in the box. Fields run fastest.
  virtual std::vector<std::vector<Complex>> probe(const std::vector<Point> &points,
                                                  const std::vector<double> &times) = 0;

  // All that is solved for, given this integrator's problem. With open sides it is more than that.
  struct Whole
  {
    Integrator &integrator;
    const Problem &problem;
    const Layers *layers;
  };
  virtual Whole whole(const Problem &problem) { return {*this, problem, nullptr}; }

  // Continues from another state, whose components `values` gives as whole()'s read() does.
  virtual void restart(double time,
                       const std::function<void(unsigned, Array<double> &)> &values) = 0;
  // Saves or restores this rank's state as it is held, to the last bit.
  virtual void exchange(Archive &archive) = 0;
  // Goes with a state that was restored at another time.
  virtual void set_time(double time) = 0;
  // What else shapes the steps to come. It is the same on all ranks, and may be set.
  virtual NamedNumbers numbers() { return {}; }

  // Steps up to this size have no time error, so that one may stand for many. 0 if none has.
  virtual double longest_exact_step() const { return 0; }

  // The largest step at which no decaying or oscillating mode grows.
  virtual double stability_limit() const { return std::numeric_limits<double>::infinity(); }

  // The largest real part of an eigenvalue among the modes, or 0 if no mode grows.
  virtual double growth_rate() const { return 0; }

  // Roughly that of the mode which decays fastest.
  virtual double decay_rate() const { return 0; }

  // Of the error in time, if the solution is smooth.
  virtual unsigned order() const { return 1; }
  virtual Work work() const = 0;

  // The scheme in a few words, then which rule each source term got.
  virtual std::vector<std::string> description() const = 0;

  // "midpoint", "gauss", "exact", "exact+gauss", a nonlinear scheme's name, or "none".
  virtual std::string source_rule() const { return "none"; }
};

struct RunOptions
{
  unsigned threads = 1;
  // The usual step, which with the problem's time span tells how much planning pays.
  double time_step = 0.01;
  // The ranks that share the grid. All of them make every call of the integrator.
  Communicator communicator = {};
};

enum class SourceRule
{
  automatic,
  midpoint,
  gauss,
  exact
};

enum class Dealiasing
{
  none,
  two_thirds,
  padding
};

struct TgmOptions
{
  SourceRule source_rule = SourceRule::automatic;
  unsigned n_nodes = 4;
  std::string nonlinear_scheme = "etdrk4"; // one of exponential_scheme_names()
  Dealiasing dealiasing = Dealiasing::none;
  // With a stencil, it integrates the spatial operator of `fdm` exactly in time.
  Discretisation discretisation = Discretisation::spectral;
  // If either is above 0, each step is divided until the final L2 error is within the larger of
  // the two. The first is relative to the largest norm that the solution has reached.
  double tolerance = 0;
  double absolute_tolerance = 0;
  // For a tolerance that nobody asked for: where it cannot be met, steps are taken whole.
  bool tolerance_is_optional = false;
  // Whether each field that is not passive meets the tolerance by its own size.
  bool tolerance_is_per_field = false;
  // The relative error of a step's propagator, where coefficients vary.
  double propagator_tolerance = 1e-10;

  bool is_adaptive() const { return tolerance > 0 || absolute_tolerance > 0; }
};
} // namespace tgm
