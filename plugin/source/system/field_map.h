#pragma once

#include "elements/mesh_stepper.h"
#include "spectral/point_sampler.h"
#include "system/constraints.h"
#include "system/legendre_map.h"

namespace tgm
{
// Goes between an integrator's state and the user's fields:
//
//   state -(constraints)-> spectra of v -(transform)-> v -(lifting)-> u = v + b -(layers)-> u in
//   the box
//
// A nodal state is v itself, and that of a mesh gives u at its points. Nothing else at run time
// knows of these steps.
//
// The fields can be read at any time from the integrator's own to the end of its next step, which
// never changes the trajectory. Complex values take two doubles. All calls are collective.
class TGM_EXPORT FieldMap
{
public:
  // The system must outlive it.
  explicit FieldMap(const System &system);
  FieldMap(const FieldMap &) = delete;

  const System &system() const { return system_; }
  double time() const { return integrator->time(); }

  // A component, or a constrained field, at this rank's points of the box.
  void read(double time, unsigned component, Array<double> &values);
  // A component of the system's equation on its whole grid. With open sides, both are more than
  // the user's.
  void read_whole(double time, unsigned component, Array<double> &values);
  // At each of some increasing times: each field at each of the points. Fields run fastest.
  std::vector<std::vector<Complex>> probe(const std::vector<Point> &points,
                                          const std::vector<double> &times);
  // Each field's spectral_tail(), where the fraction `kept` of the modes is in use.
  std::vector<double> tails(double kept);
  // Once the state is not finite: the field in which that began.
  const Field &failed_field();

  // Of a component or of the probes. It tells what a run's outputs cost.
  double n_reads = 0;
  // With a Legendre axis, the largest spectral_tail() of the initial values.
  double initial_tail = 0;

private:
  friend class StateEvaluator;
  friend class Trajectory;

  // A spectral integrator is made from these two, in this order.
  GridForcing forcing(bool allow_exact, const GridEvaluator::Options &sampling);
  Spectra initial_state(const std::vector<Expr> &initial);
  // The integrator must outlive the map.
  void follow(SpectralIntegrator &own) { integrator = spectral = &own; }
  void follow(NodalIntegrator &own) { integrator = nodal = &own; }
  void follow(elements::MeshStepper &own) { integrator = on_mesh = &own; }

  // Sets the state from components as read_whole() gives them.
  void write_whole(double time, const std::function<void(unsigned, Array<double> &)> &values);
  void after_step(double size);
  // A source that no solution can meet is looked for ever more rarely, or only once.
  Findings take_findings(bool only_once);

  Transform &transform() { return own_transform ? *own_transform : own_transform.emplace(space); }
  void read_spectrum(double time, unsigned component, Spectrum &modes);
  const Array<double> &read_state(double time, unsigned component, Array<double> &work);
  void add_wall_values(double time, unsigned component, Array<double> &values, double sign) const;
  ArraySource callback_of_state() const;
  void make_real();
  double windowed_tail(unsigned f, double kept);
  std::vector<std::vector<Complex>> probe_series(const std::vector<Point> &points,
                                                 const std::vector<double> &times);
  // By the nearest points, or on a mesh by those of the cell.
  std::vector<Complex> interpolate_locally(const Array<double> &values,
                                           const std::vector<Point> &points) const;

  const System &system_;
  const StateEquation &equation;
  const Space &space;
  std::optional<Transform> own_transform;
  std::optional<Constraints> constraints;
  // With a Legendre axis, the integrator shows its state through it.
  std::optional<LegendreMap> legendre_map;

  Integrator *integrator = nullptr;
  // The one that it is.
  SpectralIntegrator *spectral = nullptr;
  NodalIntegrator *nodal = nullptr;
  elements::MeshStepper *on_mesh = nullptr;
  // The next step, if it is known to be taken whole.
  Step coming{0, -HUGE_VAL};

  // The log of the factor by which rounding errors may have grown since make_real().
  double unseen_growth = 0;
  // The components that the constraints give, as they were last read.
  Spectra completed;
  double completed_time = 0;
  unsigned n_asked = 0;
  unsigned next_check = 0;

  Spectrum scratch;
  std::vector<Point> probed;
  std::map<Parity, PointSampler> samplers; // for those points
  // The same on a mesh.
  mutable std::vector<Point> located;
  mutable std::vector<PointWeights> weights_of_located;
};
} // namespace tgm
