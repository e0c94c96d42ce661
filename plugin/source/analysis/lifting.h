#pragma once

#include "analysis/offsets.h"

namespace tgm
{
// Takes the wall values out of a problem, whose state is a sine or cosine series that has none.
//
// A field is u = v + b, where v is the state, and the offset b has the wall values that are smooth
// and known. The others stay in v, as a jump or a kink at the wall. The grid's derivative of that
// is wrong by a known function times the wall value, which is added. So those values may jump, come
// from data or hold the fields, and are not differentiated in time.
class Lifting
{
public:
  // Throws ProblemError, as do the others.
  explicit Lifting(const Problem &problem);

  Expr offset(unsigned f, unsigned time_order) const;
  // The field less its state, at the grid's points.
  Expr remainder(unsigned f, unsigned time_order) const;

  bool has_values(unsigned f) const { return !is_zero(offsets[f]) || keeps_values(f); }
  // Whether some stay in the state of a field, or of any.
  bool keeps_values(unsigned f) const;
  bool keeps_values() const;
  // The first on which the field's value or slope depends on the fields.
  std::optional<Wall> wall_that_holds_fields(unsigned f) const;
  // The sum of g_w(t) p_w(x) over the axis's two walls, where g_w is the value that stays in the
  // field's state and p_w that wall's polynomial. The state less this sum is smooth there.
  Expr kept_part(const Expr &field, unsigned axis) const;

  // An expression of the fields, as one of the state.
  Expr whole(const Expr &e) const;

  // What one that is linear in them has beyond that of the state. It must hold no field.
  Expr known_part(const Expr &e) const;

  // The source that a row of this operator has when it acts on the state, given the one for
  // whole().
  Expr source_of(const LinearOperator &op, unsigned row, const Expr &source) const;

private:
  bool holds_values(const Expr &e) const;
  Expr datum(unsigned f, Wall wall, unsigned time_order, bool may_jump) const;
  Expr along_wall(const Expr &e, Orders orders, Wall wall, Parity parity) const;
  Expr wall_terms(const Derivatives &derivatives, Parity parity, bool at_walls,
                  const std::function<Expr(Wall, unsigned order)> &data) const;
  Expr linear_part(const Expr &e, bool at_walls) const;
  Expr flux_part(const Derivatives &derivatives, const Expr &term, bool at_walls) const;
  Expr by_chain_rule(const Expr &derivative) const;
  Expr correction(const LinearOperator &op, unsigned row, const Expr &source, Wall wall) const;

  Problem problem; // without its expressions
  std::vector<Wall> walls;
  std::vector<Expr> offsets;
  std::vector<WallData> kept;
};
} // namespace tgm
