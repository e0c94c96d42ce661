#include "model/fields.h"

#include "base/invariant.h"
#include "base/slab.h"

#include <algorithm>

namespace tgm
{
namespace
{
// That of the row's first highest time derivative, or else of its first term.
Parity parity_of_row(unsigned row, const Fields &fields, const LinearOperator &op, Parity walls)
{
  std::optional<Parity> first;
  for (const LinearOperator::Term &term : op.terms)
    if (term.row == row)
    {
      const Field &field = fields[term.field];
      const Parity own = field.odd_walls ^ (term.flip(term.derivatives.begin()->first) & walls);
      if (term.time_order == field.order && field.order > 0)
        return own;
      first = first.value_or(own);
    }
  if (op.varies())
    visit(op.varying[row],
          [&](const Expr &e)
          {
            if (e->op == Op::field && e->time_order == fields[e->index].order)
              first = fields[e->index].odd_walls;
          });
  return first.value_or(fields[row].odd_walls);
}
} // namespace

Fields::Fields(const std::vector<std::string> &names, const LinearOperator &op, const Grid &grid,
               const std::vector<Parity> &parities)
{
  for (std::size_t f = 0; f < names.size(); ++f)
    push_back({names[f], Field::Role::constrained, 0, 0, parities[f], 0});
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
  for (unsigned row = 0; row < size(); ++row)
    at(row).row_walls = parity_of_row(row, *this, op, axes_with_walls(grid));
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

unsigned Fields::highest_order() const
{
  return std::accumulate(begin(), end(), 1U,
                         [](unsigned order, const Field &field)
                         { return std::max(order, field.order); });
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
