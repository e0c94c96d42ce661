#pragma once

#include "integrators/integrator.h"

#include <string>
#include <vector>

namespace tgm
{
// A field or one of its time derivatives at each grid point. Complex values take two doubles.
struct Column
{
  std::string name;
  Array<double> values;
};

// Watches a run. It touches no file until it is first called, when the directory exists.
class Observer
{
public:
  virtual ~Observer() = default;

  // Returns the files written, relative to the output directory.
  virtual std::vector<std::string> snapshot(double /*time*/, unsigned /*index*/,
                                            const std::vector<Column> & /*columns*/)
  {
    return {};
  }
  virtual bool needs_snapshots() const { return true; }

  // Called at the start and after each step.
  virtual void step(Integrator & /*integrator*/) {}
  virtual bool needs_every_step() const { return false; }

  // Called once at the end, after a failed run too.
  virtual void finish() {}
};
} // namespace tgm
