#pragma once

#include "accuracy/verdict.h"
#include "integrators/case.h"

namespace tgm
{
// Puts faults into words, with the keys and values of their remedies. It measures nothing.
class Advice
{
public:
  // `axes` are those that need resolving. The case must outlive it.
  Advice(const Case &asked, double longest_step, Parity axes, double stability_limit)
    : asked(asked), step(longest_step), axes(axes), stability_limit(stability_limit)
  {
  }

  Finding on(const Fault &fault, const Verdict &verdict) const;

private:
  std::string tighter_tolerance(double factor) const;
  std::string shorter_steps(const Remedy &remedy) const;
  std::string finer_grid(unsigned factor) const;
  std::string more_points(const Remedy &remedy) const;

  const Case &asked;
  double step;
  Parity axes;
  double stability_limit;
};

std::vector<std::string> remarks_on(const Verdict &verdict, const Problem &problem,
                                    const Outputs &outputs);
} // namespace tgm
