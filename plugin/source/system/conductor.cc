#include "system/conductor.h"

#include "analysis/rewriting.h"
#include "evaluation/fine_values.h"
#include "evaluation/grid_evaluator.h"
#include "evaluation/pair_fluxes.h"
#include "model/terms.h"

namespace tgm
{
namespace
{
// Below it the series' fastest wave is at most twice as fast as the medium's, and the grid's own
// derivatives win by their lack of dispersion.
constexpr double strong_contrast = 4;

struct Flux
{
  unsigned axis;
  Expr coefficient;
};

std::vector<Factors> multiplied_out(const Expr &e)
{
  std::vector<Factors> products;
  for (const Expr &term : summands(e))
  {
    const Factors outer = factors_of(term);
    if (outer.unknown->op != Op::add && outer.unknown->op != Op::subtract)
      products.push_back(outer);
    else
      for (const Factors &inner : multiplied_out(outer.unknown))
        products.push_back({outer.known * inner.known, inner.unknown});
  }
  return products;
}

std::optional<unsigned> first_derivative_axis(const Expr &e)
{
  if (e->op != Op::derivative || e->symbol || e->derivatives.size() != 1)
    return {};
  const Orders &orders = e->derivatives.begin()->first;
  if (orders[0] + orders[1] + orders[2] != 1 || e->derivatives.begin()->second.imag() != 0)
    return {};
  return orders[1] + 2 * orders[2];
}

// If it is dx(a*dx(u)) along one axis.
std::optional<Flux> as_flux(const Expr &e)
{
  const std::optional<unsigned> axis = first_derivative_axis(e);
  if (!axis)
    return {};
  const auto [coefficient, gradient] = factors_of(e->arguments[0]);
  if (first_derivative_axis(gradient) != axis || gradient->arguments[0]->op != Op::field)
    return {};
  return Flux{*axis, coefficient};
}

bool has_finite_resistance(const Expr &coefficient, const Space &space)
{
  FineValues fine = fine_values(coefficient, coefficient, space);
  const auto is_normal = [](double value) { return std::isnormal(value); };
  return sign_of_all(fine, space.communicator) != 0 &&
         !space.communicator.any(!std::all_of(fine.values.begin(), fine.values.end(), is_normal));
}

// Whether both fall strongly from some point to a neighbour.
bool jump_together(const Expr &mass, const Flux &flux, const Space &space)
{
  const Space real(space.grid(), false, space.communicator, space.threads);
  const Array<double> masses = sample(real, apply(Op::abs, {mass}), 0);
  const Array<double> conductances = sample(real, apply(Op::abs, {flux.coefficient}), 0);
  bool jumps = false;
  for (const int step : {-1, 1})
  {
    const Array<double> other_masses = at_neighbours(masses, flux.axis, step, space);
    const Array<double> other_conductances = at_neighbours(conductances, flux.axis, step, space);
    for (std::size_t k = 0; k < masses.size(); ++k)
      jumps = jumps || (masses[k] > strong_contrast * other_masses[k] &&
                        conductances[k] > strong_contrast * other_conductances[k]);
  }
  return space.communicator.any(jumps);
}
} // namespace

Conductor conductor_of(const Expr &row, const Space &space)
{
  const auto known = [&](const Expr &e) { return with_exact_derivatives(e, space.grid(), {}); };
  std::vector<Flux> fluxes;
  Expr outer;
  Factors highest;
  for (const Factors &factors : multiplied_out(row))
  {
    if (factors.unknown->op == Op::field &&
        factors.unknown->time_order > highest.unknown->time_order)
      highest = factors;
    if (factors.unknown->space_order == 0)
      continue;
    const std::optional<Flux> flux = as_flux(factors.unknown);
    if (!flux)
      return {};
    fluxes.push_back({flux->axis, known(flux->coefficient)});
    outer = outer ? outer : factors.known;
  }
  if (fluxes.empty())
    return {};
  const Expr mass = known(highest.known / outer);
  const auto may_jump = [&](const Expr &e) { return may_jump_between_points(e, space.grid()); };
  if (!may_jump(mass))
    return {};

  Conductor conductor;
  for (const Flux &flux : fluxes)
  {
    if (!may_jump(flux.coefficient) || !has_finite_resistance(flux.coefficient, space))
      return {};
    if (!conductor.coefficient && jump_together(mass, flux, space))
      conductor.coefficient = flux.coefficient;
    conductor.axes |= 1U << flux.axis;
  }
  return conductor.coefficient ? conductor : Conductor();
}
} // namespace tgm
