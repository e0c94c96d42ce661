#pragma once

#include "green/tableau.h"

#include <cstdint>
#include <functional>

namespace tgm
{
// How another run divides each step.
struct Division
{
  std::uint64_t n_parts = 1;
  // Cuts the step in the golden ratio first, so that no period of the source fits both runs.
  bool is_uneven = false;

  // Calls take(part) until that returns false, and returns whether it never did.
  bool for_each_part(double start, Step whole, const std::function<bool(Step)> &take) const;

  // The share of a method's error that the parts leave.
  double error_left(double order) const;
};

// The steps of a run. Equal ones in a row are stored once.
class StepList
{
public:
  explicit StepList(double start) : start(start) {}

  void add(Step step, std::uint64_t count = 1);
  // With steps of this size, of which the last is cut short.
  void extend_to(double time, double size);
  // The run has stopped at this time. Its last step is still given whole, since that shapes the
  // noise.
  void cut_short(double time) { cut = time; }

  std::uint64_t size() const { return n_steps; }
  double begin() const { return start; }
  double end() const { return rows.empty() ? start : std::min(rows.back().last.end, cut); }
  double longest() const;

  // As Division::for_each_part(), through all steps.
  bool for_each_part(const Division &division, const std::function<bool(Step)> &take) const;

private:
  struct Row
  {
    Step last;
    std::uint64_t count;
  };

  double start;
  double cut = HUGE_VAL;
  std::vector<Row> rows;
  std::uint64_t n_steps = 0;
};
} // namespace tgm
