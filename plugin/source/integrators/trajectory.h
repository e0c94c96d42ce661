#pragma once

#include "integrators/integrators.h"
#include "integrators/legendre_stepper.h"
#include "integrators/mesh_integrator.h"
#include "integrators/noisy_integrator.h"
#include "integrators/step_control.h"
#include "system/field_map.h"

namespace tgm
{
// A case on its way through time: its system, an integrator of that, and the map from the
// integrator's state to the fields. All calls are collective.
class Trajectory
{
public:
  // Does all set-up, and throws InputError. The equation is analyse(asked.problem).
  Trajectory(const Case &asked, const StateEquation &equation);
  explicit Trajectory(const Case &asked) : Trajectory(asked, analyse(asked.problem)) {}
  Trajectory(const Trajectory &) = delete;

  const System &system() const { return *system_; }
  const Traits &traits() const { return traits_; }
  // This and the system last only until the next call of part_of() or set_bounds().
  FieldMap &fields() { return *map; }
  // The scheme in a few words, then which rule each source term got.
  const std::vector<std::string> &description() const { return notes; }
  // "midpoint", "gauss", "exact", "exact+gauss", a nonlinear scheme's name, or "none".
  const std::string &source_rule() const { return rule; }

  // On a mesh, what the steps tell of their own error. Infinite if they do not.
  double error_of_steps() const
  {
    return on_mesh != nullptr ? on_mesh->error_estimate() : HUGE_VAL;
  }
  // Whether the whole run is one series.
  bool is_shot() const { return system_->wave && !system_->blocks; }

  double time() const { return integrator->time(); }
  // Whether exact steps may be taken as one. Noise and events belong to the steps as they are
  // given.
  bool may_merge() const;
  // Comes before the parts of a step. It returns the rest of that step, or of the part of it that
  // ends at an event. Once that end is reached, the events assign to the fields.
  Step open(Step whole);
  // As Integrator has it.
  std::optional<double> work_towards(double until) { return integrator->work_towards(until); }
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
  TGM_EXPORT void restart(double time,
                          const std::function<void(unsigned, Array<double> &)> &values);
  // Saves or restores this rank's state as it is held, to the last bit.
  TGM_EXPORT void exchange(Archive &archive);
  // Goes with a state that was restored at another time.
  void set_time(double time);
  // What else shapes the steps to come. It is the same on all ranks, and may be set.
  TGM_EXPORT NamedNumbers numbers();

  // The constants that are taken from both sides for the stiff terms, as real and imaginary parts.
  const std::vector<double> &bounds() const { return bounds_; }
  TGM_EXPORT void set_bounds(const std::vector<double> &wanted);

private:
  void build(const Case &asked, const StateEquation &equation);
  // Returns the initial values.
  std::vector<Expr> start_system(const Case &asked, const StateEquation &equation, Form form);
  bool start_shot(const Case &asked, const std::vector<Expr> &initial);
  void start_mesh(const Case &asked, const Scheme &scheme, const std::vector<Expr> &initial);
  void start_stencils(const Case &asked, const std::vector<Expr> &initial);
  void start_spectra(const Case &asked, const Scheme &scheme, const std::vector<Expr> &initial);
  void show_lines_as_fields(std::unique_ptr<SpectralStepper> &stepper);
  void add_noise(std::unique_ptr<SpectralIntegrator> &drift, const Case &asked);
  void describe_source(const Scheme &scheme);
  double rounding_at(double time) const;
  void review_bounds(double until);
  void assign(const FieldAssignments &assignments, Part part);
  void apply_timed_events();
  void after(Step step);

  EventList events;
  double origin; // of the whole run
  NumberedStep opened;
  // Only where the system is built anew as the bounds change.
  std::optional<Case> stiff_case;
  std::vector<double> bounds_;
  double n_parts = 0;
  bool are_bounds_reviewed = false;

  std::shared_ptr<const System> system_;
  std::unique_ptr<FieldMap> map;
  std::unique_ptr<Integrator> integrator;
  NoisyIntegrator *noisy = nullptr;    // if it is that
  LegendreStepper *of_lines = nullptr; // or that
  MeshIntegrator *on_mesh = nullptr;   // or that
  std::optional<StepControl> control;
  Traits traits_;
  Dealiasing dealiasing = Dealiasing::none;
  std::vector<std::string> notes;
  std::string rule = "none";
};
} // namespace tgm
