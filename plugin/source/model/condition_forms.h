#pragma once

#include "expression/parser.h"
#include "model/problem.h"

// One condition of a wall, brought into the form that its axis takes. All of it throws InputError.
namespace tgm
{
// A field's value or slope, on a wall of sines or cosines.
struct SolvedCondition
{
  unsigned field;
  bool gives_value; // or else the slope
  // It may need names that the scope has only later.
  std::function<Expr()> value;
};

// Either side may hold the value or the slope, and a multiple of it.
SolvedCondition solve_condition(const Text &written, unsigned axis, const Scope &scope);

// "u" or "dx(u)".
std::string left_side(const std::string &name, bool gives_value, unsigned axis);

// For a wall of a Legendre axis.
WallCondition legendre_condition(const Text &written, Wall wall, const Fields &fields,
                                 const Scope &scope);

// The sentence that names that basis as a remedy.
TGM_EXPORT std::string legendre_remedy(unsigned axis);
} // namespace tgm
