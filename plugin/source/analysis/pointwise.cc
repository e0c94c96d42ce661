#include "analysis/pointwise.h"

#include "analysis/rewriting.h"
#include "base/text.h"
#include "expression/mesh_names.h"

namespace tgm
{
namespace
{
bool has_slopes(const Expr &e)
{
  return e->op == Op::field || e->op == Op::noise || (e->data && e->data != material_id()->data);
}

Expr slope_along(unsigned axis, const Expr &root)
{
  return chained(root,
                 [&](const Expr &e) -> Expr
                 {
                   if (has_slopes(e) || e->op == Op::derivative)
                     return derivative_along(axis, e);
                   const bool is_level =
                     (e->uses & (1U << axis | uses_grid)) == 0 || e->data || e->op == Op::reduction;
                   return is_level ? constant(0) : nullptr;
                 });
}
} // namespace

void refuse_what_needs_a_box(const Expr &root)
{
  visit(root,
        [](const Expr &e)
        {
          const char *name = e->symbol               ? "'fourier'"
                             : e->op == Op::white    ? "'white' or 'wiener'"
                             : e->op == Op::callback ? "A plugin's source"
                                                     : nullptr;
          if (name != nullptr)
            throw InputError(std::string(name) + " needs a box, and does not work on a mesh.");
          if (e->op == Op::derivative && any_holds({e}, {Op::delta, Op::points}))
            throw InputError("A derivative of a point source needs a box. On a mesh, use two "
                             "sources of opposite signs.");
        });
}

bool may_jump_in_space(const Expr &root)
{
  bool jumps = false;
  substitute(root,
             [&](const Expr &e) -> Expr
             {
               const unsigned uses = (e->op == Op::select ? e->arguments[0] : e)->uses;
               jumps = jumps || e->data == material_id()->data ||
                       (is_switch(e) && (uses & uses_space) != 0);
               return e->op == Op::reduction ? e : nullptr;
             });
  return jumps;
}

Expr with_derivatives_inside(const Expr &root, const std::vector<std::string> &names)
{
  const auto expand = [&](const Expr &e) -> Expr
  {
    if (e->op != Op::derivative)
      return nullptr;
    const Expr &argument = e->arguments[0];
    if (holds_fields(argument) && may_jump_in_space(argument))
      throw InputError(quote(to_text(e, names)) + " differentiates a factor that may jump. Write "
                                                  "that factor outside the derivative.");
    Expr sum = constant(0);
    for (const auto &[orders, coefficient] : e->derivatives)
    {
      Expr term = argument;
      for (unsigned axis = 0; axis < 3; ++axis)
        for (unsigned k = 0; k < orders[axis]; ++k)
          term = slope_along(axis, term);
      sum = sum + constant(coefficient) * term;
    }
    return sum;
  };
  return substitute_upwards(root, expand);
}

Expr pointwise(const Expr &e, const Problem &problem, const TimeSpan &span)
{
  refuse_what_needs_a_box(e);
  if (any_holds({e}, {Op::delta, Op::points}))
    throw InputError("On a mesh, 'delta' and 'points' may stand only in a source.");
  const std::vector<std::string> names = problem.fields.names();
  Expr expanded = with_derivatives_inside(without_impulses(e, problem, span), names);
  visit(expanded,
        [&](const Expr &node)
        {
          if (node->op == Op::derivative && node->space_order > 1)
            throw InputError(quote(to_text(node, names)) +
                             " has no values on a mesh, whose fields have kinks between the cells. "
                             "Only an equation may hold second derivatives.");
        });
  return expanded;
}

unsigned axis_of_slope(const Node &derivative)
{
  return first_axis(derivative.derivatives.begin()->first);
}
} // namespace tgm
