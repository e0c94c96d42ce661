#pragma once

#include "integrators/integrators.h"
#include "integrators/step_control.h"
#include "system/field_map.h"

namespace tgm
{
// A case on its way through time: its system, an integrator of that, and the map from the
// integrator's state to the fields. All calls are collective.
class TGM_EXPORT Trajectory
{
public:
  // Does all set-up, and throws InputError. The equation is analyse(asked.problem).
  Trajectory(const Case &asked, const StateEquation &equation);
  explicit Trajectory(const Case &asked) : Trajectory(asked, analyse(asked.problem)) {}

  const System &system() const { return *system_; }
  const Traits &traits() const { return traits_; }
  FieldMap &fields() { return map; }
  // The scheme in a few words, then which rule each source term got.
  const std::vector<std::string> &description() const { return notes; }
  // "midpoint", "gauss", "exact", "exact+gauss", a nonlinear scheme's name, or "none".
  const std::string &source_rule() const { return rule; }

  double time() const { return integrator->time(); }
  // Takes the step as one, whatever the tolerance.
  void advance(Step step);
  // With a tolerance, a step has several parts. These tell its next part, and take that part. Give
  // them the same step until time() is its end.
  Step part_of(Step step);
  void advance_part(Step step);
  // As Integrator has it.
  bool is_finite() const { return integrator->is_finite(); }
  // Where steps multiply values on the grid: each field's spectral_tail(). Otherwise empty.
  std::vector<double> tails();
  // What the user should be told, and has not been yet.
  Findings take_findings();

  // Continues from another state, whose components `values` gives as FieldMap::read_whole() does.
  void restart(double time, const std::function<void(unsigned, Array<double> &)> &values);
  // Saves or restores this rank's state as it is held, to the last bit.
  void exchange(Archive &archive);
  // Goes with a state that was restored at another time.
  void set_time(double time);
  // What else shapes the steps to come. It is the same on all ranks, and may be set.
  NamedNumbers numbers();

private:
  Trajectory(const Case &asked, const StateEquation &equation, const Scheme &scheme);
  Trajectory(const Case &asked, const Scheme &scheme, const Compiled &compiled);

  template <typename Kind>
  Kind &adopt(Made<Kind> made);
  void start_spectra(const Case &asked, const Scheme &scheme, const std::vector<Expr> &initial);
  void describe_source(const Scheme &scheme);
  void after(Step step);

  std::shared_ptr<const System> system_;
  FieldMap map;
  std::unique_ptr<Integrator> integrator;
  std::optional<StepControl> control;
  Traits traits_;
  Dealiasing dealiasing;
  std::vector<std::string> notes;
  std::string rule = "none";
};
} // namespace tgm
