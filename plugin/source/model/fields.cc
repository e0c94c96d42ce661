#include "model/fields.h"

#include "base/invariant.h"

#include <algorithm>

namespace tgm
{
Fields::Fields(const std::vector<std::string> &names, const LinearOperator &op, const Grid &grid)
{
  Parity odd_walls = 0;
  for (unsigned a = 0; a < grid.dimension(); ++a)
    odd_walls |= grid.axis(a).boundary == Boundary::dirichlet ? 1U << a : 0;
  for (const std::string &name : names)
    push_back({name, Field::Role::constrained, 0, 0, odd_walls});
  const auto note = [&](unsigned f, unsigned time_order)
  {
    if (Field &field = at(f); time_order > field.order)
      field.order = time_order, field.role = Field::Role::evolved;
  };
  for (const LinearOperator::Term &term : op.terms)
    note(term.field, term.time_order);
  for (const Expr &row : op.varying)
    visit(row,
          [&](const Expr &e)
          {
            if (e->op == Op::field)
              note(e->index, e->time_order);
          });
  const Companion form = companion();
  for (unsigned f = 0; f < size(); ++f)
    at(f).component = form.component(f);
}

Companion Fields::companion() const
{
  std::vector<unsigned> orders(size());
  std::transform(begin(), end(), orders.begin(), [](const Field &field) { return field.order; });
  return Companion(orders);
}

const Field &Fields::of_component(unsigned component) const
{
  TGM_INVARIANT(component < n_components(), "the state has this component");
  return *std::find_if(rbegin(), rend(), [&](const Field &f) { return f.component <= component; });
}

std::vector<std::string> Fields::names() const
{
  std::vector<std::string> all(size());
  std::transform(begin(), end(), all.begin(), [](const Field &field) { return field.name; });
  return all;
}
} // namespace tgm
