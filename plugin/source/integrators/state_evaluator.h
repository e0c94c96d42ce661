#pragma once

#include "integrators/integrator.h"

namespace tgm
{
// Evaluates expressions of an integrator's state, at a time that it can be read at. It holds the
// state's spectra, and is collective.
class TGM_EXPORT StateEvaluator
{
public:
  StateEvaluator(Integrator &integrator, const Problem &problem, const Communicator &ranks,
                 unsigned threads, double time);

  // This rank's values on the problem's grid, of an expression as it was parsed.
  Array<double> operator()(const Expr &e) const;
  // Its values anywhere in the box. What exists on the grid alone is interpolated.
  std::vector<Complex> operator()(const Expr &e, const std::vector<Point> &points) const;

private:
  Expr on_whole_grid(const Expr &e) const;
  Array<double> values_of(const Expr &e) const;

  Integrator::Whole whole;
  Space space;
  double time;
  Spectra state;
};
} // namespace tgm
