#pragma once

#include <vector>

namespace tgm::stepper
{
// Measuring a step's error costs about as much as the step, or twice that. So it is measured now
// and then, and scaled in between by a roughness that is cheap to know.
class ErrorGauge
{
public:
  // Whether to measure the step that has just been taken.
  bool is_due(double step, double roughness);
  void record(double step, double roughness, double error);
  double predict(double step, double roughness) const;

private:
  // The last measurement of a size of step.
  struct Record
  {
    double step, roughness, error;
    // The largest roughness so far, and the error that the measurement before predicted.
    double roughest, predicted;
    unsigned age, interval;
  };

  std::size_t nearest(double step) const;

  std::vector<Record> records;
  // Measurements that may be taken beside the regular ones.
  double n_spare = 1;
};
} // namespace tgm::stepper
