#pragma once

#include "system/field_map.h"

namespace tgm
{
// Evaluates expressions of the user's fields, at a time that they can be read at. It holds the
// state's spectra or its unknowns, and is collective.
class TGM_EXPORT StateEvaluator
{
public:
  StateEvaluator(FieldMap &map, double time);

  // This rank's values on the problem's grid, of an expression as it was parsed.
  Array<double> operator()(const Expr &e) const;
  // The same with any absorbing layers.
  Array<double> whole(const Expr &e) const { return values_of(on_whole_grid(e)); }
  // Its values anywhere in the box. What exists on the grid alone is interpolated.
  std::vector<Complex> operator()(const Expr &e, const std::vector<Point> &points) const;
  // Over the box or the mesh.
  Complex integral(const Expr &e) const;
  Complex mean(const Expr &e) const;

private:
  Grid box() const; // without any absorbing layers
  Expr on_whole_grid(const Expr &e) const;
  Array<double> values_of(const Expr &e) const;

  const FieldMap &map;
  const StateEquation &equation;
  const Space &space;
  double time;
  Spectra state;
  mutable elements::State on_mesh;
};
} // namespace tgm
