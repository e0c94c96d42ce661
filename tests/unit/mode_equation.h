#pragma once

#include "simulation.h"

namespace tgm::test
{
// A linear equation on the square of side 2 pi, whose solution has a single wave vector. If it is
// real, it is the real part of what is written here.
struct ModeEquation
{
  // coefficient * dt^time_order dx^x_order dy^y_order of a field
  struct Term
  {
    unsigned row;
    unsigned field;
    Complex coefficient;
    unsigned time_order;
    unsigned x_order = 0;
    unsigned y_order = 0;
  };
  // amplitude * t^power * exp(rate t)
  struct Source
  {
    unsigned row;
    Complex amplitude;
    unsigned power;
    Complex rate;
  };

  bool complex = false;
  int kx = 0;
  int ky = 0;
  std::vector<unsigned> orders; // in time, of each field
  std::vector<Term> terms;
  std::vector<Source> sources;
  std::vector<Complex> initial; // each field in turn, followed by its lower time derivatives
  double end_time = 1;
};

// The sizes of the units in which an equation is handed to the solver.
struct Units
{
  double time = 1;
  double length = 1;
  std::vector<double> fields = {1, 1, 1, 1};
  std::vector<double> rows = {1, 1, 1, 1};
};

// The state's amplitudes at the end time, computed with 50 digits and none of the solver's code.
std::vector<Complex> reference_amplitudes(const ModeEquation &equation);

// All components at the grid's points, one after the other.
Array<double> values_of(const ModeEquation &equation, const std::vector<Complex> &amplitudes);

// The same from the solver, which gets the equation as text and takes equal steps.
Array<double> solve(const ModeEquation &equation, const Units &units, unsigned n_steps);
} // namespace tgm::test
