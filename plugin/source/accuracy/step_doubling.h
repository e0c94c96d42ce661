#pragma once

#include "accuracy/roughness.h"
#include "accuracy/samples.h"
#include "accuracy/steps.h"
#include "integrators/methods.h"
#include "integrators/trajectory.h"

namespace tgm
{
// Now and then takes a run's steps a second time, in halves, with the run's own trajectory. For a
// method of order p, the run's error in them is |u - u_halved| / (1 - 2^-p). That is a few percent
// of the work, and leaves the run as it was to the last bit.
class StepDoubling
{
public:
  // The trajectory may change between steps. It must outlive them.
  void attach(Trajectory &trajectory, const StateEquation &problem, const Settings &settings);

  // Both are called for each part of a step. The second returns whether it took a sample.
  void before(Step part);
  bool after(Step part, Step opened);

  const std::vector<Sample> &samples() const { return samples_; }

  std::vector<double> save() const;
  void restore(const std::vector<double> &saved);

private:
  // A trajectory's state, as it holds it.
  struct Saved
  {
    double time = 0;
    std::vector<Array<char>> arrays;
    std::vector<double> numbers;

    void take_from(Trajectory &trajectory);
    void give_to(Trajectory &trajectory) const;
  };

  struct HalvedRun
  {
    Saved state;
    Array<double> first_field; // at its start
    double weight;
    double length;       // planned, in steps
    double followed = 0; // of those
    // The parts that only the run has taken, and the steps that were open for them.
    std::vector<std::pair<Step, Step>> pending = {};
  };

  double length_of_halved_run(Step part);
  void catch_up(bool compares);
  void compare(std::vector<Array<double>> &halved_values);
  void note_tails();

  Trajectory *trajectory = nullptr;
  Communicator ranks;
  Fields fields;
  TimeSpan span{};
  // A callback may read what its program changes between steps, so the halved run must keep up.
  bool calls_back = false;
  double spacing = 0; // of the samples, in steps
  double first_length = 1;
  double next_tails = 1;
  std::vector<double> largest_tails; // since the last sample
  std::optional<RoughestStep> roughest;
  std::optional<HalvedRun> halved_run;

  double n_steps = 0;
  double next_sample = 1;
  double next_long_halved_run = 256;
  std::vector<Sample> samples_;
};
} // namespace tgm
