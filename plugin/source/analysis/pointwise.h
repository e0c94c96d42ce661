#pragma once

#include "model/problem.h"

// Expressions as finite elements evaluate them.
namespace tgm
{
// Throws InputError, by its name, for what needs a box. Point sources pass.
void refuse_what_needs_a_box(const Expr &e);

// Whether it may jump from one place to the next, whatever the fields do.
bool may_jump_in_space(const Expr &e);

// By the chain rule, until only fields and arrays are differentiated. Throws InputError where that
// would pass over a jump in a field's factor.
Expr with_derivatives_inside(const Expr &e, const std::vector<std::string> &names);

// The same for an expression that is to be evaluated, as an output or an initial value is. It also
// refuses second derivatives of the fields, and point sources.
TGM_EXPORT Expr pointwise(const Expr &e, const Problem &problem, const TimeSpan &span);

// The axis of a first derivative.
unsigned axis_of_slope(const Node &derivative);
} // namespace tgm
