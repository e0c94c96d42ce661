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
  unsigned next = 0;
  for (const Field::Role role : {Field::Role::evolved, Field::Role::constrained})
    for (Field &field : *this)
      if (field.role == role)
        field.component = std::exchange(next, next + std::max(field.order, 1U));
}

unsigned Fields::n_components() const
{
  return std::accumulate(begin(), end(), 0U,
                         [](unsigned sum, const Field &field) { return sum + field.order; });
}

unsigned Fields::n_constrained() const
{
  return std::count_if(begin(), end(), [](const Field &field) { return field.order == 0; });
}

Companion Fields::companion() const
{
  std::vector<unsigned> orders(size());
  std::transform(begin(), end(), orders.begin(), [](const Field &field) { return field.order; });
  return Companion(orders);
}

const Field &Fields::of_component(unsigned component) const
{
  TGM_INVARIANT(component < n_components() + n_constrained(), "there is such a component");
  return *std::find_if(begin(), end(),
                       [&](const Field &f)
                       { return component - f.component < std::max(f.order, 1U); });
}

std::vector<std::string> Fields::names() const
{
  std::vector<std::string> all(size());
  std::transform(begin(), end(), all.begin(), [](const Field &field) { return field.name; });
  return all;
}
} // namespace tgm
