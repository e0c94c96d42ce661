#include "analysis/weak_form.h"

#include "analysis/pointwise.h"
#include "analysis/rewriting.h"
#include "expression/point_sources.h"
#include "model/terms.h"

namespace tgm
{
namespace
{
// A term is linear in each of its impulses, so they are taken out one after another.
class ImpulseTaker
{
public:
  ImpulseTaker(unsigned row, unsigned dimension) : row(row), dimension(dimension) {}

  // The place has what earlier impulses have settled.
  void take(Expr sum, const std::array<Expr, 3> &place)
  {
    while (const Expr impulse = first_impulse(sum))
    {
      const auto is_it = [&](const Expr &e) { return same(e, impulse); };
      const auto holds_it = [&](const Expr &root) { return holds_node(root, is_it); };
      const SplitTerms parts =
        split_terms(sum, holds_it, [&](const Expr &e, const Surroundings &) { return is_it(e); });
      if (holds_it(parts.rest) ||
          (impulse->points ? n_settled(place) > 0 : bool(place[impulse->index])))
        throw InputError("A source must be linear in 'delta' along each axis, and in 'points'.");
      const Expr factor =
        substitute(parts.taken, [&](const Expr &e) { return is_it(e) ? constant(1) : nullptr; });
      if (impulse->points)
        take_table(*impulse->points, factor);
      else
        take_delta(*impulse, factor, place);
      sum = parts.rest;
    }
    if (is_zero(sum))
      return;
    if (n_settled(place) != dimension || any_holds({sum}, {Op::field, Op::reduction, Op::noise}))
      throw InputError("On a mesh, a point source has one delta for each axis, times a function of "
                       "the place and the time.");
    sources.push_back({row, place, with_derivatives_inside(sum, {})});
  }

  std::vector<WeakPointSource> sources;

private:
  static Expr first_impulse(const Expr &root)
  {
    Expr found;
    visit(root,
          [&](const Expr &e)
          {
            if (!found && (e->op == Op::delta || e->op == Op::points))
              found = e;
          });
    return found;
  }

  static unsigned n_settled(const std::array<Expr, 3> &place)
  {
    return static_cast<unsigned>(place.size() - std::count(place.begin(), place.end(), nullptr));
  }

  void take_table(const PointSources &table, const Expr &factor)
  {
    std::array<Expr, 3> place;
    for (std::size_t k = 0; k < table.places.size(); ++k)
    {
      for (unsigned a = 0; a < dimension; ++a)
        place[a] = constant(table.places[k][a]);
      take(factor * table.amplitudes[k], place);
    }
  }

  void take_delta(const Node &impulse, const Expr &factor, std::array<Expr, 3> place)
  {
    place[impulse.index] = place_of_delta(impulse);
    if ((place[impulse.index]->uses & uses_space) != 0)
      throw InputError("On a mesh, the place of a delta may depend on the time alone.");
    const Expr slope = partial_derivative(impulse.arguments[0], impulse.index);
    take(factor / apply(Op::abs, {slope}), place);
  }

  unsigned row, dimension;
};
} // namespace

std::vector<WeakPointSource> point_sources_in(const Expr &sum, unsigned row, unsigned dimension)
{
  ImpulseTaker taker(row, dimension);
  taker.take(sum, {});
  return taker.sources;
}
} // namespace tgm
