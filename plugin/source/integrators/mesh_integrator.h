#pragma once

#include "elements/marcher.h"
#include "elements/mesh_stepper.h"
#include "integrators/integrators.h"

namespace tgm
{
// Steps a problem on a mesh, by the module's marcher. One call of that gives the states at several
// times, so a part of a step takes with it all that the run will read on its way.
class MeshIntegrator final : public elements::MeshStepper
{
public:
  // The equation must outlive it. Throws InputError.
  MeshIntegrator(const StateEquation &equation, const Settings &settings,
                 const std::vector<Expr> &initial);

  // Its work is that of the mean step so far.
  Traits traits() const;
  std::vector<std::string> description() const;
  // The sum of its steps' estimates, relative to the fields. Infinite for a method that has none.
  double error_estimate() const { return error; }
  Findings take_findings();
  // The next part of a step. It ends early where the step is long in work, or has a pulse.
  Step part_of(Step step);

  double time() const override { return time_; }
  std::optional<double> work_towards(double until) override;
  void advance(Step step) override;
  bool is_finite() const override { return finite; }
  // The values at the points are all of its state.
  void exchange(Archive & /*archive*/) override {}
  void set_time(double time) override;
  elements::State state_at(double t) override;
  void write(unsigned component, const Array<double> &values) override;

private:
  using States = std::map<double, Marcher::State>;

  States evolve(const Marcher::State &from, double start, const std::vector<double> &times);
  void compute_coming();
  void complete();
  void check_balance();
  double counted_work() const;
  double rounding() const;

  const StateEquation &equation;
  const Mesh &mesh;
  const TgmOptions options;
  const MarcherOptions marching;
  SemiDiscrete discrete;
  std::vector<unsigned> floating; // fields
  std::unique_ptr<Marcher> marcher;

  double time_;
  Marcher::State y;
  // Whether the fields without a time derivative fit the others.
  bool is_complete = false;
  bool finite = true;
  double coming_end = -HUGE_VAL;
  States coming;
  double longest_part;
  double n_parts = 0;
  double error = 0;
  std::size_t n_warnings = 0;
  bool has_told_imbalance = false;
  Findings findings;
};
} // namespace tgm
