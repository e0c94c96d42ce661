#pragma once

#include "elements/integrands.h"
#include "green/integrator.h"

namespace tgm::elements
{
// An integrator whose state is the unknowns of a mesh. All calls are collective.
class MeshStepper : public Integrator
{
public:
  // At a time t >= time(), which is cheap where the next step has been told of it.
  virtual State state_at(double t) = 0;
  // From values at this rank's own points. To change the state, write all components.
  virtual void write(unsigned component, const Array<double> &values) = 0;
};
} // namespace tgm::elements
