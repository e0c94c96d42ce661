#pragma once

#include "accuracy/rerun.h"
#include "accuracy/samples.h"
#include "accuracy/verdict.h"

namespace tgm
{
// A warning is due from here, since an estimate may be half the error and that must be below 1e-2.
constexpr double notable_error = 5e-3;

// What is known of a run without repeating it.
struct Evidence
{
  Extrapolation sampled;
  // Of the method, on this problem.
  unsigned order = 1;
  bool is_exact_in_time = false;
  bool is_linear = false;
  // Whether the rule's nodes are rational parts of the step, which a periodic source can fit.
  bool can_be_strobed = false;
  double stability_limit = HUGE_VAL;
  // Where rounding errors outgrow the solution, more points only make that worse.
  bool outgrows_rounding = false;
  // Whether a step is so long that it and its halves may both pass over a pulse.
  bool may_miss_pulse = false;
  bool has_jumps = false; // in space
  double error_on_lines = 0;
  unsigned refinement_to_see = 1;
};

// Turns the evidence into a verdict. It repeats the run with shorter steps and on a finer grid
// where that is cheap, or where the evidence leaves a doubt and the cost is bearable.
class Judge
{
public:
  struct Allowances
  {
    double always;   // for each of the two reruns
    double in_doubt; // for all
  };

  Judge(Reruns &reruns, const Evidence &evidence, const Allowances &allowances);

  // `read` gives the run's final fields.
  Verdict judge(const std::function<Ending()> &read);

  // Why a nonlinear run failed at this time, and what to change. Empty if that cannot be told.
  std::string explain_blow_up(double time);

  // From the evidence alone, for a run that is still going.
  Findings warn_early();

  Division finer_steps() const;

private:
  bool is_worth(const Variation &variation, double estimate) const;
  const Ending &own_ending();
  Variation reference() const;
  bool is_sensitive();
  void note_sensitivity();
  void judge_time();
  void measure_time();
  void judge_space();
  void measure_space();
  Ending on_grid(unsigned refinement, bool by_own_derivatives = false);
  std::string explain(const Ending &failed_reference);
  std::string step_that_does(const Ending &reference, double error);
  std::string shorter_step(double factor) const;
  std::string guessed_step(double error) const;
  std::string points_that_do(unsigned factor, unsigned stretch, Ending finer, double error);
  std::string more_points(unsigned factor) const;
  Finding time_warning(const std::string &remedy) const;
  Finding space_warning(const std::string &remedy) const;

  Reruns &reruns;
  const Evidence evidence;
  const Allowances allowances;
  std::function<Ending()> read;
  std::optional<Ending> own;
  Ending halved;
  std::optional<bool> sensitive;
  double amplification = 0; // of a disturbance, if it has been measured
  // Steps at which the error in time does not hide that in space, if any are known.
  std::optional<Division> sound_steps = Division();
  Verdict verdict;
};
} // namespace tgm
