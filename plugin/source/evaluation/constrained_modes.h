#pragma once

#include "evaluation/symbol.h"
#include "green/mode_map.h"

namespace tgm
{
// A left-hand side whose highest time derivatives cannot be solved for in every mode, as an
// ordinary system w' = A w + drive s on the states that meet its constraints. With the sources s of
// the problem's inputs, its state is y = w + shift s, and its other fields are z = from_state w +
// from_source s + from_rate s'.
struct ConstrainedModes
{
  // Throws ProblemError on all ranks if there is no unique solution.
  ConstrainedModes(const StateEquation &equation, const Space &space, Discretisation kind);

  // Its inputs are the components that `drive` has rows for. Without a state it has one idle
  // component.
  ModeSystem system;
  std::vector<unsigned> driven;
  ModeMap drive, shift, from_state, from_source, from_rate;
  // Gives the change that makes a state meet the constraints.
  ModeMap correction;

  // In this mode, the sum of weights times the state and the sources must vanish, and is dropped if
  // it does not.
  struct Condition
  {
    std::size_t mode;
    unsigned row;
    std::vector<Complex> weights;
  };
  std::vector<Condition> conditions;
};
} // namespace tgm
