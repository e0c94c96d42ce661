#pragma once

#include "elements/marcher.h"
#include "green/tableau.h"
#include "shot/read_plan.h"
#include "system/system.h"

#include <tgm/plugin.h>

namespace tgm
{
struct RunOptions
{
  unsigned threads = 1;
  // The usual step, which with the problem's time span tells how much planning pays.
  double time_step = 0.01;
  // The ranks that share the grid. All of them make every call.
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
  // If either is above 0, each step is divided until each field's final L2 error is within the
  // larger of the two. The first is relative to the largest norm that the field has reached.
  double tolerance = 0;
  double absolute_tolerance = 0;
  // For a tolerance that nobody asked for: where it cannot be met, steps are taken whole.
  bool tolerance_is_optional = false;
  // If above 0, the run is one step, whose parts follow the solution. A part is longer than this
  // only where the source can hide nothing between its samples.
  double trusted_step = 0;
  // Whether the scheme is left to settle_steps().
  bool chooses_scheme = false;
  // Whether outputs within a part come from its samples, and not from a step of their own.
  bool interpolates = false;
  // The relative error of a step's propagator, where coefficients vary.
  double propagator_tolerance = 1e-10;
  // Without it, a matched layer's own terms are spectral, as the other integrators have them.
  bool confines_layers = true;
  // If given, the run is a shot: one series, which is read at these times alone.
  std::shared_ptr<const shot::ReadPlan> shot = {};
  // On a mesh, the rising times at which the run will be read, as far as they are known.
  std::shared_ptr<const std::vector<double>> read_times = {};

  bool is_adaptive() const { return tolerance > 0 || absolute_tolerance > 0; }
};

// How a method steps one equation.
struct Scheme
{
  std::string description;
  Form form;
  Tableau tableau;
  // The name of the tableau's way to sample the source.
  std::string rule = "none";
  // Whether the terms that can be integrated exactly are.
  bool allow_exact = false;
  Dealiasing dealiasing = Dealiasing::none;
  // If given, it takes the steps, and the tableau gives it the rate.
  plugin::Integrator plugin = {};
};

// One choice of Time stepping/Integrator.
struct Method
{
  std::string name, description;
  // It costs nothing, and throws InputError for an equation that the method cannot take.
  std::function<Scheme(const StateEquation &, const TgmOptions &)> scheme;
  Discretisation discretisation = Discretisation::spectral;
  bool reads_tgm_options = false;
  // Which of deal.II's methods it is on a mesh.
  std::optional<Baseline> on_mesh = {};

  // scheme(), unless the grid rules the method out.
  TGM_EXPORT Scheme scheme_for(const StateEquation &equation, const TgmOptions &options) const;
};

// How much work may go into estimating a run's errors.
enum class Estimates
{
  automatic,
  full,
  sampled,
  none
};

// How to solve a problem.
struct Settings
{
  Method method;
  RunOptions run = {};
  TgmOptions tgm_options = {};
  // Of the whole run. Its end is infinite if it was left open.
  TimeSpan span{};
  Estimates estimates = Estimates::automatic;

  // For guesses at the work.
  double likely_step() const
  {
    constexpr double usual_gain = 4;
    return tgm_options.trusted_step > 0
             ? std::min(usual_gain * tgm_options.trusted_step, run.time_step)
             : run.time_step;
  }
};

// What a user asks to be solved, and how. A parameter file and tgm::Solver both get theirs from
// checked_case(). Estimates and comparisons are runs of its variations.
struct Case : Settings
{
  Problem problem;
};
} // namespace tgm
