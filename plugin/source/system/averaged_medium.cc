#include "system/averaged_medium.h"

#include "analysis/rewriting.h"
#include "model/terms.h"
#include "system/conductor.h"

namespace tgm
{
namespace
{
// It changes waves of four spacings by 4e-4, and leaves ripples of 1e-6 at ten spacings.
constexpr double local_impulse_width = 3;

// The one axis along which all its derivatives are taken, or else all axes.
unsigned direction_of(const Expr &root)
{
  unsigned axes = 0;
  visit(root, [&](const Expr &e)
        { axes |= (e->uses & uses_fields) != 0 ? differentiated_axes(e->derivatives) : 0; });
  return axes == 1 || axes == 2 || axes == 4 ? axes : uses_space;
}

// A coefficient may be averaged where it multiplies something continuous. Across an interface the
// fields and the fluxes are that. So the factor of a gradient or of a row's highest derivatives
// takes the harmonic mean, and the other factors, such as densities, take the plain one.
class MediumAverager
{
public:
  MediumAverager(const Space &space, bool may_pair) : space(space), may_pair(may_pair) {}

  Expr averaged_row(const Expr &varying, const Expr &whole_row)
  {
    conductor = may_pair ? conductor_of(whole_row, space) : Conductor();
    has_pairs = has_pairs || conductor.coefficient;
    const unsigned order = whole_row->space_order;
    const unsigned across = order == 1 ? direction_of(whole_row) : uses_space;
    const std::vector<Factors> terms = terms_of(varying);
    // Beside pair fluxes, a derivative of the field itself is a term like any other.
    const auto is_highest = [&](const Factors &term)
    {
      return order > 0 && term.unknown->space_order == order &&
             !(conductor.coefficient && kind_of(term.unknown) == TermKind::constant_linear);
    };
    const auto highest = std::find_if(terms.begin(), terms.end(), is_highest);
    const Expr outer = highest != terms.end() ? highest->known : constant(1);
    const Expr outer_mean = mean(outer, across, true);

    Expr sum = constant(0);
    for (const Factors &term : terms)
    {
      const auto &[known, unknown] = term;
      const Expr plain = mean(known, across, is_highest(term));
      const bool both_jump = !is_highest(term) && plain != known && outer_mean != outer;
      sum = sum + (both_jump ? outer_mean * mean(known / outer, across, false) : plain) *
                    with_averaged_fluxes(unknown);
    }
    return sum;
  }

  // It is the coefficient itself if that does not jump.
  Expr mean(const Expr &coefficient, unsigned across, bool is_harmonic,
            std::optional<unsigned> link_axis = {})
  {
    // A sign or a constant factor needs no array of its own.
    if (const auto [scale, rest] = with_scale_apart(coefficient); !same(rest, coefficient))
    {
      const Expr of_rest = mean(rest, across, is_harmonic, link_axis);
      return of_rest == rest ? coefficient : scale * of_rest;
    }
    across &= (1U << space.grid().dimension()) - 1;
    const auto [found, is_new] =
      means[{across, is_harmonic, link_axis, conductor.coefficient}].try_emplace(coefficient);
    if (is_new)
      found->second = cell_average(with_exact_derivatives(coefficient, space.grid(), {}),
                                   {across, is_harmonic, conductor, link_axis}, space);
    has_changed = has_changed || found->second;
    return found->second ? found->second : coefficient;
  }

  bool has_changed = false;
  bool has_pairs = false;

private:
  // Beside pair fluxes, each coefficient must be averaged for itself.
  std::vector<Factors> terms_of(const Expr &sum) const
  {
    if (conductor.coefficient)
      return multiplied_out(sum);
    std::vector<Factors> terms;
    for (const Expr &term : summands(sum))
      terms.push_back(factors_of(term));
    return terms;
  }

  Expr with_averaged_fluxes(const Expr &root)
  {
    const auto average = [&](const Expr &e) -> Expr
    {
      if (e->op != Op::derivative || (e->uses & uses_fields) == 0)
        return nullptr;
      Expr sum = constant(0);
      for (const auto &[known, unknown] : terms_of(e->arguments[0]))
      {
        const unsigned across = direction_of(with_arguments(e, {unknown}));
        std::optional<unsigned> link_axis;
        for (unsigned a = 0; a < 3; ++a)
          if (across == 1U << a && (conductor.axes & across) != 0)
            link_axis = a;
        sum = sum + mean(known, across, true, link_axis) * with_averaged_fluxes(unknown);
      }
      return with_arguments(e, {sum});
    };
    return substitute(root, average);
  }

  const Space &space;
  bool may_pair;
  // Of the row at hand.
  Conductor conductor;
  using Way = std::tuple<unsigned, bool, std::optional<unsigned>, Expr>;
  std::map<Way, std::unordered_map<Expr, Expr, ExprHash, ExprEqual>> means;
};
} // namespace

std::optional<Problem> with_averaged_medium(const Problem &problem, const Space &space,
                                            bool is_padded)
{
  // Values on walls are lifted by the grid's own derivatives.
  MediumAverager averager(space, !is_padded && problem.wall_values.empty());
  std::vector<Expr> varying;
  for (unsigned row = 0; row < problem.op.varying.size(); ++row)
    varying.push_back(
      averager.averaged_row(problem.op.varying[row], problem.op.row(row, problem.complex)));
  if (!averager.has_changed)
    return {};
  Problem averaged = problem;
  averaged.op.varying = varying;
  // A light medium would turn the far ripples of an impulse into a source of its own.
  averaged.impulse_width = averager.has_pairs ? local_impulse_width : HUGE_VAL;
  if (const Expr &speed = problem.op.speed)
    averaged.op.speed =
      apply(Op::power,
            {averager.mean(constant(1) / apply(Op::power, {speed, constant(2)}), uses_space, false),
             constant(-0.5)});
  return averaged;
}
} // namespace tgm
