#pragma once

#include "elements/integrands.h"

// Pointwise expressions of a state, as the outputs have them. All of it is collective.
namespace tgm::elements
{
// Gives the state the values of those that the expressions hold.
void add_reductions(const Mesh &mesh, const std::vector<Expr> &expressions, State &state);

// At this rank's own points, with as many doubles as the mesh's fields have. Where it jumps between
// cells, as a slope does, it is their mean.
TGM_EXPORT Array<double> at_points(const Mesh &mesh, const Expr &e, State &state);

// Over the whole mesh.
Complex integral_of(const Mesh &mesh, const Expr &e, State &state);
Complex mean_of(const Mesh &mesh, const Expr &e, State &state);

// Sets a field's own unknowns from its values at this rank's own points.
void set_field(const Mesh &mesh, unsigned field, const Array<double> &values,
               Array<double> &unknowns);
} // namespace tgm::elements
