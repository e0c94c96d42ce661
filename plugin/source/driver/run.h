#pragma once

#include "driver/output/output.h"
#include "driver/output_options.h"

namespace tgm
{
// One run of the driver, from parameters to files.
class Run
{
public:
  // Checks all input, sets the integrator up and prints an overview. It writes no file, and throws
  // InputError.
  explicit Run(const Parameters &parameters);

  // Throws InputError if the output directory cannot be made, and RunError after that.
  void execute();

private:
  double checked_memory() const;
  bool any_observer(bool (Observer::*needs)() const) const;
  bool needs_fields() const;

  void integrate();
  void take_snapshot(double time, double read_time);
  void measure_errors(const Solution &exact);
  void analyse();

  const Simulation simulation;
  const OutputOptions output;
  std::unique_ptr<Integrator> integrator;
  Solution solution;
  Summary summary;
};
} // namespace tgm
